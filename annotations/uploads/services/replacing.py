"""Which of a trial's streams a file takes the place of, when it is read again or sent anew."""

from collections.abc import Sequence
from dataclasses import replace

from annotations.layouts.drafts import StreamDraft, TrialPart
from annotations.layouts.entry import Entry
from annotations.signals.store import open_store
from annotations.trials.models import Stream, Trial
from annotations.trials.services.copies import samples_digest
from annotations.uploads.models import Original

REPLACES_STREAMS = "replaces_streams"
"""A fact of an entry: true for the streams of its names, or the id of one stream."""


def streams_replaced(
    streams: Sequence[Stream], entry: Entry, part: TrialPart, held: Original | None
) -> list[Stream]:
    """`held` is the trial's original with the same content and name, if it has one."""
    asked = entry.facts.get(REPLACES_STREAMS)
    if held:
        own = list(held.streams.all())
        return own if asked or _is_read_differently(own, entry, part) else []
    if asked is True:
        names = {draft.name for draft in part.streams}
        return [stream for stream in streams if stream.name in names]
    if asked:
        of_its_file = Stream.objects.filter(originals__streams=asked).distinct()
        chosen = [stream for stream in streams if stream.pk == asked]
        return (list(of_its_file) or chosen) if len(part.streams) > 1 else chosen
    return []


def _is_read_differently(streams: list[Stream], entry: Entry, part: TrialPart) -> bool:
    """Sending a folder again, with no new options, must not undo what was corrected since."""
    if not streams or not entry.options:
        return False
    if "entry" in streams[0].reading:
        return bool(entry.options != streams[0].reading["entry"]["options"]) and (
            _differs(streams, part) or _places_differ(streams, entry)
        )
    return _differs(streams, part)


def _differs(streams: list[Stream], part: TrialPart) -> bool:
    if len(streams) != len(part.streams):
        return True
    for stream, draft in zip(streams, part.streams, strict=True):
        if not (stream.store and draft.folder):
            continue
        folder = stream.trial.folder / stream.store
        then = stream.duration_us, open_store(folder).channels, samples_digest(folder)
        if then != (draft.duration_us, draft.channels, samples_digest(draft.folder)):
            return True
    return False


def _places_differ(streams: list[Stream], entry: Entry) -> bool:
    """These options change where a stream lies, or its labels, and none of its samples."""
    then = streams[0].reading["entry"]["options"]
    names = ("zone", "date_order", "time_column", "placement", "kind", "label_column")
    return any(entry.options.get(name, then.get(name)) != then.get(name) for name in names)


def successors(streams: Sequence[Stream], drafts: Sequence[StreamDraft]) -> dict[str, Stream]:
    """Pair new streams with old ones: by the names they were read under, or else in order."""
    by_name = {stream.reading.get("name", stream.name): stream for stream in streams}
    pairs = {draft.name: by_name.pop(draft.name) for draft in drafts if draft.name in by_name}
    return pairs | dict(
        zip((d.name for d in drafts if d.name not in pairs), by_name.values(), strict=False)
    )


def as_successor(draft: StreamDraft, stream: Stream, entry: Entry) -> StreamDraft:
    """Keep what a person said of the old stream: where it was worn, and how it is aligned."""
    placed_us = stream.reading.get("offset_us", 0)
    was_aligned = stream.offset_us != placed_us or stream.drift_ppm
    stated = entry.options.get("placement")
    is_restated = stated != stream.reading.get("entry", {}).get("options", {}).get("placement")
    return replace(
        draft,
        placement=draft.placement
        if stated and is_restated
        else stream.placement or draft.placement,
        alignment=stream.alignment if was_aligned else draft.alignment,
    )


def has_untouched_truth_from(trial: Trial, streams: Sequence[Stream]) -> bool:
    """Whether the ground truth is still just what these streams' label column said."""
    files = Original.objects.filter(streams__in=streams, holds_labels=True)
    imports = {f"Imported {original}"[:200] for original in files}
    truths = trial.tracks.filter(is_truth=True, head__gt=0)
    summaries = set(truths.values_list("revisions__summary", flat=True))
    return bool(imports) and summaries <= imports and not any(t.is_locked for t in truths)
