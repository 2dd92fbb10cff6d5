"""Brief events, found by their course in time.

Correlation with the example at several speeds proposes stretches. Dynamic time warping then judges
them, since one part of a gesture may be hurried and another not.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from annotations.signals.recording import Recording
from evaluation.similar.search.candidates import Candidates, Query, best, candidates
from evaluation.similar.search.frames import Floats, FrameReader, mean_of_present

_LENGTHS = (6, 7, 8, 10, 12, 14, 17, 20, 24)
"""Of the example when scanning, in frames: from twice its speed to half of it."""
_COARSE_LENGTHS, _COARSE_FROM_EXAMPLES = (4, 6, 8, 11, 16), 80_000
"""For a trial that is this many times as long as the example."""
_FRAMES = 16
"""In any stretch, when judging."""
_CONTEXT = 0.25
"""What comes before and after shows where an event starts and ends."""
_WARP_FRAMES = 2
_WARPED_SHARE = 0.5
_SPREAD_WEIGHT = 2.0
_OFFSET_WEIGHT = 0.3
"""A posture or a strap shifts a whole signal, so its level counts for less than its course."""
_SPEED_COST = 0.1
"""Of twice or half the example's length."""
_MOST_DOUBLINGS = 2
_BLOCK = 8192
_BACKGROUND_FRAMES = 2000
_PARTS = 6
_STILL = 0.02
"""Of a sensor's usual variance. Movement below this is no course to follow."""


class ShapeMatcher:
    def __init__(self, query: Query) -> None:
        self._query = query
        is_long = query.recording.duration_us > _COARSE_FROM_EXAMPLES * query.length_us
        self._lengths = np.array(_COARSE_LENGTHS if is_long else _LENGTHS)
        self._step_us = query.length_us / float(np.median(self._lengths))
        self._reader = FrameReader(query.sensors, self._step_us, query.recording.duration_us)
        self._centre, self._scale = self._standardisation()
        example = self._example(_FRAMES)
        self._usable = (np.isnan(_inside(example)).mean(axis=0) < 0.5) & (self._scale > 0)
        self._template = _bridged(example[:, self._usable])

    @property
    def has_samples(self) -> bool:
        return bool(self._usable.any())

    def slow_share(self) -> float:
        """Return the share of the example's variance that lies between its sixths.

        It is high for a gesture or a stride, and low for many cycles of a rhythm or for a posture.
        """
        count = 8 * _PARTS
        width_us = self._query.length_us / count
        starts_us = self._query.start_us + np.arange(count) * width_us
        frames = _bridged(self._frames(self._query.recording, starts_us, width_us))
        means, spreads = np.split(frames, 2, axis=1)
        slow = means.reshape(_PARTS, 8, -1).mean(axis=1).var(axis=0).sum()
        total = means.var(axis=0).sum() + ((spreads / _SPREAD_WEIGHT) ** 2).mean(axis=0).sum()
        return float(slow / (total + _STILL * len(self._query.sensors)))

    def propose(self, recording: Recording, count: int) -> Candidates:
        from scipy.fft import next_fast_len, rfft

        templates = [_bridged(self._example(length)[:, self._usable]) for length in self._lengths]
        margin, total = len(templates[-1]), int(recording.duration_us / self._step_us) + 1
        size = min(next_fast_len(total + 2 * margin, real=True), _BLOCK)
        spectra = [rfft((one - one.mean(axis=0)).T, size).conj() for one in templates]
        ratios = (self._lengths[:, None] * self._step_us / self._query.length_us).astype(np.float32)
        found = []
        for first in range(0, total, size - 2 * margin):
            starts_us = (first - margin + np.arange(size)) * self._step_us
            frames = self._frames(recording, starts_us, self._step_us)[:, self._usable]
            costs = _sliding_costs(frames, templates, spectra, margin)
            costs += speed_cost(ratios)
            lowest = np.pad(costs.min(axis=0), 1, constant_values=np.inf)
            middles = np.flatnonzero((lowest[1:-1] < lowest[:-2]) & (lowest[1:-1] <= lowest[2:]))
            lengths = self._lengths[costs[:, middles].argmin(axis=0)]
            begins_us = starts_us[margin + middles - lengths // 2]
            ends_us = begins_us + lengths * self._step_us
            found.append(candidates(begins_us, ends_us, -lowest[middles + 1]))
            if len(found) > 16:
                found = [best(np.concatenate(found), count)]
        return best(np.concatenate(found), count)

    def costs(self, recording: Recording, found: Candidates) -> Floats:
        """Return 0 for a copy, about 1 for what is unrelated, and NaN where samples are too few."""
        return _costs(self._stretches(recording, found), self._template)

    def describe(self, recording: Recording, found: Candidates) -> Floats:
        stretches = self._stretches(recording, found)
        levels = mean_of_present(stretches, 1)[:, None]
        stretches -= (1 - _OFFSET_WEIGHT**0.5) * levels
        return stretches.reshape(len(found), -1)

    def _stretches(self, recording: Recording, found: Candidates) -> Floats:
        widths_us = (found["end_us"] - found["start_us"])[:, None] / _FRAMES
        starts_us = found["start_us"][:, None] + _with_context(_FRAMES) * widths_us
        return self._frames(recording, starts_us, widths_us)[..., self._usable]

    def _example(self, length: int) -> Floats:
        width_us = self._query.length_us / length
        starts_us = self._query.start_us + _with_context(length) * width_us
        return self._frames(self._query.recording, starts_us, width_us)

    def _frames(self, recording: Recording, starts_us: Floats, widths_us: Floats | float) -> Floats:
        return (self._raw(recording, starts_us, widths_us) - self._centre) * self._scale

    def _raw(self, recording: Recording, starts_us: Floats, widths_us: Floats | float) -> Floats:
        means, variances = self._reader.read(recording, starts_us, widths_us)
        return np.concatenate([means, _SPREAD_WEIGHT * np.sqrt(variances)], axis=-1)

    def _standardisation(self) -> tuple[Floats, Floats]:
        """Give each sensor the same say. Its axes share a scale, so that a quiet one stays so."""
        query = self._query
        anywhere_us = np.linspace(0, query.recording.duration_us, _BACKGROUND_FRAMES)
        inside_us = np.linspace(query.start_us, query.end_us, _BACKGROUND_FRAMES // 20)
        frames = self._raw(query.recording, np.r_[anywhere_us, inside_us], self._step_us)
        centre = mean_of_present(frames, 0)
        owners = np.tile(self._reader.owners, 2)
        variances = np.nan_to_num(mean_of_present((frames - centre) ** 2, 0))
        spreads = np.sqrt(np.bincount(owners, variances))[owners]
        # What varies by rounding alone is constant.
        varies = spreads > 1e-4 * np.bincount(owners, np.abs(np.nan_to_num(centre)))[owners]
        return centre, (1 / np.where(varies, spreads, np.inf)).astype(np.float32)


def _with_context(length: int) -> NDArray[np.intp]:
    context = round(_CONTEXT * length)
    return np.arange(-context, length + context)


def _inside(frames: NDArray) -> NDArray:
    context = round(_CONTEXT * _FRAMES)
    return frames[..., context:-context, :]


def _bridged(frames: Floats) -> Floats:
    """Interpolate across the example's own gaps."""
    steps, bridged = np.arange(len(frames)), np.zeros_like(frames)
    for column, values in enumerate(frames.T):
        if (present := ~np.isnan(values)).any():
            bridged[:, column] = np.interp(steps, steps[present], values[present])
    return bridged


def speed_cost(ratios: Floats) -> Floats:
    """Of lengths over the example's. It stops growing, so that a bout may have any length."""
    return _SPEED_COST * np.minimum(np.abs(np.log2(ratios)), _MOST_DOUBLINGS) ** 2


def _relative(course: Floats, offset: Floats, energy: Floats) -> Floats:
    """Divide by the energy of both, or stillness would be near to everything."""
    return (course + _OFFSET_WEIGHT * offset) / (energy + _OFFSET_WEIGHT * offset / 2 + 1e-3)


def _sliding_costs(
    frames: Floats, templates: Sequence[Floats], spectra: Sequence[NDArray], margin: int
) -> Floats:
    """Return the cost of each template, centred on each frame within the margins."""
    from scipy.fft import irfft, rfft

    size, signals = len(frames), np.ascontiguousarray(frames.T)
    missing = np.isnan(signals)
    # Here the trial's mean stands in for a gap. `_costs` has the last word, and skips it.
    signals[missing] = 0
    spectrum = rfft(signals)
    sums = np.cumsum(signals, axis=1)
    squares = np.cumsum(np.einsum("ct,ct->t", signals, signals), dtype=np.float64)
    empty = np.cumsum(missing.all(axis=0))
    costs = np.empty((len(templates), size - 2 * margin), np.float32)
    for row, template, conjugate in zip(costs, templates, spectra, strict=True):
        length, level = len(template), template.mean(axis=0)
        first, stop = margin - length // 2, size - margin - length // 2
        before, last = slice(first - 1, stop - 1), slice(first + length - 1, stop + length - 1)
        totals = sums[:, last] - sums[:, before]
        levels = np.einsum("ct,ct->t", totals, totals) / length**2
        products = irfft((spectrum * conjugate).sum(axis=0), size)[first:stop] / length
        energy = (squares[last] - squares[before]) / length - levels + template.var(axis=0).sum()
        offset = levels - 2 / length * (level @ totals) + level @ level
        row[:] = _relative(energy - 2 * products, offset, energy)
        row[empty[last] - empty[before] > length / 2] = np.inf
    return costs


def _costs(stretches: Floats, template: Floats) -> Floats:
    """Compare stretches of shape (count, frames, features) by the samples that they have."""
    present = ~np.isnan(stretches)
    templates = np.where(present, template, np.float32("nan"))
    levels, wanted = (mean_of_present(each, 1)[:, None] for each in (stretches, templates))
    courses, wanted_courses = np.nan_to_num(stretches - levels), np.nan_to_num(templates - wanted)
    own, other = (np.einsum("ntc,ntc->nt", each, each) for each in (courses, wanted_courses))
    distances = own[:, :, None] + other[:, None] - 2 * courses @ wanted_courses.transpose(0, 2, 1)
    straight = np.einsum("ntt->n", distances)
    course = (_WARPED_SHARE * _warped(distances) + (1 - _WARPED_SHARE) * straight) / len(template)
    offset = np.nansum((levels - wanted) ** 2, axis=(1, 2))
    costs = _relative(np.maximum(course, 0), offset, (own + other).mean(axis=1))
    # What is missing is no evidence for a match, so half of it counts as unrelated.
    inside = _inside(present)
    costs += np.maximum(1 - costs, 0) * (1 - inside.mean(axis=(1, 2))) / 2
    return np.where(inside.any(axis=2).mean(axis=1) > 0.5, costs, np.nan)


def _warped(distances: Floats) -> Floats:
    """Dynamic time warping within a band, for many matrices at once."""
    count, length, _ = distances.shape
    totals = np.full((length + 1, length + 1, count), np.inf, np.float32)
    totals[0, 0] = 0
    for row in range(length):
        for column in range(max(row - _WARP_FRAMES, 0), min(row + _WARP_FRAMES + 1, length)):
            aside = np.minimum(totals[row, column + 1], totals[row + 1, column])
            cheapest = np.minimum(totals[row, column], aside)
            totals[row + 1, column + 1] = distances[:, row, column] + cheapest
    return totals[-1, -1]
