import uuid
from pathlib import Path
from typing import Any

from django.db import models
from django.urls import reverse

from annotations.activities.models import TierFields
from annotations.trials.models import Stream, Trial
from annotations.uploads.stored import (
    EarlierCorrection,
    EntryFields,
    OptionFields,
    PreviewFields,
    QuestionFields,
)
from harweb.accounts.models import User
from harweb.jobs.models import Job
from harweb.projects.models import Project, ProjectPart
from harweb.storage import data_path


class Original(ProjectPart):
    """A file as it was sent, byte for byte. One that covers several trials lies in each."""

    project_path = "trial__project"
    bin_path = "trial"

    trial = models.ForeignKey(Trial, models.CASCADE, related_name="originals")
    streams = models.ManyToManyField(Stream, related_name="originals")
    path = models.TextField()
    read_as = models.CharField(max_length=200)
    """The name given to its stream or track. The same content under it again is a duplicate."""
    sha256 = models.CharField(max_length=64, db_index=True)
    size = models.BigIntegerField()
    holds_labels = models.BooleanField(default=False)
    awaits_labels = models.BooleanField(default=False)
    """Its streams are stored, and its many labels are not yet. Sending it again adds those."""
    is_shared = models.BooleanField(default=False)
    is_erased = models.BooleanField(default=False)
    """It was shared with a trial that has been erased, and went with it."""
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.path.rpartition("/")[2]

    @property
    def file(self) -> str:
        """Inside the trial's folder."""
        return f"originals/{self.sha256}"


class UploadState(models.TextChoices):
    RECEIVING = "receiving"
    READING = "reading"
    REVIEW = "review"
    STORING = "storing"
    DONE = "done"


class Upload(ProjectPart):
    """Files on their way to becoming trials."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="uploads")
    sender = models.ForeignKey(User, models.PROTECT, related_name="+")
    key = models.UUIDField(default=uuid.uuid4, unique=True)
    trial = models.ForeignKey(Trial, models.CASCADE, null=True, related_name="+")
    """The trial that all its files are added to, if it was sent from one."""
    state = models.CharField(max_length=10, choices=UploadState, default=UploadState.RECEIVING)
    for_import = models.BooleanField(default=False)
    """Its files are a model's predictions. They only arrive, and wait to be imported."""
    fingerprint = models.CharField(max_length=64)
    """Of its list of files, by which a broken upload is found again."""
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")
    layout = models.CharField(max_length=50, blank=True)
    tiers: "models.JSONField[list[TierFields], list[TierFields]]" = models.JSONField(default=list)
    problems: "models.JSONField[list[str], list[str]]" = models.JSONField(default=list)
    """Those that belong to no one file."""
    recipe = models.TextField(blank=True, default="")
    """The TOML by which its files were planned. Empty for a guess or a known layout."""
    doubts: "models.JSONField[list[str], list[str]]" = models.JSONField(default=list)
    """Why the guess was doubted. Until someone confirms the layout, nothing is stored."""
    earlier_corrections: "models.JSONField[list[EarlierCorrection], list[EarlierCorrection]]" = (
        models.JSONField(default=list)
    )
    """What its corrections replaced, to be put back if it is discarded."""
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Upload {self.pk}"

    def get_absolute_url(self) -> str:
        return f"{reverse('upload', args=[self.project_id])}?upload={self.pk}"

    @property
    def folder(self) -> Path:
        return data_path("uploads", self.key.hex)


class UploadFile(models.Model):
    """A file as the browser sends it. How much has arrived is the size of what is on disk."""

    upload = models.ForeignKey(Upload, models.CASCADE, related_name="files")
    number = models.PositiveIntegerField()
    path = models.TextField()
    size = models.BigIntegerField()

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(fields=["upload", "number"], name="one_file_a_number")
        ]

    def __str__(self) -> str:
        return self.path

    @property
    def location(self) -> Path:
        return self.upload.folder / "sent" / str(self.number)

    @property
    def received(self) -> int:
        if self.upload.state != UploadState.RECEIVING:
            return self.size
        return self.location.stat().st_size if self.location.exists() else 0


class ItemStatus(models.TextChoices):
    READY = "ready"
    QUESTION = "question"
    PROBLEM = "problem"
    SKIPPED = "skipped"
    STORED = "stored"
    DUPLICATE = "duplicate"


STORED_STATUSES = (ItemStatus.STORED, ItemStatus.DUPLICATE)


class UploadItem(ProjectPart):
    """One file of an upload, unpacked, with what was understood of it."""

    project_path = "upload__project"

    upload = models.ForeignKey(Upload, models.CASCADE, related_name="items")
    location = models.CharField(max_length=200)
    """Inside the upload's folder."""
    entry: "models.JSONField[EntryFields, EntryFields]" = models.JSONField()
    changes: "models.JSONField[dict[str, Any], dict[str, Any]]" = models.JSONField(default=dict)
    """What a user said of this one file, which outlasts a change of the recipe."""
    shape = models.CharField(max_length=200, blank=True)
    status = models.CharField(max_length=10, choices=ItemStatus, default=ItemStatus.READY)
    message = models.TextField(blank=True)
    question: "models.JSONField[QuestionFields | None, QuestionFields | None]" = models.JSONField(
        null=True
    )
    warnings: "models.JSONField[list[str], list[str]]" = models.JSONField(default=list)
    preview: "models.JSONField[PreviewFields | None, PreviewFields | None]" = models.JSONField(
        null=True
    )
    trial_ids: "models.JSONField[list[int], list[int]]" = models.JSONField(default=list)
    """Where it was stored."""

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.entry["path"]


class KeptRecipe(ProjectPart):
    """The rules of a project's recipe that go by path. Those that go by shape are corrections."""

    project = models.OneToOneField(Project, models.CASCADE, related_name="+")
    text = models.TextField()

    def __str__(self) -> str:
        return f"The recipe of {self.project}"


class Correction(ProjectPart):
    """A rule of a project's recipe: options given for one file, for later files of its shape."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="corrections")
    shape = models.CharField(max_length=200)
    stream_name = models.CharField(max_length=200, blank=True)
    """Set for a placement, which belongs to one sensor and not to all of its make."""
    options: "models.JSONField[OptionFields, OptionFields]" = models.JSONField(default=dict)
    example = models.CharField(max_length=200, blank=True)
    """The name of the stream or track that was corrected, to show users."""
    stated: "models.JSONField[OptionFields, OptionFields]" = models.JSONField(default=dict)
    """What the corrected file said itself."""

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                fields=["project", "shape", "stream_name"], name="one_correction_a_shape"
            )
        ]

    def __str__(self) -> str:
        return self.shape
