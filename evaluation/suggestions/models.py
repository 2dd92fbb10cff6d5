from django.db import models

from annotations.activities.models import Activity
from annotations.tracks.models import Track
from harweb.accounts.models import User
from harweb.projects.models import ProjectPart


class Within(models.TextChoices):
    TRIAL = "trial"
    SUBJECT = "subject"
    PROJECT = "project"


class Search(ProjectPart):
    """An example whose like its author looked for. Its hits are suggestions for them alone."""

    project_path = "track__trial__project"
    bin_path = "track__trial"

    track = models.ForeignKey(Track, models.CASCADE, related_name="searches")
    start_us = models.BigIntegerField()
    end_us = models.BigIntegerField()
    activity = models.ForeignKey(Activity, models.CASCADE, null=True, related_name="+")
    """None while the example has no label."""
    within = models.CharField(max_length=10, choices=Within, default=Within.TRIAL)
    author = models.ForeignKey(User, models.CASCADE, related_name="+")

    def __str__(self) -> str:
        return f"Search from {self.start_us / 1e6:g} s"


class Suggestion(ProjectPart):
    """A label that a model or a search proposes for unlabelled time of a track."""

    project_path = "track__trial__project"
    bin_path = "track__trial"

    track = models.ForeignKey(Track, models.CASCADE, related_name="suggestions")
    start_us = models.BigIntegerField()
    end_us = models.BigIntegerField()
    activity = models.ForeignKey(Activity, models.CASCADE, null=True, related_name="+")
    """None for a hit whose example has no label."""
    confidence = models.FloatField(null=True)
    """None if the model gives none. For a hit, its similarity before any verdict."""
    search = models.ForeignKey(Search, models.CASCADE, null=True, related_name="hits")
    embedding: "models.JSONField[list[float], list[float]]" = models.JSONField(default=list)
    """Of a hit: where it lies among the others of its search, for re-ranking them."""
    rejected = models.BooleanField(default=False)
    """Kept, so that the next model does not propose it again."""

    class Meta:
        ordering = ["start_us", "id"]

    def __str__(self) -> str:
        return f"{self.activity or 'Hit'} at {self.start_us / 1e6:g} s"
