"""A project's trials as arrays, and ways to spoil them on purpose."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from annotations.core.spans import subtract, unite
from annotations.core.time import US_PER_S
from annotations.labels.track import Track
from annotations.signals.recording import Recording, Stream

_SHORTEST_CROP_US = 3 * US_PER_S


def labelled_trials(project_name: str) -> list[tuple[Recording, Track]]:
    from annotations.activities.services import main_tier
    from annotations.trials.services.loading import load_tracks, open_recording, truth_tracks
    from harweb.projects.services import project_named

    tracks = load_tracks(truth_tracks(main_tier(project_named(project_name))))
    trials = [(open_recording(track.trial), truth) for track, truth in tracks]
    return sorted(trials, key=lambda trial: trial[0].name)


def crop_and_reorder(recording: Recording, truth: Track, seed: int) -> tuple[Recording, Track]:
    """Join a random part of each label and pause in random order. Streams must be regular."""
    random = np.random.default_rng(seed)
    pauses = subtract(truth.known, unite(np.column_stack([truth.starts_us, truth.ends_us])))
    events = [*truth.rows(), *((start, end, "") for start, end in pauses.tolist())]
    tick_us = round(US_PER_S / min(stream.samples.rate_hz for stream in recording.streams))
    pieces, rows, now_us = [], [], 0
    for start_us, end_us, name in (events[at] for at in random.permutation(len(events))):
        first, stop = -(-start_us // tick_us), end_us // tick_us
        if stop <= first:
            continue
        ticks = random.integers(min(_SHORTEST_CROP_US // tick_us, stop - first), stop - first + 1)
        first = random.integers(first, stop - ticks + 1)
        pieces.append((first * tick_us, (first + ticks) * tick_us))
        rows.append((now_us, now_us := now_us + int(ticks) * tick_us, name))

    def splice(stream: Stream) -> Stream:
        bounds = np.round(np.array(pieces) * stream.samples.rate_hz / US_PER_S).astype(int)
        values = np.vstack([stream.samples.values[first:stop] for first, stop in bounds])
        return replace(stream, samples=replace(stream.samples, values=values))

    spliced = replace(recording, duration_us=now_us, streams=tuple(map(splice, recording.streams)))
    return spliced, Track.from_rows([row for row in rows if row[2]], now_us)


def swap_labels(
    truths: Sequence[Track], share: float, seed: int
) -> tuple[list[Track], set[tuple[int, int]]]:
    """Give a share of the labels another activity. Also return their (trial, start_us)."""
    random = np.random.default_rng(seed)
    names = sorted({name for truth in truths for name in truth.names})
    labels = [(at, row[0]) for at, truth in enumerate(truths) for row in truth.rows()]
    swapped = {labels[at] for at in random.permutation(len(labels))[: round(share * len(labels))]}

    def spoil(at: int, truth: Track) -> Track:
        rows = [
            (start_us, end_us, another(name) if (at, start_us) in swapped else name)
            for start_us, end_us, name in truth.rows()
        ]
        return Track.from_rows(rows, truth.duration_us, truth.known)

    def another(name: str) -> str:
        return str(random.choice([other for other in names if other != name]))

    return [spoil(at, truth) for at, truth in enumerate(truths)], swapped
