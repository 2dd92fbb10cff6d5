"""Add to one trial what was read for it: streams, then labels, each with its original."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from django.db import transaction

from annotations.core.ambiguity import AmbiguityError
from annotations.core.dates import parse_zone
from annotations.labels.label import LabelFile
from annotations.layouts.destinations import TrialName
from annotations.layouts.drafts import TrialPart
from annotations.layouts.entry import Entry, Use
from annotations.layouts.synchronisation import TrialClock
from annotations.tracks.services.label_files import import_labels
from annotations.trials.models import Stream, Trial
from annotations.trials.services.building import (
    LONGEST_NAME,
    PlacedFiles,
    add_stream,
    checked_name,
    clock_of,
    keep_clock,
    trial_named,
)
from annotations.trials.services.media import make_playable
from annotations.uploads.models import ItemStatus, Original
from harweb.accounts.models import User
from harweb.errors import InputError
from harweb.projects.models import Project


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


def fill_trial(
    project: Project,
    name: TrialName,
    pending: Sequence[PendingPart],
    user: User | None,
    placed: PlacedFiles,
) -> None:
    trial = trial_named(project, *name, placed)
    fresh = _without_duplicates(trial, pending)
    if not trial.duration_us:
        _apply_manifest(trial, fresh)
    clock = clock_of(trial)
    streams = _add_streams(trial, clock, fresh, placed)
    if not clock.duration_us:
        raise InputError(f"{trial} would have no recording. Send its sensor files too.")
    keep_clock(trial, clock)

    replaced: set[int] = set()
    # A label file comes before a label column, since someone made it on purpose.
    for item in sorted(fresh, key=lambda item: item.outcome.entry.use != Use.LABELS):
        outcome, part = item
        own = [streams[draft.name] for draft in part.streams]
        try:
            if part.labels is not None:
                with transaction.atomic():
                    _add_labels(trial, clock, item, part.labels, own, user, replaced)
        except InputError as error:
            if not own:
                outcome.fail(error)
                continue
            outcome.warnings.append(f"Its label column was left out. {error.problem}")
        original = _add_original(trial, item, own, placed)
        for draft, stream in zip(part.streams, own, strict=True):
            make_playable(stream, original, draft.video, user)
        outcome.added_to.append(trial)


def _without_duplicates(trial: Trial, pending: Sequence[PendingPart]) -> list[PendingPart]:
    """Leave out files that the trial has, and refuse those that would take a stream's name."""
    held = set(trial.originals.values_list("sha256", "read_as"))
    taken = set(trial.streams.values_list("name", flat=True))
    fresh = []
    for outcome, part in pending:
        identity = (outcome.sha256, outcome.entry.name[:LONGEST_NAME])
        if identity in held and not (outcome.entry.replaces_truth and not part.streams):
            outcome.found_in.append(trial)
            continue
        try:
            names = [checked_name(draft.name, "stream") for draft in part.streams]
            if clash := next((name for name in names if name in taken), None):
                raise InputError(
                    f"{trial} already has another stream named {clash!r}. Rename this one, put "
                    "it in another trial, or first delete the old stream on the trial's page."
                )
        except InputError as error:
            outcome.fail(error)
            continue
        taken.update(names)
        held.add(identity)
        fresh.append(PendingPart(outcome, part))
    return fresh


def _apply_manifest(trial: Trial, pending: Sequence[PendingPart]) -> None:
    """Take over what a harweb.json says about a new trial."""
    described = (outcome.entry.facts.get("trial") for outcome, _ in pending)
    if not (facts := next(filter(None, described), None)):
        return
    trial.zone, trial.notes = facts.get("zone", ""), facts.get("notes", "")
    trial.duration_us = max(facts["duration_us"], 0)
    if "start" in facts:
        start = datetime.fromisoformat(facts["start"])
        trial.started_at = start.replace(tzinfo=start.tzinfo or parse_zone(trial.zone) or UTC)
    trial.subject.attributes = facts["attributes"] | trial.subject.attributes
    trial.subject.save()


def _add_streams(
    trial: Trial, clock: TrialClock, pending: Sequence[PendingPart], placed: PlacedFiles
) -> dict[str, Stream]:
    drafts = [(item, draft) for item in pending for draft in item.part.streams]
    stated_us = clock.duration_us if not trial.streams.exists() else 0
    placings = clock.place([draft for _, draft in drafts])
    clock.duration_us = stated_us or clock.duration_us
    streams = {}
    for ((outcome, part), draft), (alignment, notes) in zip(drafts, placings, strict=True):
        warnings = [*part.warnings, *notes]
        outcome.warnings += [warning for warning in warnings if warning not in outcome.warnings]
        healths = [text for each in part.streams for text in each.health.get("problems", ())]
        own = [warning for warning in warnings if not warning.endswith(tuple(healths))]
        streams[draft.name] = add_stream(trial, draft, alignment, placed, own)
    return streams


def _add_labels(
    trial: Trial,
    clock: TrialClock,
    item: PendingPart,
    file: LabelFile,
    own: list[Stream],
    user: User | None,
    replaced: set[int],
) -> None:
    outcome, part = item
    if own:
        file = file.shifted(-own[part.labelled_stream].offset_us)
    is_exact = bool(own) or "file" in outcome.entry.facts
    fitted = (replace(clock, first_us=None) if is_exact else clock).fit(file, outcome.warnings)
    import_labels(trial, fitted, outcome.entry, user, outcome.warnings, replaced)


def _add_original(
    trial: Trial, item: PendingPart, streams: list[Stream], placed: PlacedFiles
) -> Original:
    outcome, part = item
    original = trial.originals.get_or_create(
        sha256=outcome.sha256,
        read_as=outcome.entry.name[:LONGEST_NAME],
        defaults={
            "path": outcome.entry.path,
            "size": outcome.original.stat().st_size,
            "holds_labels": part.labels is not None,
            "is_shared": outcome.is_shared,
        },
    )[0]
    original.streams.add(*streams)
    placed.link(outcome.original, trial.folder / original.file)
    return original
