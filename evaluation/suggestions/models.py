from django.db import models

from annotations.activities.models import Activity
from annotations.tracks.models import Track
from harweb.projects.models import ProjectPart


class Suggestion(ProjectPart):
    """A label that a model proposes for unlabelled time of a track."""

    project_path = "track__trial__project"
    bin_path = "track__trial"

    track = models.ForeignKey(Track, models.CASCADE, related_name="suggestions")
    start_us = models.BigIntegerField()
    end_us = models.BigIntegerField()
    activity = models.ForeignKey(Activity, models.CASCADE, related_name="+")
    confidence = models.FloatField()
    rejected = models.BooleanField(default=False)
    """Kept, so that the next model does not propose it again."""

    class Meta:
        ordering = ["start_us", "id"]

    def __str__(self) -> str:
        return f"{self.activity} at {self.start_us / 1e6:g} s"
