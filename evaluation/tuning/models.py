from typing import Any

from django.db import models

from evaluation.experiments.models import Experiment
from evaluation.results.models import Result
from harweb.projects.models import ProjectPart


class Tuning(ProjectPart):
    """How one variant of an experiment's results was made from another."""

    project_path = "experiment__project"
    bin_path = "experiment"

    experiment = models.ForeignKey(Experiment, models.CASCADE, related_name="tunings")
    variant = models.CharField(max_length=200)
    """Of the result that was kept, and so of each re-scoring of it."""
    source = models.ForeignKey(Result, models.CASCADE, related_name="+")
    """The result that was tuned."""
    goal: "models.JSONField[dict[str, Any] | None, dict[str, Any] | None]" = models.JSONField(
        null=True
    )
    """The fields of a `Goal`. None if the settings were moved by hand, and so on test data."""
    folds = models.PositiveIntegerField(null=True)
    settings: "models.JSONField[dict[str, Any], dict[str, Any]]" = models.JSONField()
    """For new recordings, as `Settings.to_json` gives them."""

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["experiment", "variant"], name="one_tuning_a_variant")
        ]

    def __str__(self) -> str:
        return f"{self.experiment} ({self.variant})"
