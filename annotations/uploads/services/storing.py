"""Add to one trial what was read for it: streams, then labels, each with its original."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import asdict, replace
from datetime import UTC, datetime

from annotations.core.dates import parse_zone
from annotations.layouts.destinations import TrialName
from annotations.layouts.drafts import StreamDraft
from annotations.layouts.entry import Use
from annotations.layouts.synchronisation import TrialClock
from annotations.tracks.models import Label, is_live
from annotations.tracks.services.writing import BATCH
from annotations.trials.models import Stream, StreamReading, Trial
from annotations.trials.services.building import (
    PlacedFiles,
    add_stream,
    clock_of,
    hide_until_labelled,
    is_hidden,
    keep_clock,
    trial_named,
)
from annotations.trials.services.copies import copy_of
from annotations.trials.services.editing import dropping_unused_files
from annotations.trials.services.length import fit_duration
from annotations.trials.services.media import make_playable
from annotations.trials.signals import streams_stored
from annotations.uploads.models import Original
from annotations.uploads.services.duplicates import without_duplicates
from annotations.uploads.services.pending import PendingPart, add_original
from annotations.uploads.services.replacing import (
    REPLACES_STREAMS,
    as_successor,
    has_untouched_truth_from,
    successors,
)
from annotations.uploads.services.storing_labels import WaitingLabels, try_labels
from harweb.accounts.models import User
from harweb.errors import InputError
from harweb.projects.models import Project

ONLY_PART = "only_part"
"""A fact of an entry: the subject and trial in its file that are stored, in the entry's trial."""
_FACTS_OF_ONE_INGEST = (ONLY_PART, REPLACES_STREAMS, "trial", "alignment")


def fill_trial(
    project: Project,
    name: TrialName,
    pending: Sequence[PendingPart],
    user: User | None,
    placed: PlacedFiles,
) -> WaitingLabels:
    """In a transaction, after which the caller stores what is returned."""
    trial = trial_named(project, *name, placed)
    fresh, resumed = without_duplicates(trial, pending)
    if not fresh and trial.duration_us:
        return WaitingLabels(trial, clock_of(trial), user, resumed)
    if is_new := not trial.duration_us:
        _apply_manifest(trial, fresh)
    old = [stream for item in fresh for stream in item.replaces]
    with dropping_unused_files(trial, old) if old else nullcontext():
        waiting = _add_files(trial, fresh, old, user, placed)
    waiting.files[:0] = resumed
    if old:
        fit_duration(trial, user)
    if is_new and waiting.files:
        hide_until_labelled(trial)
    if any(item.part.streams for item in fresh) and not is_hidden(trial):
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
            is_added = not waits and try_labels(trial, clock, item, own, user, replaced)
            if not (is_added or own):
                continue
        original = add_original(trial, item, own, placed)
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
