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
    """Values over the trial's time, drawn as one lane.

    `times_us` has shape (times,), in microseconds, and `values` has shape (times, names).

    >>> times_us = np.array([500_000, 1_500_000])
    >>> lane = Curves("Energy", ("wrist",), times_us, np.array([[0.1], [0.9]], np.float32))
    """

    title: str
    names: tuple[str, ...]
    times_us: NDArray[np.int64]
    values: NDArray[np.float32]
    """Shape (times, names); NaN where there is none."""
    threshold: float | None = None
    """A level to draw across the lane. Dragging it previews what would lie above."""


@dataclass(frozen=True, eq=False)
class Bands:
    """Labelled stretches, drawn as one lane.

    >>> track = Track.from_rows([(0, 1_000_000, "walk")], duration_us=2_000_000)
    >>> lane = Bands("Before smoothing", track, details=("1. walk, 2. run",))
    """

    title: str
    track: Track
    details: tuple[str, ...] = ()
    """Shown on hover, one per label: a classifier's ranking, say."""


@dataclass(frozen=True, eq=False)
class Prediction:
    """What a method found in one trial. `track` is scored; time with no label in it is NULL.

    `variants` are further tracks that are scored side by side. The timeline draws `probabilities`
    and `lanes`.

    >>> track = Track.from_steps([500_000, 1_500_000], [0, -1], ["walk"], duration_us=2_000_000)
    >>> list(Prediction(track).track.rows())
    [(0, 1000000, 'walk')]
    """

    track: Track
    variants: Mapping[str, Track] = field(default_factory=dict)
    """Answers from the same run that are scored side by side, such as each fusion's."""
    probabilities: Curves | None = None
    """One curve per class; NULL's is named "NULL". Their maximum is the confidence."""
    lanes: tuple[Curves | Bands, ...] = ()


@dataclass(frozen=True)
class Figure:
    """A Plotly chart for the experiment's page.

    >>> bars = {"type": "bar", "x": ["wrist", "hip"], "y": [0.7, 0.3]}
    >>> figure = Figure("Sensors", "Share of importance.", {"data": [bars], "layout": {}})
    """

    title: str
    caption: str
    plotly: Mapping[str, Any]
    """Plain JSON with `data` and `layout`. Users' text in it must be escaped for Plotly."""


@dataclass(frozen=True)
class PictureTable:
    """A table for the experiment's page. Each row has one cell for each column.

    >>> table = PictureTable("Sensors", "Importance.", ("Sensor", "Share (%)"), (("hip", 30),))
    """

    title: str
    caption: str
    columns: tuple[str, ...]
    rows: tuple[tuple[str | float | None, ...], ...]


Picture = Figure | PictureTable


@dataclass
class Log:
    """Collects a stage's warnings and the processor time, in seconds, that its steps take.

    >>> log = Log()
    >>> with log.timing("spectra"):
    ...     log.warn("s1/t1 has no microphone.")
    >>> log.warnings, list(log.seconds)
    (['s1/t1 has no microphone.'], ['spectra'])
    """

    warnings: list[str] = field(default_factory=list)
    seconds: dict[str, float] = field(default_factory=dict)

    def warn(self, message: str) -> None:
        """Show a message on the experiment's page, once however often it is given."""
        if message not in self.warnings:
            self.warnings.append(message)

    @contextmanager
    def timing(self, step: str) -> Iterator[None]:
        """Add the time of a `with` block to this step's row in the table of costs."""
        began = time.process_time()
        yield
        self.seconds[step] = self.seconds.get(step, 0.0) + time.process_time() - began
