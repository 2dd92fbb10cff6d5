"""What the timeline draws of a stream. Every answer's size is set by pixels, not by samples."""

import base64
import hashlib
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from annotations.core.time import US_PER_S
from annotations.signals.channels import Kind, Quantity
from annotations.signals.recording import Alignment
from annotations.signals.store import Store
from annotations.timeline.services.open_stores import kept_open
from annotations.trials.models import Stream, Trial
from annotations.trials.services.loading import open_stream, store_of
from harweb.errors import InputError

SPECTROGRAM_ZERO_DB = -150
_MOST_LONE_CHANNELS = 8


def require_samples(stream: Stream) -> None:
    if not stream.store:
        raise InputError(f"{stream} is a video and has no samples. Use its sound, if it has any.")


def streams_version(trial: Trial) -> str:
    """Changes when a stream is added, removed, read again or converted."""
    files = list(trial.streams.values_list("pk", "store", "media"))
    return hashlib.sha256(repr(files).encode()).hexdigest()[:16]


def window(stream: Stream, start_us: int, end_us: int, pixels: int, own_clock: bool) -> Any:
    """Return each pixel's least and greatest value, or the samples themselves if they are few."""
    require_samples(stream)
    clock = Alignment() if own_clock else stream.alignment
    store = kept_open(stream)
    start, end = clock.to_stream([start_us, end_us]).tolist()
    found = store.window(start, end, pixels)
    names = [channel["name"] for channel in stream.channels]
    names += [f"|{', '.join(names[column] for column in triple)}|" for triple in store.triples]
    answer = {"columns": names, "times": None, "values": None, "low": None, "high": None}
    if found.times_us is None:
        return answer | {"low": _by_column(found.low), "high": _by_column(found.high)}
    times = np.round(clock.to_trial(found.times_us)) / US_PER_S
    return answer | {"times": times.tolist(), "values": _by_column(found.low)}


def _by_column(values: NDArray[np.float32]) -> NDArray[np.float32]:
    """The renderer writes float32 arrays with no invented digits, and NaN as null."""
    return np.ascontiguousarray(values.T)


def spectrogram(
    stream: Stream, column: int, start_us: int, end_us: int, pixels: int, own_clock: bool
) -> dict[str, Any]:
    from annotations.signals.spectrogram import spectrogram as compute

    require_samples(stream)
    if column >= len(stream.channels):
        raise InputError(f"{stream} has the columns 0 to {len(stream.channels) - 1}.")
    opened = open_stream(stream)
    if own_clock:
        opened = replace(opened, alignment=Alignment())
    found = compute(opened, column, start_us, end_us, pixels)
    levels = np.clip(np.round(found.decibels - SPECTROGRAM_ZERO_DB), 1, 255)
    return {
        "levels": base64.b64encode(np.nan_to_num(levels).astype(np.uint8).tobytes()).decode(),
        "bands": found.decibels.shape[1],
        "top_hz": found.top_hz,
        "zero_db": SPECTROGRAM_ZERO_DB,
    }


def change_points(stream: Stream, start_us: int, end_us: int, most: int) -> list[float]:
    from annotations.signals.change_points import change_points as find

    require_samples(stream)
    return (find(open_stream(stream), start_us, end_us, most) / US_PER_S).tolist()


def channel_groups(stream: Stream) -> list[dict[str, Any]]:
    """Split a stream's channels into those that can share a scale, each a lane."""
    if not stream.store:
        return []
    store = store_of(stream)
    groups: dict[str, dict[str, Any]] = {}
    for (label, unit, triple), columns in _columns_by_scale(stream, store).items():
        name = label if label not in groups else f"{label} {len(groups) + 1}"
        groups[name] = {
            "name": name,
            "unit": unit,
            "magnitude": None if triple is None else len(stream.channels) + triple,
            "channels": [_channel(stream, store, column) for column in columns],
        }
    return list(groups.values())


def _columns_by_scale(stream: Stream, store: Store) -> dict[tuple[str, str, int | None], list[int]]:
    triple_of = {column: at for at, triple in enumerate(store.triples) for column in triple}
    lone = [c for c in stream.channels if c["quantity"] == Quantity.OTHER and not c["axis"]]
    apart = stream.kind == Kind.OTHER and len(lone) <= _MOST_LONE_CHANNELS
    columns: dict[tuple[str, str, int | None], list[int]] = {}
    for column, channel in enumerate(stream.channels):
        quantity = channel["quantity"].replace("_", " ")
        label = channel["name"] if apart and channel in lone else quantity
        columns.setdefault((label, channel["unit"], triple_of.get(column)), []).append(column)
    return columns


def _channel(stream: Stream, store: Store, column: int) -> dict[str, Any]:
    channel, summary = stream.channels[column], store.summary[column]
    extent = {"low": summary.low, "high": summary.high, "mean": summary.mean}
    return {"name": channel["name"], "axis": channel["axis"], "column": column, **extent}
