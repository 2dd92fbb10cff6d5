from django.db import models

from annotations.trials.models import Trial
from evaluation.recognition.parameters import Value
from harweb.accounts.models import User
from harweb.projects.models import ProjectPart


class SegmentSet(ProjectPart):
    """The segments that one person last found in one trial."""

    project_path = "trial__project"
    bin_path = "trial"

    trial = models.ForeignKey(Trial, models.CASCADE, related_name="segment_sets")
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    version = models.PositiveSmallIntegerField(default=1)
    segmenter = models.CharField(max_length=50)
    parameters: "models.JSONField[dict[str, Value], dict[str, Value]]" = models.JSONField(
        default=dict
    )
    spans_us: "models.JSONField[list[list[int]], list[list[int]]]" = models.JSONField(default=list)
    """Sorted [start, end] pairs."""
    warnings: "models.JSONField[list[str], list[str]]" = models.JSONField(default=list)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["trial", "user"], name="one_segment_set_a_person")
        ]

    def __str__(self) -> str:
        return f"Segments of {self.trial}"
