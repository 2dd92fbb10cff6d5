from typing import Literal, TypedDict

from django.db import models

from harweb.accounts.models import User
from harweb.projects.models import Project, ProjectPart


class LaneSettings(TypedDict, total=False):
    height: int
    hidden: bool
    gain: float
    fit: bool
    mode: Literal["waveform", "apart", "magnitude", "spectrogram"]
    muted: list[str]
    """The names of the channels that are not drawn."""


class TimelineLayout(ProjectPart):
    """How one person has arranged the timeline's lanes in one project."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="timeline_layouts")
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    version = models.PositiveSmallIntegerField(default=1)
    order: "models.JSONField[list[str], list[str]]" = models.JSONField(default=list)
    """Lane ids from top to bottom. They hold the stream's name, so they fit every like trial."""
    lanes: "models.JSONField[dict[str, LaneSettings], dict[str, LaneSettings]]" = models.JSONField(
        default=dict
    )
    clock = models.BooleanField(default=False)
    snap = models.BooleanField(default=True)
    side_width = models.PositiveSmallIntegerField(default=300)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["project", "user"], name="one_layout_a_person")
        ]

    def __str__(self) -> str:
        return f"{self.user}'s layout of {self.project}"
