"""What a reader is given, and what it understood."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from datetime import datetime
from pathlib import Path, PurePosixPath
from typing import Any

from annotations.core.options import ReadOptions
from annotations.core.time import US_PER_S
from annotations.signals.channels import Channel
from annotations.signals.health import health
from annotations.signals.sidecars import Sidecar
from annotations.signals.store import open_store

Progress = Callable[[float], object]
LabelRows = list[tuple[int, int, str]]


@dataclass
class Remarks:
    warnings: list[str] = field(default_factory=list)
    """What was wrong with the file, or doubtful."""
    notes: list[str] = field(default_factory=list)
    """What was assumed with good reason."""
    _counts: dict[str, tuple[int, int]] = field(default_factory=dict)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def note(self, message: str) -> None:
        if message not in self.notes:
            self.notes.append(message)

    def count(self, message: str, row: int, times: int = 1) -> None:
        """Warn once of something that may happen in many rows."""
        first_row, so_far = self._counts.get(message, (int(row), 0))
        self._counts[message] = (first_row, so_far + int(times))

    def all_warnings(self) -> tuple[str, ...]:
        counted = (
            f"Row {row}{f' and {times - 1:,} more' if times > 1 else ''}: {message}"
            for message, (row, times) in self._counts.items()
        )
        return (*counted, *self.warnings)


@dataclass(frozen=True)
class SensorSource:
    """The file that a reader is given, already unpacked if it was a gzip file.

    Open `path`. Call `progress` with the share done, from 0 to 1, and `remarks.warn(text)` for
    what is doubtful. With `first_part_only`, for a preview, a reader may stop early.

    >>> from pathlib import Path
    >>> SensorSource(Path("upload"), "s1/wrist.acme.gz", ReadOptions(), print).stem
    'wrist'
    """

    path: Path
    name: str
    """The path as the user knows it."""
    options: ReadOptions
    progress: Progress
    first_part_only: bool = False
    remarks: Remarks = field(default_factory=Remarks)
    sidecar: Sidecar = field(default_factory=Sidecar)

    @property
    def stem(self) -> str:
        name = PurePosixPath(self.name)
        return PurePosixPath(name.stem).stem if name.suffix.lower() == ".gz" else name.stem


@dataclass(frozen=True)
class VideoInfo:
    width: int
    height: int
    rate_hz: float
    duration_us: int
    codec: str
    playable: bool
    """Whether browsers play the file as it is."""
    content_type: str


@dataclass(frozen=True)
class ReadStream:
    """One stream that a reader found: `count` samples at `rate_hz`, over `duration_us`.

    Make it with `of_store`, as the example of `ReaderPlugin` does.
    """

    name: str
    kind: str
    placement: str
    channels: tuple[Channel, ...]
    folder: Path | None
    """The stream's store. A video has none."""
    count: int
    rate_hz: float
    duration_us: int
    nominal_rate_hz: float | None = None
    subject: str = ""
    trial: str = ""
    start: datetime | None = None
    """Of the first sample: aware where the zone is known, else as the clock showed it."""
    zone: str = ""
    first_us: int = 0
    """The first sample's time on the clock that the streams of one file share."""
    is_time_of_day: bool = False
    """Whether that clock counts from midnight."""
    labels: Mapping[str, LabelRows] = field(default_factory=dict)
    """By column, on the stream's own clock. A row with no length is a marker."""
    health: Mapping[str, Any] = field(default_factory=dict)
    means: tuple[float | None, ...] = ()
    column_names: tuple[str, ...] = ()
    """Each channel's key in `ReadOptions.channels`."""
    video: VideoInfo | None = None
    sensor_clock_us: int | None = None
    """The first sample's time on the sensor's own clock, where another clock gave `start`."""

    @classmethod
    def of_store(cls, folder: Path, **described: Any) -> "ReadStream":
        """Describe a finished store. Give `name`, `kind`, `placement` and any later field."""
        store = open_store(folder)
        return cls(
            channels=store.channels,
            folder=folder,
            count=len(store.samples),
            rate_hz=store.samples.rate_hz,
            duration_us=store.samples.duration_us,
            nominal_rate_hz=store.nominal_rate_hz,
            health=health(store),
            means=tuple(summary.mean for summary in store.summary),
            **described,
        )

    def to_json(self) -> dict[str, Any]:
        columns = self.column_names or [channel.name for channel in self.channels]
        return {
            "name": self.name,
            "kind": self.kind,
            "placement": self.placement,
            "subject": self.subject,
            "trial": self.trial,
            "samples": self.count,
            "rate_hz": self.rate_hz,
            "nominal_rate_hz": self.nominal_rate_hz,
            "duration_s": self.duration_us / US_PER_S,
            "start": self.start and self.start.isoformat(),
            "zone": self.zone,
            "channels": [
                asdict(channel) | {"column": column, "mean": mean}
                for channel, column, mean in zip(self.channels, columns, self.means, strict=True)
            ],
            "labels": {column: len(rows) for column, rows in self.labels.items()},
            "health": dict(self.health),
            "video": self.video and asdict(self.video),
        }


@dataclass(frozen=True)
class Reading:
    """What a reader understood of one file. `format` is the name that users see.

    >>> Reading("Acme", "acme", streams=()).partial
    False
    """

    format: str
    shape: str
    """Equal for files that one logger wrote. Corrections are remembered under it."""
    streams: tuple[ReadStream, ...]
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    time_column: str = ""
    time_unit: str = ""
    partial: bool = False
    """Whether reading stopped before the end of the file."""
    arrays: tuple[Mapping[str, Any], ...] = ()
    """What a MATLAB or HDF5 file offers: each has `name`, `shape` and whether it was `read`."""

    def to_json(self) -> dict[str, Any]:
        return {
            "format": self.format,
            "shape": self.shape,
            "columns": list(self.columns),
            "time_column": self.time_column,
            "time_unit": self.time_unit,
            "partial": self.partial,
            "arrays": list(self.arrays),
            "streams": [stream.to_json() for stream in self.streams],
            "warnings": list(self.warnings),
            "notes": list(self.notes),
        }


class ReaderPlugin(ABC):
    """Reads one kind of sensor file. Name a subclass in the entry point group `harweb.readers`.

    >>> import numpy as np
    >>> class Acme(ReaderPlugin):
    ...     suffixes = (".acme",)
    ...
    ...     def read(self, source, folder):
    ...         writer = StoreWriter(folder / "0", [Channel("light", "light", unit="lux")], 10.0)
    ...         writer.append(np.fromfile(source.path, "<u2").reshape(-1, 1))
    ...         stream = ReadStream.of_store(
    ...             writer.finish().folder, name=source.stem, kind="other", placement=""
    ...         )
    ...         return Reading("Acme", self.shape(source), (stream,))
    """

    suffixes: tuple[str, ...]
    """In lower case with the dot, such as `(".acme",)`. None may be a built-in reader's."""

    @abstractmethod
    def read(self, source: SensorSource, folder: Path) -> Reading:
        """Write each stream's store into a folder of its own directly under `folder`."""

    def shape(self, source: SensorSource) -> str:
        """Return the key under which corrections are remembered: by default, one for all files."""
        return f"reader{self.suffixes[0]}"


Source = SensorSource
"""The name that plug-ins written for 0.1.0 import."""
