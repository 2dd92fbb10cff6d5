"""Write a stream as a plain CSV or WAV file, and read such a file back exactly.

harweb.json describes these files, so nothing about them is guessed.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from annotations.core.time import US_PER_S
from annotations.labels.table import csv_bytes
from annotations.layouts.drafts import StreamDraft, TrialPart
from annotations.layouts.entry import Entry
from annotations.signals.channels import Channel, Kind
from annotations.signals.store import Store, StoreWriter
from harweb.errors import InputError

Block = tuple[NDArray[Any], NDArray[np.int64] | None]

_BLOCK_ROWS = 1 << 17
_LARGEST_WAV_BYTES = 2**32 - 1024


def suffix_for(store: Store, kind: str) -> str:
    samples = store.samples
    is_sound = kind == Kind.AUDIO and samples.times_us is None and samples.rate_hz >= 1
    return ".wav" if is_sound and len(store.channels) <= 64 else ".csv"


def write_stream(store: Store, channels: Sequence[Channel], target: Path) -> None:
    """Times are on the stream's own clock; its alignment stands in harweb.json."""
    if target.suffix == ".wav":
        _write_wav(store, target)
    else:
        _write_csv(store, channels, target)


def _write_wav(store: Store, target: Path) -> None:
    import soundfile

    container = "WAV" if store.samples.values.nbytes < _LARGEST_WAV_BYTES else "RF64"
    rate_hz, width = round(store.samples.rate_hz), len(store.channels)
    with soundfile.SoundFile(target, "w", rate_hz, width, "FLOAT", format=container) as sound:
        for values, _ in store.pieces():
            sound.write(values)


def _write_csv(store: Store, channels: Sequence[Channel], target: Path) -> None:
    import polars as pl

    headings = [f"{c.name} ({c.unit})" if c.unit else c.name for c in channels]
    written = 0
    with target.open("wb") as file:
        file.write(csv_bytes([["time (s)", *headings]]))
        for values, stamps_us in store.pieces():
            span = written, written + len(values)
            times_us = np.round(store.samples.times(*span)) if stamps_us is None else stamps_us
            table = pl.from_numpy(values, orient="row").fill_nan(None)
            table.insert_column(0, pl.Series("time", times_us / US_PER_S))
            table.write_csv(file, include_header=False, line_terminator="\r\n")
            written += len(values)


def read_stream(location: Path, entry: Entry, folder: Path) -> list[TrialPart]:
    channels = [Channel(**channel) for channel in entry.facts["channels"]]
    regular = entry.facts["regular"]
    writer = StoreWriter(folder / "0", channels, entry.facts["rate_hz"])
    blocks = _wav_blocks if entry.path.lower().endswith(".wav") else _csv_blocks
    latest_us = -(2**62)
    for values, times_us in blocks(location, len(channels)):
        if values.shape[1] != len(channels):
            raise _changed()
        if times_us is not None and len(times_us):
            steps = np.diff(times_us, prepend=latest_us)
            uneven = abs(steps[1:] - US_PER_S / entry.facts["rate_hz"]) > 2
            if (steps < 0).any() or (regular and uneven.any()):
                raise _changed()
            latest_us = times_us[-1]
        writer.append(values, None if regular else times_us)
    if not writer.count:
        raise _changed()
    kind, placement = entry.options.get("kind", Kind.OTHER), entry.options.get("placement", "")
    draft = StreamDraft.of_store(writer.finish(), entry.name, kind, placement)
    return [TrialPart(entry.subject, entry.trial, [replace(draft, first_us=writer.first_us)])]


def _changed() -> InputError:
    return InputError(
        "It is not as harweb.json describes it. If you changed the file, take its 'samples' "
        "out of harweb.json, and it is read like any other."
    )


def _wav_blocks(location: Path, width: int) -> Iterator[Block]:
    import soundfile

    try:
        for values in soundfile.blocks(location, _BLOCK_ROWS, dtype="float32", always_2d=True):
            yield values, None
    except soundfile.SoundFileError:
        raise _changed() from None


def _csv_blocks(location: Path, width: int) -> Iterator[Block]:
    import polars as pl

    schema = {"time": pl.Float64} | {str(column): pl.Float32 for column in range(width)}
    with location.open("rb") as file:
        header = file.readline()
        while header.count(b'"') % 2 and (more := file.readline()):
            header += more
        while block := file.read(1 << 24) + file.readline():
            try:
                table = pl.read_csv(block, has_header=False, schema=schema)
            except pl.exceptions.PolarsError:
                raise _changed() from None
            seconds = table.drop_in_place("time").to_numpy()
            if not (np.abs(seconds) < 1e10).all():
                raise _changed()
            yield table.to_numpy(), np.round(seconds * US_PER_S).astype(np.int64)
