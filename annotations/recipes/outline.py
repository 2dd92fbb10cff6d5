"""The subjects, trials, streams and labelled time that some files would make."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypedDict

from annotations.core.names import NULL_KEYS, name_key
from annotations.core.time import US_PER_S
from annotations.layouts.drafts import ReadPart, StreamDraft
from annotations.layouts.entry import Use
from annotations.layouts.label_codes import IGNORED
from annotations.layouts.paths import natural_order
from annotations.layouts.synchronisation import TrialClock


class StreamOutline(TypedDict):
    name: str
    kind: str
    placement: str
    channels: list[str]
    rate_hz: float
    seconds: float


class TrialOutline(TypedDict):
    subject: str
    trial: str
    seconds: float
    streams: list[StreamOutline]
    labels: dict[str, float]
    """The seconds of each activity in what would be the ground truth."""
    ignored_seconds: float
    files: list[str]


def outline(read: Sequence[ReadPart]) -> list[TrialOutline]:
    by_trial: dict[tuple[str, ...], list[ReadPart]] = defaultdict(list)
    for entry, part in read:
        by_trial[name_key(part.subject), name_key(part.trial)].append((entry, part))
    ordered = sorted(by_trial, key=lambda name: [natural_order(part) for part in name])
    return [_trial(by_trial[name]) for name in ordered]


def _trial(parts: list[ReadPart]) -> TrialOutline:
    streams = _streams(parts)
    clock = TrialClock()
    clock.place(streams)
    seconds = _labelled_seconds(parts, clock.duration_us)
    return {
        "subject": parts[0][1].subject,
        "trial": parts[0][1].trial,
        "seconds": clock.duration_us / US_PER_S,
        "streams": [
            {
                "name": stream.name,
                "kind": stream.kind,
                "placement": stream.placement,
                "channels": [channel.name for channel in stream.channels],
                "rate_hz": stream.rate_hz,
                "seconds": stream.duration_us / US_PER_S,
            }
            for stream in streams
        ],
        "ignored_seconds": seconds.pop(IGNORED, 0.0),
        "labels": seconds,
        "files": [entry.path for entry, _ in parts],
    }


def _streams(parts: list[ReadPart]) -> list[StreamDraft]:
    """Previews have no samples to join, so files of one stream are added up."""
    streams: dict[str, StreamDraft] = {}
    for draft in (draft for _, part in parts for draft in part.streams):
        so_far = streams.setdefault(draft.name, draft)
        if so_far is draft:
            continue
        if so_far.columns == draft.columns:
            streams[draft.name] = replace(
                so_far, duration_us=so_far.duration_us + draft.duration_us
            )
        else:
            streams[draft.name] = replace(so_far, channels=so_far.channels + draft.channels)
    return list(streams.values())


def _labelled_seconds(parts: list[ReadPart], duration_us: int) -> dict[str, float]:
    """As in storing: the file called labels, else another label file, else the first column."""
    labelled = [(entry, part) for entry, part in parts if part.labels or "label" in entry.facts]
    if not labelled:
        return {}
    entry, _ = min(
        labelled, key=lambda e: (e[0].use != Use.LABELS, name_key(e[0].name) != "labels")
    )
    microseconds = Counter[str]()
    if "label" in entry.facts:
        microseconds[entry.facts["label"]] = duration_us
    for other, part in labelled:
        if part.labels and other.name == entry.name and "label" not in entry.facts:
            for label in part.labels.labels:
                microseconds[label.name] += label.end_us - label.start_us
    return {n: us / US_PER_S for n, us in microseconds.items() if name_key(n) not in NULL_KEYS}


def outline_lines(trials: Sequence[TrialOutline]) -> Iterator[str]:
    for trial in trials:
        yield f"{trial['subject']}/{trial['trial']}  {trial['seconds']:,.2f} s"
        for stream in trial["streams"]:
            about = ", ".join(filter(None, (stream["kind"], stream["placement"])))
            channels = ", ".join(stream["channels"])
            yield f"  {stream['name']} ({about}, {stream['rate_hz']:.5g} Hz): {channels}"
        seconds = trial["labels"] | {"ignored": trial["ignored_seconds"]}
        if labels := [f"{name} {own:,.2f} s" for name, own in seconds.items() if own]:
            yield f"  labels: {', '.join(labels)}"
