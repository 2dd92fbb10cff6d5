from functools import cached_property

from django.db import models
from django.urls import reverse

from annotations.activities.models import Activity, Tier
from annotations.trials.models import Trial
from harweb.projects.models import ProjectPart


class DoubtState(models.TextChoices):
    OPEN = "open"
    FIXED = "fixed"
    DISMISSED = "dismissed"


class DoubtfulLabel(ProjectPart):
    """A stretch of ground truth with which a model that never trained on it disagrees."""

    project_path = "trial__project"
    bin_path = "trial"

    tier = models.ForeignKey(Tier, models.CASCADE, related_name="doubts")
    trial = models.ForeignKey(Trial, models.CASCADE, related_name="+")
    start_us = models.BigIntegerField()
    end_us = models.BigIntegerField()
    labelled = models.ForeignKey(Activity, models.CASCADE, null=True, related_name="+")
    """None is NULL, here and in `suggested`."""
    suggested = models.ForeignKey(Activity, models.CASCADE, null=True, related_name="+")
    confidence = models.FloatField()
    score = models.FloatField()
    state = models.CharField(max_length=10, choices=DoubtState, default=DoubtState.OPEN)

    class Meta:
        ordering = ["-score", "id"]

    def __str__(self) -> str:
        return f"{self.labelled or 'NULL'} at {self.start_us / 1e6:g} s of {self.trial}"

    def get_absolute_url(self) -> str:
        """Open the ground truth, which a fix changes, even for someone who has an assignment."""
        page = reverse("timeline", args=[self.trial_id])
        return f"{page}?tier={self.tier_id}&track={self.truth_id}&doubt={self.pk}"

    @cached_property
    def truth_id(self) -> int | None:
        truth = self.tier.tracks.filter(trial=self.trial_id, is_truth=True)
        return truth.values_list("pk", flat=True).first()
