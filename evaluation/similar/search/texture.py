"""Rhythmic or steady activity of any length, found by what each moment of it is like.

Every short window is compared with the example's windows. A hit is a run of close ones that stands
out from what comes before and after it.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from annotations.signals.recording import Recording
from evaluation.similar.search.candidates import Candidates, Query, best, candidates
from evaluation.similar.search.frames import Floats, FrameReader, mean_of_present

_STEP_US = 125_000
_SHORTEST_WINDOW, _LONGEST_WINDOW = 8, 16
"""In frames."""
_BLOCK = 4096
_BACKGROUND_WINDOWS = 600
_EXAMPLE_WINDOWS = 100
_WINDOWS_TO_DESCRIBE = 8
_SHRINKAGE = 0.3
"""One example understates how much its kind varies, so it gets this of the trial's variance."""
_LEAST_VARIANCE = 0.05
"""Of a feature, which is about what chance gives in one window."""
_LEVELS = np.linspace(0.05, 0.95, 19)
_FLANK_WEIGHT = 0.7
_CONTRAST_WEIGHT = 0.45
_FLOOR = 0.01
"""Of a sensor's usual power. It is added to all powers, so that noise at rest says nothing."""
_RIDGE = 0.5


@dataclass(frozen=True, eq=False)
class Profile:
    """How close each step of a trial is to the example, from 0 to 1."""

    closeness: Floats
    step_us: float
    window: int

    def propose(self, count: int) -> Candidates:
        starts, stops = _runs(self.closeness, self.window).T
        found = candidates(starts * self.step_us, stops * self.step_us, np.zeros(len(starts)))
        found["score"] = self.scores(found)
        return best(found, count)

    def scores(self, found: Candidates) -> Floats:
        """Return logarithms. Part of a bout has close flanks; what spills over has a low mean."""
        sums, total = np.r_[0, np.cumsum(self.closeness)], len(self.closeness)
        starts = np.clip(np.rint(found["start_us"] / self.step_us).astype(int), 0, total - 1)
        stops = np.clip(np.rint(found["end_us"] / self.step_us).astype(int), starts + 1, total)
        flank = np.clip((stops - starts) // 2, self.window, 4 * self.window)
        inside = (sums[stops] - sums[starts]) / (stops - starts) + 1e-3
        before = (sums[starts] - sums[np.maximum(starts - flank, 0)]) / flank
        after = (sums[np.minimum(stops + flank, total)] - sums[stops]) / flank
        outside = (np.maximum(before, after) + (before + after) / 2) / 2
        contrast = np.maximum(1 - _FLANK_WEIGHT * outside / inside, 0.05)
        return np.log(np.minimum(inside, 1)) + _CONTRAST_WEIGHT * np.log(contrast)


class TextureMatcher:
    def __init__(self, query: Query) -> None:
        self._query, recording = query, query.recording
        self._step_us = max(min(_STEP_US, query.length_us / _SHORTEST_WINDOW), query.period_us)
        frames = query.length_us / self._step_us
        self._window = int(np.clip(frames / 4, _SHORTEST_WINDOW, _LONGEST_WINDOW))
        self._reader = FrameReader(query.sensors, self._step_us, recording.duration_us)

        inside_us = self._spread_over(query.start_us, query.end_us, _EXAMPLE_WINDOWS)
        anywhere_us = self._spread_over(0, recording.duration_us, _BACKGROUND_WINDOWS)
        means, variances = self._read(recording, np.r_[inside_us, anywhere_us], self._window)
        self._level = np.nan_to_num(mean_of_present(means, (0, 1)))
        self._floor = self._noise_floor(means, variances)

        windows = self._features(means, variances)[:, 0]
        example = windows[:_EXAMPLE_WINDOWS]
        centre = mean_of_present(example, 0)
        own = mean_of_present((example - centre) ** 2, 0)
        usual = mean_of_present((windows - mean_of_present(windows, 0)) ** 2, 0)
        self._usable = (np.isnan(example).mean(axis=0) < 0.5) & (usual > 1e-6)
        self._centre = centre[self._usable]
        self._scale = 1 / np.sqrt(own + _SHRINKAGE * usual + _LEAST_VARIANCE)[self._usable]
        if self.has_samples:
            background = np.nan_to_num(self._standardised(windows[_EXAMPLE_WINDOWS:]))
            self._unrelated = max(float(np.mean(background**2)), 1.0)
            self._direction = _discriminant(background)

    @property
    def has_samples(self) -> bool:
        return bool(self._usable.any())

    def scan(self, recording: Recording) -> "Profile":
        total = max(round(recording.duration_us / self._step_us), 1)
        closeness = np.zeros(total)
        for first in range(0, total, _BLOCK):
            size = min(_BLOCK, total - first)
            start_us = np.array([(first + 0.5 - self._window / 2) * self._step_us])
            means, variances = self._read(recording, start_us, size + self._window - 1)
            windows = self._standardised(self._features(means, variances)[0])
            closeness[first : first + size] = self._closeness(windows)
        return Profile(closeness, self._step_us, self._window)

    def describe(self, recording: Recording, found: Candidates) -> Floats:
        starts_us = self._spread_over(found["start_us"], found["end_us"], _WINDOWS_TO_DESCRIBE)
        windows = self._features(*self._read(recording, starts_us.ravel(), self._window))
        return mean_of_present(self._standardised(windows).reshape(*starts_us.shape, -1), 0)

    def _noise_floor(self, means: Floats, variances: Floats) -> Floats:
        swings = means - mean_of_present(means, 1)[:, None]
        power = np.nan_to_num(mean_of_present(variances + swings**2, (0, 1)))
        owners = self._reader.owners
        shared = (np.bincount(owners, power) / np.bincount(owners))[owners]
        return (_FLOOR * shared + (1e-4 * self._level) ** 2 + 1e-20).astype(np.float32)

    def _closeness(self, windows: Floats) -> Floats:
        """By distance from the example, and along what best tells it from the trial at large."""
        missing = np.isnan(windows).mean(axis=1)
        windows = np.nan_to_num(windows)
        distance = np.mean(windows**2, axis=1) / self._unrelated + missing / 2
        along = np.maximum(windows @ self._direction + missing / 2, 0)
        return np.where(missing < 1, np.exp(-(distance + along) / 2), 0)

    def _spread_over(self, start_us: NDArray | int, end_us: NDArray | int, count: int) -> Floats:
        """Return the starts of windows that evenly cover a stretch, or each of many."""
        last_us = np.maximum(end_us - self._window * self._step_us, start_us)
        return np.linspace(start_us, last_us, count)

    def _read(self, recording: Recording, starts_us: Floats, count: int) -> tuple[Floats, Floats]:
        frames_us = starts_us[:, None] + np.arange(count) * self._step_us
        return self._reader.read(recording, frames_us, self._step_us)

    def _standardised(self, windows: Floats) -> Floats:
        return (windows[..., self._usable] - self._centre) * self._scale

    def _features(self, means: Floats, variances: Floats) -> Floats:
        """Per window: each channel's level, its power in three bands, and how neighbours agree."""
        window, floor = self._window, self._floor
        means = means - self._level
        level = _moving_mean(means, window)
        slow = np.maximum(_moving_mean(means**2, window) - level**2, 0) + floor
        medium = _moving_mean(np.diff(means, axis=1) ** 2, window - 1) + floor
        fast = _moving_mean(variances, window) + floor
        owners = self._reader.owners
        pairs = np.array(
            [
                (a, b)
                for a in range(len(owners))
                for b in (a + 1, a + 2)
                if owners[a] in owners[b : b + 1]
            ],
            dtype=np.intp,
        )
        one, other = pairs.reshape(-1, 2).T
        together = _moving_mean(means[..., one] * means[..., other], window)
        together -= level[..., one] * level[..., other]
        correlation = together / (np.sqrt(slow[..., one]) * np.sqrt(slow[..., other]))
        powers = np.log(slow), np.log(fast), np.log(medium / slow)
        return np.concatenate([level * np.sqrt(_FLOOR / floor), *powers, correlation], axis=-1)


def _discriminant(background: Floats) -> Floats:
    """Linear discriminant analysis: the example, at the origin, scores 0 and the background 1."""
    away = background.mean(axis=0)
    covariance = np.atleast_2d(np.cov(background.T))
    ridge = _RIDGE * np.trace(covariance) / len(away) + 1e-6
    direction = np.linalg.solve(covariance + ridge * np.eye(len(away)), away)
    # In a trial that is all of the example's kind, the direction is chance and must stay short.
    return (direction / max(direction @ away, 0.5)).astype(np.float32)


def _moving_mean(frames: Floats, window: int) -> Floats:
    """Along the second axis, of the frames that are there. NaN unless over half of them are."""

    def sums(values: Floats) -> Floats:
        count = values.shape[1] - window + 1
        total = values[:, :count].copy()
        for first in range(1, window):
            total += values[:, first : first + count]
        return total

    missing = np.isnan(frames)
    if not missing.any():
        return sums(frames) / window
    counts = sums((~missing).astype(np.float32))
    return sums(np.where(missing, 0, frames)) / np.where(counts > window / 2, counts, np.nan)


def _runs(closeness: Floats, window: int) -> NDArray[np.intp]:
    """Return the (start, stop) of each run above any level, with and without its short dips."""
    found = [np.empty((0, 2), np.intp)]
    for level in _LEVELS:
        runs = np.flatnonzero(np.diff(closeness > level, prepend=False, append=False))
        starts, stops = runs[::2], runs[1::2]
        if len(starts):
            apart = starts[1:] - stops[:-1] > window
            found.append(np.column_stack([starts, stops]))
            found.append(np.column_stack([starts[np.r_[True, apart]], stops[np.r_[apart, True]]]))
    starts, stops = np.vstack(found).T
    keys = np.unique((starts * (len(closeness) + 1) + stops)[stops - starts >= window * 0.75])
    return np.column_stack(np.divmod(keys, len(closeness) + 1))
