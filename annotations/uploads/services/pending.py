"""A file on its way into trials: its parts, what became of it, and its kept original."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from annotations.core.ambiguity import AmbiguityError
from annotations.layouts.drafts import TrialPart
from annotations.layouts.entry import Entry
from annotations.trials.models import Stream, Trial
from annotations.trials.services.building import (
    LONGEST_NAME,
    PlacedFiles,
)
from annotations.uploads.models import ItemStatus, Original
from harweb.errors import InputError


@dataclass
class FileOutcome:
    """What became of one file."""

    entry: Entry
    original: Path = Path()
    sha256: str = ""
    is_shared: bool = False
    added_to: list[Trial] = field(default_factory=list)
    found_in: list[Trial] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    error: InputError | None = None

    def fail(self, error: InputError) -> None:
        if self.error is None:
            error.file = self.entry.path
            self.error = error

    @property
    def status(self) -> ItemStatus:
        if self.error:
            is_question = isinstance(self.error, AmbiguityError)
            return ItemStatus.QUESTION if is_question else ItemStatus.PROBLEM
        if self.added_to:
            return ItemStatus.STORED
        return ItemStatus.DUPLICATE if self.found_in else ItemStatus.SKIPPED


class PendingPart(NamedTuple):
    """One trial's part of a file that has been read and is yet to be stored."""

    outcome: FileOutcome
    part: TrialPart
    replaces: Sequence[Stream] = ()
    is_held: bool = False
    """Whether the trial has this file already."""


def add_original(
    trial: Trial, item: PendingPart, streams: list[Stream], placed: PlacedFiles
) -> Original:
    outcome, part, *_ = item
    identity = {"sha256": outcome.sha256, "read_as": outcome.entry.name[:LONGEST_NAME]}
    original = trial.originals.filter(**identity).first() if item.is_held else None
    original = original or trial.originals.create(
        **identity,
        path=outcome.entry.path,
        size=outcome.original.stat().st_size,
        holds_labels=part.labels is not None,
        is_shared=outcome.is_shared,
    )
    if streams:
        original.streams.add(*streams)
    placed.link(outcome.original, trial.folder / original.file)
    return original
