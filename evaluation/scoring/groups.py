"""The headline measures of every subject or trial at once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from evaluation.scoring.result import Score
from evaluation.scoring.statistics import Spread, spread
from evaluation.scoring.tally import totals
from evaluation.scoring.terms import PARTS, RIGHT_PARTS, SERIOUS_PARTS

HEADLINES = ("accuracy", "serious_error_level", "macro_f1")


def headline_spread(values: Mapping[str, float]) -> Spread:
    """Return the mean over subjects of a headline measure. Each of those runs from 0 to 1."""
    return spread(values.values(), bounds=(0, 1))


@dataclass(frozen=True, eq=False)
class Groups:
    """A score's trials, gathered under names. Undefined ratios are NaN."""

    score: Score
    of_trials: Sequence[str]
    """Each trial's group."""

    @cached_property
    def names(self) -> list[str]:
        return list(dict.fromkeys(self.of_trials))

    @cached_property
    def _of_segments(self) -> NDArray[np.intp]:
        position = {name: index for index, name in enumerate(self.names)}
        of_trials = np.array([position[name] for name in self.of_trials], dtype=np.intp)
        return of_trials[self.score.segments.trial]

    @cached_property
    def parts_us(self) -> NDArray[np.int64]:
        """Shape (groups, parts): each group's breakdown."""
        segments = self.score.segments
        shape = len(self.names), len(PARTS)
        return totals((self._of_segments, segments.part), shape, segments.length_us)

    @cached_property
    def shifted_boundary_us(self) -> NDArray[np.int64]:
        segments = self.score.segments
        lengths = segments.length_us * segments.is_shifted_boundary
        return totals((self._of_segments,), (len(self.names),), lengths)

    def share(self, parts: Sequence[str]) -> NDArray[np.float64]:
        chosen = self.parts_us[:, [PARTS.index(part) for part in parts]]
        return _divide(chosen.sum(axis=1), self.parts_us.sum(axis=1))

    def macro_f1(self) -> NDArray[np.float64]:
        segments, activities = self.score.segments, self.score.activities
        shape = len(self.names), len(self.score.classes), 2
        match = segments.truth == segments.predicted
        true, predicted = (
            totals((self._of_segments, codes, match), shape, segments.length_us)[:, activities]
            for codes in (segments.truth, segments.predicted)
        )
        f1 = _divide(2 * true[..., 1], (true + predicted).sum(axis=2))
        return _divide(np.nansum(f1, axis=1), np.isfinite(f1).sum(axis=1))

    def measure(self, name: str) -> dict[str, float]:
        """Return a headline measure, or a part's share, for each group where it is defined."""
        parts = {"accuracy": RIGHT_PARTS, "serious_error_level": SERIOUS_PARTS}
        values = self.macro_f1() if name == "macro_f1" else self.share(parts.get(name, [name]))
        pairs = zip(self.names, values.tolist(), strict=True)
        return {group: value for group, value in pairs if not np.isnan(value)}


def _divide(parts: np.ndarray, wholes: np.ndarray) -> NDArray[np.float64]:
    return np.divide(parts, wholes, out=np.full(parts.shape, np.nan), where=wholes > 0)
