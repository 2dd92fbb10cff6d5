import uuid
from functools import cached_property
from pathlib import Path
from typing import Any, TypedDict

from django.db import models
from django.urls import reverse
from django.utils.text import slugify

from annotations.activities.models import Tier
from annotations.tracks.models import Revision
from annotations.trials.models import Trial
from evaluation.experiments.json_types import ActivitySnapshot, StreamSnapshot
from evaluation.results.models import Result
from evaluation.saved_models.portable.card import Card
from harweb.accounts.models import User
from harweb.jobs.models import Job
from harweb.projects.models import Binnable, Project
from harweb.storage import data_path

LONGEST_NAME = 100
SUFFIX = ".harweb"


class ClassChoices(TypedDict, total=False):
    """As a `ClassMapping` takes them."""

    drop: list[str]
    merge: dict[str, list[str]]


def class_choices(card: Card) -> ClassChoices:
    return {"drop": [*card.drop], "merge": {into: [*names] for into, names in card.merge.items()}}


def models_folder(project_id: int) -> Path:
    return data_path("models", str(project_id))


class SavedModel(Binnable):
    """One version of a named model. Once it is trained, its file never changes."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="saved_models")
    tier = models.ForeignKey(Tier, models.CASCADE, related_name="saved_models")
    name = models.CharField(max_length=LONGEST_NAME)
    version = models.PositiveIntegerField()
    key = models.UUIDField(default=uuid.uuid4, unique=True)
    description: "models.JSONField[dict[str, Any], dict[str, Any]]" = models.JSONField()
    """Its `Card`. Until it is trained, that says only what is to be trained."""
    classes: "models.JSONField[ClassChoices, ClassChoices]" = models.JSONField(default=dict)
    activities: "models.JSONField[list[ActivitySnapshot], list[ActivitySnapshot]]" = (
        models.JSONField(default=list)
    )
    """The tier's, as they were when it was trained or taken in."""
    source = models.ForeignKey(Result, models.SET_NULL, null=True, related_name="saved_models")
    """The result that it was kept from, and that validates it."""
    previous = models.ForeignKey("self", models.SET_NULL, null=True, related_name="successors")
    """The model of which it was trained as a new version."""
    is_imported = models.BooleanField(default=False)
    is_ready = models.BooleanField(default=False)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["project", "name", "version"], name="one_model_a_name_and_version"
            )
        ]

    def __str__(self) -> str:
        return f"{self.name} v{self.version}"

    def get_absolute_url(self) -> str:
        return reverse("model", args=[self.pk])

    @cached_property
    def card(self) -> Card:
        return Card.from_json(self.description)

    @property
    def file_name(self) -> str:
        """Of its download. It is safe to paste into a command."""
        return f"{slugify(self.name, allow_unicode=True) or 'model'}-v{self.version}{SUFFIX}"

    @property
    def path(self) -> Path:
        return models_folder(self.project_id) / f"{self.key.hex}{SUFFIX}"


class SavedModelTrial(models.Model):
    """A trial exactly as a model was trained on it, whatever has changed since."""

    model = models.ForeignKey(SavedModel, models.CASCADE, related_name="trials", db_index=False)
    trial = models.ForeignKey(Trial, models.CASCADE, related_name="+")
    revision = models.ForeignKey(Revision, models.SET_NULL, null=True, related_name="+")
    """Of its ground truth. None in a model that was taken in from a file."""
    duration_us = models.BigIntegerField()
    streams: "models.JSONField[list[StreamSnapshot], list[StreamSnapshot]]" = models.JSONField(
        default=list
    )

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["model", "trial"], name="a_trial_once_a_model")
        ]

    def __str__(self) -> str:
        return f"{self.trial} in {self.model}"
