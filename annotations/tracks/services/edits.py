"""What an edit of a track says. `revisions` applies it."""

import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from django.db.models import QuerySet

from annotations.signals.recording import Alignment
from annotations.tracks.models import Label, LabelKind, Origin, Progress


def new_id() -> str:
    return uuid.uuid4().hex


@dataclass(frozen=True)
class NewLabel:
    start_us: int
    end_us: int
    activity_id: int | None = None
    kind: str = LabelKind.ACTIVITY
    origin: str = Origin.PERSON
    text: str = ""
    uid: str = field(default_factory=new_id)


@dataclass(frozen=True)
class Done:
    finished: bool = False
    until_us: int | None = None
    """None means up to the last label that is not a model's."""

    @classmethod
    def of(cls, progress: Progress) -> "Done":
        return cls(progress.finished, progress.done_until_us)


@dataclass(frozen=True)
class Edit:
    """To change a label, remove it and add it again under the same uid."""

    add: Sequence[NewLabel] = ()
    remove: Sequence[str] = ()
    done: Done | None = None
    summary: str = ""
    base: int | None = None
    """The last revision that the sender has taken in. None means the newest."""
    edit_id: str = field(default_factory=new_id)
    previous_done: Done | None = None
    """What the sender saw, if `done` is not to replace anything else."""
    alignments: Mapping[int, Alignment] = field(default_factory=dict)
    """By stream id, those that the labels were drawn against."""
    restores: bool = False
    """Whether it brings an old version back, and with it activities that were deleted since."""


def as_new(label: Label, **changes: Any) -> NewLabel:
    values = {each.name: getattr(label, each.name) for each in fields(NewLabel)}
    return NewLabel(**values | changes)


def all_as_new(labels: QuerySet[Label]) -> list[NewLabel]:
    return [NewLabel(*row) for row in labels.values_list(*(each.name for each in fields(NewLabel)))]
