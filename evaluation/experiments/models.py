from collections import Counter

from django.db import models

from annotations.activities.models import Tier
from annotations.tracks.models import Revision
from annotations.trials.models import Trial
from evaluation.experiments.json_types import (
    ActivitySnapshot,
    DesignChoices,
    StoredChoice,
    StoredFold,
    StoredPicture,
    StoredTiming,
    StoredVariant,
    StreamSnapshot,
)
from evaluation.recognition.parameters import Value
from evaluation.recognition.running.design import NESTED_NAME, point_name
from harweb.accounts.models import User
from harweb.jobs.models import Job
from harweb.projects.models import Binnable, Project, ProjectPart


class Experiment(Binnable):
    """A recogniser tried on a project, with all that it takes to run it again."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="experiments")
    tier = models.ForeignKey(Tier, models.CASCADE, related_name="experiments")
    name = models.CharField(max_length=200)
    notes = models.TextField(blank=True)
    method = models.CharField(max_length=100)
    parameters: "models.JSONField[dict[str, Value], dict[str, Value]]" = models.JSONField(
        default=dict
    )
    """Every parameter's value, defaults included."""
    sweep: "models.JSONField[dict[str, list[Value]], dict[str, list[Value]]]" = models.JSONField(
        default=dict
    )
    """The values of each swept parameter."""
    protocol = models.CharField(max_length=30, blank=True)
    isolated = models.BooleanField(default=False)
    seed = models.BigIntegerField(default=0)
    choices: "models.JSONField[DesignChoices, DesignChoices]" = models.JSONField(default=dict)
    folds: "models.JSONField[list[StoredFold], list[StoredFold]]" = models.JSONField(default=list)
    activities: "models.JSONField[list[ActivitySnapshot], list[ActivitySnapshot]]" = (
        models.JSONField(default=list)
    )
    """As they were at the start."""
    versions: "models.JSONField[dict[str, str], dict[str, str]]" = models.JSONField(default=dict)
    warnings: "models.JSONField[list[str], list[str]]" = models.JSONField(default=list)
    applied_from = models.ForeignKey("self", models.SET_NULL, null=True, related_name="+")
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        # `reverse` would make `harweb run` import every view.
        return f"/experiments/{self.pk}/"

    @property
    def is_imported(self) -> bool:
        """Whether its predictions were made elsewhere, so that harweb cannot run it."""
        return not self.folds


class ExperimentTrial(models.Model):
    """A trial exactly as an experiment uses it, whatever has changed since."""

    experiment = models.ForeignKey(
        Experiment, models.CASCADE, related_name="trials", db_index=False
    )
    trial = models.ForeignKey(Trial, models.CASCADE, related_name="+")
    revision = models.ForeignKey(Revision, models.SET_NULL, null=True, related_name="+")
    """Of its ground truth. None if it had none."""
    duration_us = models.BigIntegerField()
    streams: "models.JSONField[list[StreamSnapshot], list[StreamSnapshot]]" = models.JSONField(
        default=list
    )

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["experiment", "trial"], name="one_pin_a_trial")
        ]

    def __str__(self) -> str:
        return f"{self.trial} in {self.experiment}"


class Run(ProjectPart):
    """One setting of an experiment's parameters: its only one, or a point of its sweep.

    A nested sweep has one more, which takes each fold from the point that the fold chose.
    """

    project_path = "experiment__project"
    bin_path = "experiment"

    experiment = models.ForeignKey(Experiment, models.CASCADE, related_name="runs")
    swept: "models.JSONField[dict[str, Value], dict[str, Value]]" = models.JSONField(default=dict)
    name = models.CharField(max_length=200, blank=True)
    """The `variant` of its main result: "threshold=0.3", or empty with no sweep."""
    variants: "models.JSONField[list[StoredVariant], list[StoredVariant]]" = models.JSONField(
        default=list
    )
    pictures: "models.JSONField[list[StoredPicture], list[StoredPicture]]" = models.JSONField(
        default=list
    )
    timings: "models.JSONField[list[StoredTiming], list[StoredTiming]]" = models.JSONField(
        default=list
    )
    warnings: "models.JSONField[list[str], list[str]]" = models.JSONField(default=list)
    predictions: "models.JSONField[dict[str, str], dict[str, str]]" = models.JSONField(default=dict)
    """Where the cache has each test trial's lanes, by the trial's id."""
    chosen: "models.JSONField[list[StoredChoice], list[StoredChoice]]" = models.JSONField(
        default=list
    )
    """For each fold of the nested run."""
    error = models.TextField(blank=True, default="")
    """Why this point of a sweep has no result."""

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.experiment} ({self.name})" if self.name else str(self.experiment)

    @property
    def is_nested(self) -> bool:
        return self.name == NESTED_NAME

    @property
    def times_chosen(self) -> list[tuple[str, int]]:
        """Each point that a fold chose, with the number of such folds."""
        return Counter(point_name(each["swept"]) for each in self.chosen).most_common()

    @property
    def failure(self) -> str:
        if not self.error:
            return ""
        what = "Choosing in the training folds" if self.is_nested else f"The point {self.name}"
        return f"{what} failed. {self.error}"

    @property
    def settings(self) -> dict[str, Value]:
        return self.experiment.parameters | self.swept
