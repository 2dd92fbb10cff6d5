"""What a labeller is offered to start from. None of it counts until it is made a label."""

from django.db import models

from annotations.models import Activity, Track, Trial
from harweb.accounts.models import User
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


class SegmentSet(ProjectPart):
    """The segments that one person last found in one trial."""

    project_path = "trial__project"
    bin_path = "trial"

    trial = models.ForeignKey(Trial, models.CASCADE, related_name="segment_sets")
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    version = models.PositiveSmallIntegerField(default=1)
    segmenter = models.CharField(max_length=50)
    parameters = models.JSONField(default=dict)
    spans_us = models.JSONField(default=list)
    """Sorted [start, end] pairs."""
    warnings = models.JSONField(default=list)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["trial", "user"], name="one_segment_set_a_person")
        ]

    def __str__(self) -> str:
        return f"Segments of {self.trial}"
