"""Read a file that holds several tables, one after the other."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from annotations.signals.reading import Reading, ReadStream, SensorSource

Part = TypeVar("Part")


def read_parts(
    parts: Sequence[Part],
    read_part: Callable[[Part, SensorSource, Path], Reading],
    source: SensorSource,
    folder: Path,
) -> Reading:
    """Return the first part's reading, with the streams of all directly under `folder`."""
    readings: list[Reading] = []
    streams: list[ReadStream] = []

    def progress(fraction: float) -> None:
        source.progress((len(readings) + fraction) / len(parts))

    for part in parts:
        scratch = folder / "part"
        scratch.mkdir()
        readings.append(read_part(part, replace(source, progress=progress), scratch))
        for stream in readings[-1].streams:
            moved = stream.folder and stream.folder.rename(folder / str(len(streams)))
            streams.append(replace(stream, folder=moved))
        scratch.rmdir()
    partial = any(reading.partial for reading in readings)
    return replace(readings[0], streams=tuple(streams), partial=partial)
