"""What was read from a file, before it is stored as part of a trial."""

from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, Self

from annotations.labels.label import LabelFile
from annotations.layouts.entry import Entry
from annotations.signals.channels import Channel
from annotations.signals.health import health
from annotations.signals.recording import Alignment
from annotations.signals.store import Store


@dataclass(frozen=True)
class StreamDraft:
    name: str
    kind: str
    placement: str
    channels: tuple[Channel, ...]
    folder: Path | None
    """Its sample store. A video has none."""
    count: int
    rate_hz: float
    duration_us: int
    health: dict[str, Any] = field(default_factory=dict)
    video: dict[str, Any] = field(default_factory=dict)
    start: datetime | None = None
    """Of the first sample; wall time if the zone is unknown."""
    zone: str = ""
    first_us: int | None = None
    """The first stamp of a time column that holds no dates."""
    alignment: Alignment | None = None
    """Where it is already known."""
    is_time_of_day: bool = False
    """Whether `first_us` may count from midnight."""
    sensor_clock_us: int | None = None
    """The first sample's time on the sensor's own clock, where another clock gave `start`."""
    columns: tuple[str, ...] = ()
    """Of its channels, in a table."""
    codes: dict[str, list[int]] = field(default_factory=dict)
    """The columns that hold a few whole numbers in long runs, with those numbers."""

    @classmethod
    def of_store(cls, store: Store, name: str, kind: str, placement: str, **more: Any) -> Self:
        samples = store.samples
        sizes = (len(samples), samples.rate_hz, samples.duration_us)
        return cls(
            name, kind, placement, store.channels, store.folder, *sizes, health(store), **more
        )


@dataclass
class TrialPart:
    """The part of one file that belongs to one trial."""

    subject: str
    trial: str
    streams: list[StreamDraft] = field(default_factory=list)
    labels: LabelFile | None = None
    """From a label column."""
    labelled_stream: int = 0
    """The one of `streams` whose clock those labels are on."""
    warnings: list[str] = field(default_factory=list)
    columns: tuple[str, ...] = ()
    """All those of its table."""
    time_column: str = ""


ReadPart = tuple[Entry, TrialPart]
