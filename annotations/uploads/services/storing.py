"""Add to one trial what was read for it: streams, then labels, each with its original."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from django.db import transaction

from annotations.core.ambiguity import AmbiguityError
from annotations.core.dates import parse_zone
from annotations.core.time import US_PER_S
from annotations.labels.formats.label_studio import READ_AS_SECONDS, read_as_samples
from annotations.labels.label import LabelFile
from annotations.layouts.destinations import TrialName
from annotations.layouts.drafts import StreamDraft, TrialPart
from annotations.layouts.entry import Entry, Use
from annotations.layouts.synchronisation import TrialClock
from annotations.signals.channels import Kind
from annotations.tracks.models import Label, is_live
from annotations.tracks.services.label_files import import_labels
from annotations.tracks.services.writing import BATCH
from annotations.trials.models import Stream, StreamReading, Trial
from annotations.trials.services.building import (
    LONGEST_NAME,
    PlacedFiles,
    add_stream,
    checked_name,
    clock_of,
    keep_clock,
    placing,
    trial_named,
)
from annotations.trials.services.copies import copy_of
from annotations.trials.services.editing import dropping_unused_files
from annotations.trials.services.length import fit_duration
from annotations.trials.services.media import make_playable
from annotations.trials.signals import streams_stored
from annotations.uploads.models import ItemStatus, Original
from annotations.uploads.services.replacing import (
    REPLACES_STREAMS,
    as_successor,
    has_untouched_truth_from,
    streams_replaced,
    successors,
)
from harweb.accounts.models import User
from harweb.errors import InputError
from harweb.projects.models import Project

ONLY_PART = "only_part"
"""A fact of an entry: the subject and trial in its file that are stored, in the entry's trial."""
_FACTS_OF_ONE_INGEST = (ONLY_PART, REPLACES_STREAMS, "trial", "alignment")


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


Committing = Callable[[], AbstractContextManager[object]]


@dataclass
class WaitingLabels:
    """Too many for their trial's transaction. Each file's follow it, whole, in their own."""

    trial: Trial
    clock: TrialClock
    user: User | None
    files: list[tuple[PendingPart, list[Stream]]] = field(default_factory=list)
    """Each with the streams that came from it."""

    def store(self, committing: Committing) -> None:
        replaced: set[int] = set()
        for item, own in self.files:
            self._store_file(item, own, replaced, committing)

    def _store_file(
        self, item: PendingPart, own: list[Stream], replaced: set[int], committing: Committing
    ) -> None:
        @contextmanager
        def with_its_original() -> Iterator[None]:
            with placing() as placed, committing():
                yield
                original = _add_original(self.trial, item._replace(is_held=True), [], placed)
                self.trial.originals.filter(pk=original.pk).update(awaits_labels=False)

        arguments = self.trial, self.clock, item, own, self.user, replaced
        if _try_labels(*arguments, with_its_original) and self.trial not in item.outcome.added_to:
            item.outcome.added_to.append(self.trial)


def fill_trial(
    project: Project,
    name: TrialName,
    pending: Sequence[PendingPart],
    user: User | None,
    placed: PlacedFiles,
) -> WaitingLabels:
    """In a transaction, after which the caller stores what is returned."""
    trial = trial_named(project, *name, placed)
    fresh, resumed = _without_duplicates(trial, pending)
    if not fresh and trial.duration_us:
        return WaitingLabels(trial, clock_of(trial), user, resumed)
    if not trial.duration_us:
        _apply_manifest(trial, fresh)
    old = [stream for item in fresh for stream in item.replaces]
    with dropping_unused_files(trial, old) if old else nullcontext():
        waiting = _add_files(trial, fresh, old, user, placed)
    waiting.files[:0] = resumed
    if old:
        fit_duration(trial, user)
    if any(item.part.streams for item in fresh):
        streams_stored.send(Trial, trial=trial, user=user)
    return waiting


def _add_files(
    trial: Trial,
    fresh: Sequence[PendingPart],
    old: Sequence[Stream],
    user: User | None,
    placed: PlacedFiles,
) -> WaitingLabels:
    clock = clock_of(trial)
    if old and len(old) == trial.streams.count():
        clock = clock.for_new_streams([draft for item in fresh for draft in item.part.streams])
    for item in fresh:
        if item.replaces and has_untouched_truth_from(trial, item.replaces):
            item.outcome.entry = replace(item.outcome.entry, replaces_truth=True)
    if old:
        Original.streams.through.objects.filter(stream__in=old).delete()
    streams = _add_streams(trial, clock, fresh, placed)
    if not clock.duration_us:
        raise InputError(f"{trial} would have no recording. Send its sensor files too.")
    keep_clock(trial, clock, user)

    replaced: set[int] = set()
    waiting = WaitingLabels(trial, clock, user)
    are_many = _are_many(trial, fresh)
    # A label file comes before a label column, since someone made it on purpose.
    for item in sorted(fresh, key=lambda item: item.outcome.entry.use != Use.LABELS):
        outcome, part, *_ = item
        own = [streams[draft.name] for draft in part.streams]
        waits = are_many and part.labels is not None
        if waits:
            waiting.files.append((item, own))
        if part.labels is not None:
            is_added = not waits and _try_labels(trial, clock, item, own, user, replaced)
            if not (is_added or own):
                continue
        original = _add_original(trial, item, own, placed)
        if waits:
            trial.originals.filter(pk=original.pk).update(awaits_labels=True)
        for draft, stream in zip(part.streams, own, strict=True):
            make_playable(stream, original, draft.video, user)
        outcome.added_to.append(trial)
    return waiting


def _are_many(trial: Trial, fresh: Sequence[PendingPart]) -> bool:
    """Count the labels that come and those that they may replace."""
    files = [item.part.labels for item in fresh if item.part.labels is not None]
    count = sum(len(file.labels) + len(file.markers) for file in files)
    if any(item.outcome.entry.replaces_truth for item in fresh):
        truths = Label.objects.filter(is_live(), track__trial=trial, track__is_truth=True)
        count += truths[: BATCH + 1].count()
    return count > BATCH


def _without_duplicates(
    trial: Trial, pending: Sequence[PendingPart]
) -> tuple[list[PendingPart], list[tuple[PendingPart, list[Stream]]]]:
    """Leave out files that the trial has, and refuse those that would take a stream's name.

    Also return the files whose labels an interrupted ingest left out, each with its streams.
    """
    is_new = not trial.duration_us
    stored = {} if is_new else {(o.sha256, o.read_as): o for o in trial.originals.all()}
    streams = [] if is_new else list(trial.streams.all())
    held, taken = set(stored), {stream.name for stream in streams}
    fresh, resumed = [], []
    for outcome, part, *_ in pending:
        entry = outcome.entry
        identity = (outcome.sha256, entry.name[:LONGEST_NAME])
        original = stored.pop(identity, None)
        old = streams_replaced(streams, entry, part, original)
        if identity in held and not old and not (entry.replaces_truth and not part.streams):
            outcome.found_in.append(trial)
            if original and original.awaits_labels and part.labels is not None:
                own = list(original.streams.order_by("pk"))
                if len(own) == len(part.streams):
                    resumed.append((PendingPart(outcome, part), own))
            continue
        try:
            pairs = successors(old, part.streams)
            names = [checked_name(d.name, "stream") for d in part.streams if d.name not in pairs]
            free = {stream.name for stream in old if stream not in pairs.values()}
            if clash := next((name for name in names if name in taken - free), None):
                raise InputError(
                    f"{trial} already has another stream named {clash!r}. Rename this one, put "
                    "it in another trial, or replace the old one: on the trial's page, or with "
                    "--replace-streams."
                )
        except InputError as error:
            outcome.fail(error)
            continue
        taken.update(names)
        streams = [stream for stream in streams if stream not in old]
        fresh.append(PendingPart(outcome, part, old, identity in held))
        held.add(identity)
    return fresh, resumed


def _apply_manifest(trial: Trial, pending: Sequence[PendingPart]) -> None:
    """Take over what a harweb.json says about a new trial."""
    described = (outcome.entry.facts.get("trial") for outcome, *_ in pending)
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
    drafts = []
    for item in pending:
        pairs = successors(item.replaces, item.part.streams)
        for stream in set(item.replaces) - set(pairs.values()):
            stream.delete()
        for draft in item.part.streams:
            old = pairs.get(draft.name)
            drafts.append(
                (item, as_successor(draft, old, item.outcome.entry) if old else draft, old)
            )
    stated_us = clock.duration_us if clock.duration_us and not trial.streams.exists() else 0
    placings = clock.place([draft for _, draft, _ in drafts])
    clock.duration_us = stated_us or clock.duration_us
    streams = {}
    for (item, draft, old), (alignment, notes) in zip(drafts, placings, strict=True):
        outcome, part, *_ = item
        warnings = [*part.warnings, *notes]
        healths = [text for each in part.streams for text in each.health.get("problems", ())]
        own = [warning for warning in warnings if not warning.endswith(tuple(healths))]
        placed_us = old.reading.get("offset_us", 0) if old and draft.alignment else None
        reading = _reading(item, draft, alignment.offset_us if placed_us is None else placed_us)
        stream = streams[draft.name] = add_stream(
            trial, draft, alignment, placed, own, reading, old
        )
        if old:
            warnings.append(f"It replaced {old} of {trial}, whose labels stay.")
        if copy := copy_of(stream):
            warnings.append(
                f"{stream} of {trial} has the same samples as {copy} of {copy.trial}. Delete one, "
                "or a model may be tested on what it was trained on."
            )
        outcome.warnings += [warning for warning in warnings if warning not in outcome.warnings]
    return streams


def _reading(item: PendingPart, draft: StreamDraft, offset_us: int) -> StreamReading:
    entry = item.outcome.entry
    facts = {name: fact for name, fact in entry.facts.items() if name not in _FACTS_OF_ONE_INGEST}
    part = entry.facts.get(ONLY_PART) or [item.part.subject, item.part.trial]
    return {
        "version": 1,
        "entry": asdict(replace(entry, subject="", trial="", facts=facts, replaces_truth=False)),
        "part": part if item.outcome.is_shared else [],
        "name": draft.name,
        "offset_us": offset_us,
    }


def _try_labels(
    trial: Trial,
    clock: TrialClock,
    item: PendingPart,
    own: list[Stream],
    user: User | None,
    replaced: set[int],
    committing: Committing | None = None,
) -> bool:
    """Return whether they were added: with no `committing`, as part of the open transaction."""
    outcome, part, *_ = item
    assert part.labels is not None
    file = part.labels.shifted(-own[part.labelled_stream].offset_us) if own else part.labels
    is_exact = bool(own) or "file" in outcome.entry.facts
    labels_clock = replace(clock, first_us=None) if is_exact else clock
    try:
        with nullcontext() if committing else transaction.atomic():
            file = _in_seconds(file, trial, outcome.warnings)
            file = labels_clock.fit(file, outcome.warnings, open_ended=True)
            last_step = committing or nullcontext
            import_labels(trial, file, outcome.entry, user, outcome.warnings, replaced, last_step)
    except InputError as error:
        if own:
            outcome.warnings.append(f"Its label column was left out. {error.problem}")
        else:
            outcome.fail(error)
        return False
    return True


def _in_seconds(file: LabelFile, trial: Trial, warnings: list[str]) -> LabelFile:
    """Whole numbers that are far too large for seconds are sample numbers."""
    if not file.may_count_samples or file.end_us <= 1.1 * trial.duration_us + US_PER_S:
        return file
    sensors = trial.streams.exclude(kind__in=(Kind.AUDIO, Kind.VIDEO))
    rates = set(sensors.values_list("rate_hz", flat=True))
    rate_hz = max(rates, default=0)
    if not rates or min(rates) < 0.999 * rate_hz or file.end_us / rate_hz > 1.1 * trial.duration_us:
        return file
    if READ_AS_SECONDS in warnings:
        warnings[warnings.index(READ_AS_SECONDS)] = read_as_samples(rate_hz)
    rows = (
        row._replace(start_us=round(row.start_us / rate_hz), end_us=round(row.end_us / rate_hz))
        for row in file.rows
    )
    return LabelFile.of(rows)


def _add_original(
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
