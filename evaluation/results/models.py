import uuid
from pathlib import Path

from django.db import models

from annotations.tracks.models import Revision
from annotations.trials.models import Trial
from evaluation.experiments.models import Experiment
from harweb.accounts.models import User
from harweb.projects.models import ProjectPart
from harweb.storage import data_path


def results_folder(project_id: int) -> Path:
    return data_path("results", str(project_id))


class Result(ProjectPart):
    """An experiment's predictions, scored against the labels of one moment.

    Only erasing a recording ever changes it. Re-scoring makes another.
    """

    project_path = "experiment__project"
    bin_path = "experiment"

    experiment = models.ForeignKey(Experiment, models.CASCADE, related_name="results")
    variant = models.CharField(max_length=200, blank=True)
    """Names one of several answers of the same run, such as a fusion. Empty for the main one."""
    key = models.UUIDField(default=uuid.uuid4, unique=True)
    activities: "models.JSONField[dict[str, int | None], dict[str, int | None]]" = models.JSONField(
        default=dict
    )
    """Each activity's id, by the name that it had when scored."""
    duration_us = models.BigIntegerField(default=0)
    accuracy = models.FloatField(null=True)
    serious_error_level = models.FloatField(null=True)
    macro_f1 = models.FloatField(null=True)
    erased_trials = models.PositiveIntegerField(default=0)
    rescored_from = models.ForeignKey("self", models.SET_NULL, null=True, related_name="+")
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.experiment} ({self.variant})" if self.variant else str(self.experiment)

    def get_absolute_url(self) -> str:
        # `reverse` would make `harweb run` import every view.
        return f"/results/{self.pk}/"

    @property
    def folder(self) -> Path:
        return results_folder(self.experiment.project_id) / self.key.hex


class ResultTrial(models.Model):
    """A trial that a result was to cover, and exactly what it was scored against."""

    result = models.ForeignKey(Result, models.CASCADE, related_name="trials", db_index=False)
    trial = models.ForeignKey(Trial, models.CASCADE, related_name="+")
    position = models.PositiveIntegerField(null=True)
    """Its place in the result's arrays. None if it has no prediction."""
    revision = models.ForeignKey(Revision, models.SET_NULL, null=True, related_name="+")
    alignments: "models.JSONField[dict[str, list[float]], dict[str, list[float]]]" = (
        models.JSONField(default=dict)
    )
    """Each stream's `[offset_us, drift_ppm]` when the prediction was made, by the stream's id."""
    streams_digest = models.CharField(max_length=16, blank=True, default="")
    """Of what decided which time had samples. Empty in release 0.1.0, which scored all time."""

    class Meta:
        ordering = ["position"]
        constraints = [
            models.UniqueConstraint(fields=["result", "trial"], name="one_outcome_a_trial")
        ]

    def __str__(self) -> str:
        return f"{self.trial} in {self.result}"
