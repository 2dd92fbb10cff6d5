"""Samples in bulk, exactly as stored, and what a program needs to put them on a trial's clock."""

import hashlib
import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from annotations.activities.models import Tier
from annotations.exports.services.downloads import choose_trials
from annotations.labels.track import Track
from annotations.services.tracks import refuse_if_blind
from annotations.signals.store import Store
from annotations.trials.models import Stream, Trial
from annotations.trials.services.loading import load_tracks, store_of, truth_tracks
from harweb.accounts.models import User
from harweb.errors import ConflictError, InputError
from harweb.projects.access import require
from harweb.roles import Role

ARRAYS = {"values.npy": "values.f32", "times.npy": "times.i64"}
"""Each download's file in the store."""

_BLOCK_BYTES = 1 << 20


@dataclass(frozen=True)
class StoredSamples:
    """How a stream's samples are stored, and the rows of a stretch of the trial's clock."""

    stream: Stream
    key: str
    count: int
    rate_hz: float
    gap_us: int | None
    regular: bool
    first: int
    stop: int


class StoredRecording(NamedTuple):
    trial: Trial
    streams: list[StoredSamples]
    truth: Track | None


def describe_samples(
    user: User, stream: Stream, start_us: int | None = None, end_us: int | None = None
) -> StoredSamples:
    require(user, stream.trial.project_id, Role.VIEWER)
    if start_us is not None and end_us is not None and end_us < start_us:
        raise InputError("The stretch ends before it starts. Give an end after the start.")
    return _described(stream, start_us, end_us)


def recordings_of(
    user: User, tier: Tier, only: Sequence[str], without: Sequence[str]
) -> list[StoredRecording]:
    """Return the chosen trials, each with its streams and its ground truth. No sample is read."""
    require(user, tier.project_id, Role.VIEWER)
    trials = tier.project.trials.select_related("subject").prefetch_related("streams")
    tracks = truth_tracks(tier)
    if ids := choose_trials(tier.project, only, without):
        trials, tracks = trials.filter(pk__in=ids), tracks.filter(trial__in=ids)
    refuse_if_blind(user, {trial.pk for trial in trials})
    truths = {track.trial_id: labels for track, labels in load_tracks(tracks)}
    return [
        StoredRecording(
            trial,
            [_described(stream) for stream in trial.streams.all() if stream.store],
            truths.get(trial.pk),
        )
        for trial in trials
    ]


def npy_of(
    user: User, stream: Stream, name: str, first: int = 0, stop: int | None = None, key: str = ""
) -> tuple[int, Iterator[bytes]]:
    """Return the size and the bytes of a NumPy file of some rows, read from disk as they go out."""
    require(user, stream.trial.project_id, Role.VIEWER)
    store = _store(stream)
    if key and key != _key(stream):
        raise ConflictError(f"{stream} has been replaced meanwhile. Ask for its samples again.")
    array = store.samples.values if name == "values.npy" else store.samples.times_us
    if array is None:
        raise InputError(f"{stream} has no times of its own: sample i lies at i / rate_hz.")
    rows = array[first:stop]
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(header, np.lib.format.header_data_from_array_1_0(rows))
    blocks = _blocks(
        header.getvalue(), store.folder / ARRAYS[name], array[:first].nbytes, rows.nbytes
    )
    return header.tell() + rows.nbytes, blocks


def _blocks(header: bytes, path: Path, offset: int, size: int) -> Iterator[bytes]:
    """Read the file and not its map, whose pages would count as the server's memory."""
    with path.open("rb", buffering=0) as file:
        yield header
        file.seek(offset)
        while block := file.read(min(size, _BLOCK_BYTES)):
            size -= len(block)
            yield block


def _store(stream: Stream) -> Store:
    if not stream.store:
        raise InputError(f"{stream} is a video, and has no samples. Download its original.")
    return store_of(stream)


def _key(stream: Stream) -> str:
    """A store never changes, and a stream that is replaced gets another."""
    return hashlib.sha256(f"{stream.trial.key}/{stream.store}".encode()).hexdigest()[:32]


def _described(
    stream: Stream, start_us: int | None = None, end_us: int | None = None
) -> StoredSamples:
    samples = _store(stream).samples

    def count_before(time_us: int) -> int:
        # A sample's time is rounded to the microsecond.
        return samples.count_before(float(stream.alignment.to_stream(time_us - 0.5)))

    return StoredSamples(
        stream,
        _key(stream),
        len(samples),
        samples.rate_hz,
        samples.gap_us,
        regular=samples.times_us is None,
        first=0 if start_us is None else count_before(start_us),
        stop=len(samples) if end_us is None else count_before(end_us),
    )
