"""Notice a sensor that is worn the other way round, and turn its features back.

Half a turn about one axis reverses the other two. That only changes the sign of some features, so
each way of wearing can be tried without reading the samples again.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from evaluation.recognition.ensemble.columns import Column, Floats, Numbers

Turns = Mapping[str, str]
"""Placement → the axis about which it is turned by half."""

_FEWEST_STEPS = 25
_MOST_STEPS = 300
_MARGIN = 0.12


def signs(columns: Sequence[Column], turns: Turns) -> NDArray[np.float32]:
    """The factors that make, or undo, these turns."""
    reversals = [
        len(set(column.signed_by) - {turns[column.placement]}) if column.placement in turns else 0
        for column in columns
    ]
    return np.where(np.array(reversals) % 2, -1, 1).astype(np.float32)


@dataclass(frozen=True, eq=False)
class Habits:
    """How each class usually looks, by medians, which a few turned trials do not move."""

    columns: tuple[Column, ...]
    medians: Floats
    spreads: Floats

    @classmethod
    def fit(cls, values: Floats, classes: Numbers, columns: Sequence[Column]) -> Self:
        overall = np.nanstd(values, axis=0) + 1e-9
        filled = np.where(np.isnan(values), np.nanmean(values, axis=0), values)
        groups = [filled[classes == code][:_MOST_STEPS] for code in np.unique(classes)]
        medians = np.array([np.median(group, axis=0) for group in groups])
        spreads = [np.median(np.abs(g - m), axis=0) for g, m in zip(groups, medians, strict=True)]
        return cls(tuple(columns), medians, 2 * np.array(spreads) + 0.2 * overall)

    def find_turns(self, values: Floats) -> Turns:
        """Name the placements that fit the training data clearly better when turned."""
        turns = {}
        for placement in sorted({column.placement for column in self.columns if column.signed_by}):
            gains = self.gains(values, placement)
            if gains and max(gains.values()) > _MARGIN:
                turns[placement] = max(gains, key=gains.__getitem__)
        return turns

    def gains(self, values: Floats, placement: str) -> dict[str, float]:
        """By axis, how much a half turn raises the log likelihood of a signed feature."""
        own = np.array([column.placement == placement for column in self.columns])
        signed = own & [bool(column.signed_by) for column in self.columns]
        values = values[np.isfinite(values[:, signed]).any(axis=1)]
        if len(values) < _FEWEST_STEPS:
            return {}
        values = values[:: -(-len(values) // _MOST_STEPS)]
        unsigned_fit = self._fit(values, own & ~signed)
        turned = {axis: values * signs(self.columns, {placement: axis}) for axis in "xyz"}
        best = {
            axis: (unsigned_fit + self._fit(rows, signed)).max(axis=1)
            for axis, rows in (turned | {"": values}).items()
        }
        count = np.isfinite(values[:, signed]).sum(axis=1)
        return {axis: float(np.mean((best[axis] - best[""]) / count)) for axis in "xyz"}

    def _fit(self, values: Floats, used: NDArray[np.bool_]) -> Floats:
        """The log likelihood of each row under each class, with Student's heavy tails."""
        spreads = self.spreads[:, used]
        distances = (values[:, None, used] - self.medians[:, used]) / spreads
        return -np.nansum(2 * np.log1p(distances**2) + np.log(spreads), axis=2)
