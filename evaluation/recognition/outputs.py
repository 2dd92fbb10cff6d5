"""What a method hands back: predictions, the lanes that explain them, and pictures."""

import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from annotations.labels.track import Track


@dataclass(frozen=True, eq=False)
class Curves:
    """Values over the trial's time, drawn as one lane."""

    title: str
    names: tuple[str, ...]
    times_us: NDArray[np.int64]
    values: NDArray[np.float32]
    """Shape (times, names); NaN where there is none."""
    threshold: float | None = None
    """A level to draw across the lane. Dragging it previews what would lie above."""


@dataclass(frozen=True, eq=False)
class Bands:
    """Labelled stretches, drawn as one lane."""

    title: str
    track: Track
    details: tuple[str, ...] = ()
    """Shown on hover, one per label: a classifier's ranking, say."""


@dataclass(frozen=True, eq=False)
class Prediction:
    track: Track
    variants: Mapping[str, Track] = field(default_factory=dict)
    """Answers from the same run that are scored side by side, such as each fusion's."""
    probabilities: Curves | None = None
    """One curve per class; NULL's is named "NULL". Their maximum is the confidence."""
    lanes: tuple[Curves | Bands, ...] = ()


@dataclass(frozen=True)
class Figure:
    title: str
    caption: str
    plotly: Mapping[str, Any]
    """Plain JSON with `data` and `layout`. Users' text in it must be escaped for Plotly."""


@dataclass(frozen=True)
class PictureTable:
    title: str
    caption: str
    columns: tuple[str, ...]
    rows: tuple[tuple[str | float | None, ...], ...]


Picture = Figure | PictureTable


@dataclass
class Log:
    """Collects a stage's warnings and the time that its steps take."""

    warnings: list[str] = field(default_factory=list)
    seconds: dict[str, float] = field(default_factory=dict)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    @contextmanager
    def timing(self, step: str) -> Iterator[None]:
        began = time.process_time()
        yield
        self.seconds[step] = self.seconds.get(step, 0.0) + time.process_time() - began
