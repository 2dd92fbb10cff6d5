from typing import TypedDict

from django.db import models

from annotations.activities.models import Tier
from annotations.tracks.models import Track
from annotations.trials.models import Trial
from evaluation.experiments.models import Experiment
from evaluation.results.models import Result
from evaluation.saved_models.models import SavedModel
from harweb.projects.models import Project, ProjectPart


class CurrentModel(ProjectPart):
    """The model that predicts each of a project's new trials."""

    project = models.OneToOneField(Project, models.CASCADE, related_name="+")
    model = models.ForeignKey(SavedModel, models.CASCADE, related_name="+")

    def __str__(self) -> str:
        return str(self.model)


class StoredClass(TypedDict):
    name: str
    activity: int | None
    """Its id, by which it is followed through renaming and merging."""


class StoredEvents(TypedDict, total=False):
    """Columns of one length, in order of time. Empty until the trial is predicted."""

    version: int
    duration_us: int
    starts_us: list[int]
    ends_us: list[int]
    codes: list[int]
    """Positions in the prediction's `classes`."""
    confidences: list[float | None]


class TrialPrediction(ProjectPart):
    """What a saved model found in one trial, or what a result holds for it."""

    project_path = "trial__project"
    bin_path = "trial"

    trial = models.ForeignKey(Trial, models.CASCADE, related_name="predictions")
    tier = models.ForeignKey(Tier, models.CASCADE, related_name="+")
    model = models.ForeignKey(SavedModel, models.CASCADE, null=True, related_name="predictions")
    result = models.ForeignKey(Result, models.CASCADE, null=True, related_name="+")
    requests = models.PositiveIntegerField(default=0, db_index=True)
    """Those not yet answered. A worker sees by this count whether another came while it worked."""
    error = models.TextField(blank=True)
    classes: "models.JSONField[list[StoredClass], list[StoredClass]]" = models.JSONField(
        default=list
    )
    events: "models.JSONField[StoredEvents, StoredEvents]" = models.JSONField(default=dict)
    strip: "models.JSONField[list[list[int]], list[list[int]]]" = models.JSONField(default=list)
    """The events coarsely, for lists: first slot, number of slots and code."""
    confidence = models.FloatField(null=True)
    attention = models.FloatField(default=0)
    reasons: "models.JSONField[list[str], list[str]]" = models.JSONField(default=list)
    """Why it needs a look. Empty if it does not."""
    warnings: "models.JSONField[list[str], list[str]]" = models.JSONField(default=list)
    is_checked = models.BooleanField(default=False)
    """Someone has had that look."""
    is_offered = models.BooleanField(default=False)
    """The one that the trial's page and timeline show. Others serve scores and summaries."""
    offered_to = models.ManyToManyField(Track, related_name="+")
    """The tracks that have had it as suggestions, so that what was rejected stays away."""

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["trial", "model"], name="one_prediction_a_model"),
            models.UniqueConstraint(
                fields=["trial"], condition=models.Q(is_offered=True), name="one_offered_a_trial"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.trial} by {self.source}"

    @property
    def source(self) -> SavedModel | Result:
        source = self.model or self.result
        assert source
        return source

    @property
    def is_ready(self) -> bool:
        return not (self.requests or self.error)

    @property
    def needs_a_look(self) -> bool:
        return bool(self.reasons) and not (self.is_checked or self.requests)


class ModelTest(models.Model):
    """The experiment that holds a saved model's results on one set of unseen trials."""

    model = models.ForeignKey(SavedModel, models.CASCADE, related_name="tests")
    key = models.CharField(max_length=40)
    experiment = models.OneToOneField(Experiment, models.CASCADE, related_name="model_test")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["model", "key"], name="one_test_a_key")]

    def __str__(self) -> str:
        return str(self.experiment)
