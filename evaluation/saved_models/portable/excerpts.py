"""Predict a recording a stretch at a time, and join the answers."""

import mmap
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from annotations.core.spans import unite
from annotations.labels.track import Track
from annotations.signals.recording import Recording, Stream
from evaluation.predictions.probabilities import Probabilities
from evaluation.recognition.running.cropping import overlaps
from evaluation.saved_models.portable.events import Predicted


def excerpt(recording: Recording, start_us: int, end_us: int) -> Recording:
    """Return a stretch as a recording of its own. No samples are copied."""

    def cut(stream: Stream) -> Stream:
        samples, alignment = stream.samples, stream.alignment
        first, stop = map(samples.count_before, alignment.to_stream([start_us, end_us]))
        first = max(first - 1, 0) if stop > first else stop
        zero_us = round(samples.times(first, first + 1)[0]) if stop > first else 0
        times_us = None if samples.times_us is None else samples.times_us[first:stop] - zero_us
        offset_us = round(float(alignment.to_trial(zero_us))) - start_us
        return replace(
            stream,
            samples=replace(samples, values=samples.values[first:stop], times_us=times_us),
            alignment=replace(alignment, offset_us=offset_us),
        )

    streams = tuple(map(cut, recording.streams))
    return replace(recording, duration_us=end_us - start_us, streams=streams)


def has_samples(recording: Recording) -> bool:
    return any(len(stream.samples) for stream in recording.streams)


def release(recording: Recording) -> None:
    """Give back the memory of mapped samples that were read. They are read again if needed."""
    for stream in recording.streams:
        for array in (stream.samples.values, stream.samples.times_us):
            owner: Any = array
            while isinstance(owner, np.ndarray):
                owner = owner.base
            is_mapped = isinstance(owner, memoryview) and isinstance(owner.obj, mmap.mmap)
            if is_mapped and owner.readonly and hasattr(mmap, "MADV_DONTNEED"):
                owner.obj.madvise(mmap.MADV_DONTNEED)


def placed(found: Predicted, zero_us: int, start_us: int, end_us: int) -> Predicted:
    """Put the answer for an excerpt that began at `zero_us` on the whole's clock, and crop it."""
    track, kept = found.track, unite([start_us, end_us])
    spans, owners = overlaps(np.column_stack([track.starts_us, track.ends_us]) + zero_us, kept)
    known = overlaps(track.known + zero_us, kept)[0]
    track = Track(spans[:, 0], spans[:, 1], track.codes[owners], track.names, end_us, known)
    if steps := found.probabilities:
        edges_us = (steps.edges_us + zero_us).clip(start_us, end_us)
        steps = Probabilities(np.unique(edges_us), steps.names, steps.values[np.diff(edges_us) > 0])
    return Predicted(track, found.confidences[owners], steps, found.warnings)


def joined(parts: Sequence[Predicted], duration_us: int) -> Predicted:
    """Take `placed` answers in order. An event that runs on into the next stays one event."""
    rows: list[tuple[int, int, str]] = []
    confidences: list[float] = []
    for part in parts:
        for at, (start_us, end_us, name) in enumerate(part.track.rows()):
            confidence = part.confidences[at]
            if not at and rows and rows[-1][1:] == (start_us, name):
                earlier_us = rows.pop()[0]
                share = (start_us - earlier_us) / (end_us - earlier_us)
                confidence = share * confidences.pop() + (1 - share) * confidence
                start_us = earlier_us
            rows.append((start_us, end_us, name))
            confidences.append(confidence)
    known = unite([span for part in parts for span in part.track.known.tolist()])
    return Predicted(
        Track.from_rows(rows, duration_us, known),
        np.array(confidences, dtype=np.float64),
        _joined_steps([part.probabilities for part in parts if part.probabilities], duration_us),
        tuple(dict.fromkeys(text for part in parts for text in part.warnings)),
    )


def _joined_steps(parts: Sequence[Probabilities], duration_us: int) -> Probabilities | None:
    if not parts:
        return None
    return Probabilities.of_steps(
        np.concatenate([each.edges_us[:-1] for each in parts]),
        np.concatenate([each.edges_us[1:] for each in parts]),
        [None, *parts[0].names],
        np.vstack([each.values for each in parts]),
        duration_us,
    )
