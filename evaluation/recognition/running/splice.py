"""A trial's clock with its long stretches of no samples cut out, so that they cost nothing."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from annotations.core.spans import Spans, subtract, unite
from annotations.core.time import US_PER_S
from annotations.signals.recording import Recording, Stream

KEPT_US = 30 * US_PER_S
"""What stays of a longer gap, so that no window reaches from one side of it to the other."""


@dataclass(frozen=True, eq=False)
class Splice:
    """Maps between a trial's clock and the shorter one on which a method sees it."""

    sampled: Spans
    duration_us: int
    """On the trial's clock, as is `sampled`."""

    @cached_property
    def gaps(self) -> Spans:
        return subtract(unite([0, self.duration_us]), self.sampled)

    @cached_property
    def cuts(self) -> Spans:
        """The middle of each long gap."""
        return unite(self.gaps + np.array([KEPT_US, -KEPT_US]) // 2)

    @cached_property
    def _removed_us(self) -> NDArray[np.int64]:
        """By the number of cuts that have passed."""
        return np.r_[0, np.cumsum(self.cuts[:, 1] - self.cuts[:, 0])]

    @cached_property
    def _joins_us(self) -> NDArray[np.int64]:
        return self.cuts[:, 1] - self._removed_us[1:]

    def from_trial(self, times_us: ArrayLike) -> NDArray[np.int64]:
        """All times inside a cut fall on its join."""
        times = np.asarray(times_us, dtype=np.int64)
        passed = np.searchsorted(self.cuts[:, 1], times, side="right")
        next_join_us = np.r_[self._joins_us, np.iinfo(np.int64).max][passed]
        return np.minimum(times - self._removed_us[passed], next_join_us)

    def to_trial(self, times_us: ArrayLike) -> NDArray[np.int64]:
        times = np.asarray(times_us, dtype=np.int64)
        return times + self._removed_us[np.searchsorted(self._joins_us, times, side="right")]

    def apply(self, recording: Recording) -> Recording:
        if not len(self.cuts):
            return recording
        streams = tuple(map(self._spliced, recording.streams))
        duration_us = int(self.from_trial(self.duration_us))
        return replace(recording, duration_us=duration_us, streams=streams)

    def _spliced(self, stream: Stream) -> Stream:
        samples, alignment = stream.samples, stream.alignment
        edges = [0, *map(samples.count_before, alignment.to_stream(self.cuts).flat), len(samples)]
        kept = list(pairwise(edges))[::2]
        pieces = [
            (first, stop, removed_us)
            for (first, stop), removed_us in zip(kept, self._removed_us.tolist(), strict=True)
            if stop > first
        ]
        if not pieces:
            nothing = replace(samples, values=samples.values[:0], times_us=None)
            return replace(stream, samples=nothing)
        first, stop, removed_us = pieces[0]
        offset_us = alignment.offset_us - removed_us
        if stop - first < len(samples):
            times_us = np.concatenate(
                [
                    np.rint(samples.times(a, b) - (us - removed_us) / alignment.stretch)
                    for a, b, us in pieces
                ],
                dtype=np.int64,
                casting="unsafe",
            )
            offset_us += round(times_us[0] * alignment.stretch)
            times_us -= times_us[0]
            values = samples.values
            if len(times_us) < len(values):  # Rows with no value lay in a cut.
                values = np.concatenate([values[a:b] for a, b, _ in pieces])
            samples = replace(samples, values=values, times_us=times_us)
        return replace(stream, samples=samples, alignment=replace(alignment, offset_us=offset_us))
