import uuid
from pathlib import Path
from typing import Any, TypedDict

from django.db import models
from django.urls import reverse

from annotations.signals.channels import Kind
from annotations.signals.recording import Alignment
from harweb.projects.models import Binnable, Project, ProjectPart
from harweb.storage import data_path


class Subject(ProjectPart):
    project = models.ForeignKey(Project, models.CASCADE, related_name="subjects")
    name = models.CharField(max_length=200)
    attributes: "models.JSONField[dict[str, str], dict[str, str]]" = models.JSONField(
        default=dict, blank=True
    )
    """Text by name, such as `{"handedness": "left"}`, by which an experiment can select trials."""

    class Meta:
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(fields=["project", "name"], name="one_subject_a_name")
        ]

    def __str__(self) -> str:
        return self.name


class Trial(Binnable):
    """One recording of one subject, with one clock."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="trials")
    subject = models.ForeignKey(Subject, models.CASCADE, related_name="trials")
    name = models.CharField(max_length=200)
    key = models.UUIDField(default=uuid.uuid4, unique=True)
    duration_us = models.BigIntegerField(default=0)
    started_at = models.DateTimeField(null=True, blank=True)
    zone = models.CharField(max_length=64, blank=True)
    """An IANA name or an offset. If empty, `started_at` is the wall clock, written as UTC."""
    clock_zero_us = models.BigIntegerField(null=True, blank=True)
    """Its zero on time columns that hold no dates, so that files added later line up."""
    notes = models.TextField(blank=True)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["subject__name", "name"]
        constraints = [
            models.UniqueConstraint(
                fields=["subject", "name"],
                condition=models.Q(deleted_at=None),
                name="one_trial_a_name",
            )
        ]

    def __str__(self) -> str:
        return f"{self.subject.name}/{self.name}"

    def get_absolute_url(self) -> str:
        return reverse("trial", args=[self.pk])

    @property
    def folder(self) -> Path:
        """Holds every file of the trial, so that removing it leaves nothing behind."""
        return data_path("trials", self.key.hex)


class ChannelFields(TypedDict):
    """The fields of a `Channel`."""

    name: str
    quantity: str
    axis: str
    unit: str


class StreamHealth(TypedDict, total=False):
    """What `annotations.signals.health` found when the stream was read. A video's is empty."""

    rate_hz: float
    nominal_rate_hz: float | None
    jitter_s: float
    repeated_stamps: int
    gaps: int
    gap_total_s: float
    longest_gaps_s: list[list[float]]
    """Starts and ends on the stream's own clock."""
    missing: dict[str, int]
    """Samples by channel name, as is `clipping`."""
    clipping: dict[str, int]
    flat: list[str]
    problems: list[str]


class StreamReading(TypedDict, total=False):
    """How a stream was read from its original. Empty for those that 0.1.0 stored."""

    version: int
    entry: dict[str, Any]
    """The fields of the file's `Entry`."""
    part: list[str]
    """The subject and trial as they were read, in a file that holds several."""
    name: str
    """As it was read, whatever it has been renamed to."""
    offset_us: int
    """Where its own clock placed it, before anyone aligned it."""


class Stream(ProjectPart):
    """One sensor in a trial."""

    project_path = "trial__project"
    bin_path = "trial"

    trial = models.ForeignKey(Trial, models.CASCADE, related_name="streams")
    name = models.CharField(max_length=200)
    kind = models.CharField(max_length=20, choices=[(kind.value, kind.value) for kind in Kind])
    placement = models.CharField(max_length=100, blank=True)
    channels: "models.JSONField[list[ChannelFields], list[ChannelFields]]" = models.JSONField(
        default=list
    )
    """In the store's column order. They overrule the store's."""
    rate_hz = models.FloatField()
    sample_count = models.BigIntegerField(default=0)
    duration_us = models.BigIntegerField()
    offset_us = models.BigIntegerField(default=0)
    drift_ppm = models.FloatField(default=0)
    store = models.CharField(max_length=200, blank=True)
    """The sample store, inside the trial's folder; it never changes. Empty for video."""
    media = models.CharField(max_length=200, blank=True)
    """A file that browsers can play, inside the trial's folder."""
    media_type = models.CharField(max_length=50, blank=True)
    health: "models.JSONField[StreamHealth, StreamHealth]" = models.JSONField(default=dict)
    warnings: "models.JSONField[list[str], list[str]]" = models.JSONField(default=list)
    reading: "models.JSONField[StreamReading, StreamReading]" = models.JSONField(default=dict)
    samples_digest = models.CharField(max_length=32, null=True, db_index=True)  # noqa: DJ001
    """The same for copies, and empty where that says nothing. None until it is worked out."""

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["trial", "name"], name="one_stream_a_name")]

    def __str__(self) -> str:
        return self.name

    @property
    def alignment(self) -> Alignment:
        return Alignment(self.offset_us, self.drift_ppm)


class LabelPastEnd(models.Model):
    """What an imported label holds beyond its trial's end, kept until a longer stream arrives."""

    track = models.ForeignKey("annotations.Track", models.CASCADE, related_name="labels_past_end")
    kind = models.CharField(max_length=10)
    start_us = models.BigIntegerField()
    end_us = models.BigIntegerField()
    activity = models.ForeignKey(
        "annotations.Activity", models.CASCADE, null=True, related_name="+"
    )
    origin = models.CharField(max_length=10)
    text = models.TextField(blank=True)
    added_in = models.PositiveIntegerField(default=0)
    """The revision of its import. Like a label's, it may lie ahead of the track's head."""

    def __str__(self) -> str:
        return f"{self.activity or self.kind} at {self.start_us / 1e6:g} s"
