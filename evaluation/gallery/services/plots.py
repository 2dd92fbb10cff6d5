"""What to draw of a page of events: the same lanes, on one scale of time and one of values."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from annotations.signals.channels import Channel
from annotations.signals.store import Store
from annotations.timeline.services.viewing import channel_groups
from annotations.trials.models import Stream, Trial
from annotations.trials.services.loading import store_of

PIXELS = 120
MOST_LANES = 4

_DEFAULT_LANES = 2
_MOST_CHANNELS = 8
_CLIPPED_SHARE = 0.004
_CONTEXT = 2.0
"""A plot is this many times as long as the longer events."""
_TIGHTEST, _LOOSEST = 1.2, 16.0
"""Times its event's length. Beyond these a plot leaves the common scale of time."""

Envelope = NDArray[np.float32]
"""Shape (2, channels, PIXELS): each pixel's least and greatest value."""


@dataclass(frozen=True)
class Stretch:
    """An event, and the time around it that its plot shows."""

    trial: Trial
    start_us: int
    end_us: int
    from_us: int
    to_us: int


@dataclass(frozen=True)
class Lane:
    """Channels of one stream that share a scale, as on the timeline."""

    stream: Stream
    columns: list[int]

    @property
    def channels(self) -> list[Channel]:
        return [Channel(**self.stream.channels[column]) for column in self.columns]


def common_length_us(lengths_us: NDArray[np.int64]) -> int:
    return round(_CONTEXT * np.quantile(lengths_us, 0.75)) if len(lengths_us) else 0


def with_context(trial: Trial, start_us: int, end_us: int, common_us: int) -> Stretch:
    length_us = end_us - start_us
    shown_us = round(min(max(common_us, _TIGHTEST * length_us), _LOOSEST * length_us))
    from_us = start_us - (shown_us - length_us) // 2
    return Stretch(trial, start_us, end_us, from_us, from_us + shown_us)


class Plotter:
    """Reads trials whose streams are prefetched, and opens each store once."""

    def __init__(self) -> None:
        self._stores: dict[int, Store] = {}
        self._groups: dict[str, list[dict[str, Any]]] = {}
        self._lanes: dict[int, dict[str, Lane]] = {}

    def lanes_of(self, trial: Trial) -> dict[str, Lane]:
        if trial.pk not in self._lanes:
            self._lanes[trial.pk] = {
                f"{stream.name}/{group['name']}": Lane(
                    stream, [channel["column"] for channel in group["channels"][:_MOST_CHANNELS]]
                )
                for stream in trial.streams.all()
                for group in self._groups_of(stream)
            }
        return self._lanes[trial.pk]

    def _groups_of(self, stream: Stream) -> list[dict[str, Any]]:
        make = repr((stream.kind, stream.channels, bool(stream.store)))
        if make not in self._groups:
            self._groups[make] = channel_groups(stream)
        return self._groups[make]

    def lanes_among(self, stretches: Iterable[Stretch]) -> dict[str, Lane]:
        """Return each lane that any of their trials has, as the first of them has it."""
        lanes: dict[str, Lane] = {}
        for stretch in stretches:
            for name, lane in self.lanes_of(stretch.trial).items():
                lanes.setdefault(name, lane)
        return lanes

    def telling_lanes(self, stretches: Sequence[Stretch]) -> list[str]:
        """Return the lanes in which the events stand out most from the time around them."""
        lanes = self.lanes_among(stretches)

        def prominence(name: str) -> float:
            plots = ((each, self.envelope(each, name, lanes[name])) for each in stretches)
            return sum(_prominence(each, plot) for each, plot in plots if plot is not None)

        best = sorted(lanes, key=prominence, reverse=True)[:_DEFAULT_LANES]
        return [name for name in lanes if name in best]

    def envelope(self, stretch: Stretch, name: str, like: Lane) -> Envelope | None:
        """Return a lane in the unit of `like`, or None if the trial has no such lane."""
        lane = self.lanes_of(stretch.trial).get(name)
        if lane is None:
            return None
        stream = lane.stream
        if stream.pk not in self._stores:
            self._stores[stream.pk] = store_of(stream)
        start_us, end_us = stream.alignment.to_stream([stretch.from_us, stretch.to_us]).tolist()
        window = self._stores[stream.pk].window(start_us, end_us, PIXELS)
        sides = np.array([window.low[:, lane.columns].T, window.high[:, lane.columns].T])
        if window.times_us is not None:
            sides = _at_pixels(sides[0], window.times_us, start_us, end_us)
        factor = lane.channels[0].to_standard / like.channels[0].to_standard
        return np.asarray(sides * factor, np.float32)


def _at_pixels(
    values: NDArray[np.float32], times_us: NDArray[np.float64], start_us: float, end_us: float
) -> Envelope:
    """Interpolate between samples that are too few to fill the pixels."""
    if not len(times_us):
        return np.full((2, len(values), PIXELS), np.nan, np.float32)
    middles_us = start_us + (np.arange(PIXELS) + 0.5) * (end_us - start_us) / PIXELS
    lines = [np.interp(middles_us, times_us, each, np.nan, np.nan) for each in values]
    return np.array([lines, lines], np.float32)


def _prominence(stretch: Stretch, plot: Envelope) -> float:
    """The share of the variance that lies inside the event, and not around it."""
    times_us = np.linspace(stretch.from_us, stretch.to_us, PIXELS)
    inside = (times_us >= stretch.start_us) & (times_us < stretch.end_us)
    present = np.isfinite(plot).all(axis=(0, 1))
    parts = [plot[..., present & side] for side in (inside, ~inside)]
    within, around = (float(part.var(axis=(0, 2)).sum()) if part.size else 0.0 for part in parts)
    return within / (within + around) if within else 0.0


def common_range(plots: Iterable[Envelope | None]) -> tuple[float, float]:
    """Return a range that holds nearly all that is drawn, so that spikes do not flatten it."""
    drawn = np.concatenate([[], *(plot.ravel() for plot in plots if plot is not None)])
    drawn = drawn[np.isfinite(drawn)]
    if not len(drawn):
        return 0.0, 1.0
    low, high = np.quantile(drawn, [_CLIPPED_SHARE, 1 - _CLIPPED_SHARE]).tolist()
    return (low, high) if high > low else (low - 1, low + 1)


def on_scale(plot: Envelope, low: float, high: float) -> dict[str, NDArray[np.float32] | None]:
    """Return shares of the range, with no more digits than a small plot can show."""
    least, greatest = np.ascontiguousarray(((plot - low) / (high - low)).round(2), np.float32)
    is_line = np.array_equal(least, greatest, equal_nan=True)
    return {"low": least, "high": None if is_line else greatest}
