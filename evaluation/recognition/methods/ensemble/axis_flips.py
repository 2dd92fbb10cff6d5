"""Detect a sensor that is worn the other way round, and undo its axis flips.

Rotating by 180° about one axis reverses the other two, and a device with other conventions may
reverse one or all three. That only changes the sign of some features, so each flip can be tried
without reading the samples again.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from evaluation.recognition.features.columns import Column, Floats, Numbers

AxisFlips = Mapping[str, str]
"""Placement → its axes that are reversed."""

_FEWEST_STEPS = 25
_MOST_STEPS = 200
_MARGINS = dict.fromkeys(["xy", "xz", "yz"], 0.08) | dict.fromkeys(["x", "y", "z", "xyz"], 0.12)
"""How much better a flip must fit. No rotation gives a mirror image, so those are less likely."""


def signs(columns: Sequence[Column], flips: AxisFlips) -> NDArray[np.float32]:
    """The factors that make, or undo, these flips."""
    if not flips:
        return np.ones(len(columns), dtype=np.float32)
    negated = [_negates(column.signed_by, flips.get(column.placement, "")) for column in columns]
    return np.where(negated, -1, 1).astype(np.float32)


def _negates(signed_by: str, reversed_axes: str) -> bool:
    return sum(axis in reversed_axes for axis in signed_by) % 2 == 1


@dataclass(frozen=True, eq=False)
class FlipDetector:
    """How each class usually looks, by medians, which a few flipped trials do not move."""

    columns: tuple[Column, ...]
    medians: Floats
    spreads: Floats

    @classmethod
    def fit(cls, values: Floats, classes: Numbers, columns: Sequence[Column]) -> Self:
        overall = np.nanstd(values, axis=0) + np.float32(1e-9)
        imputed = np.where(np.isnan(values), np.nanmean(values, axis=0), values)
        groups = [_spread_out(imputed[classes == code]) for code in np.unique(classes)]
        medians = np.array([np.median(group, axis=0) for group in groups])
        spreads = [np.median(np.abs(g - m), axis=0) for g, m in zip(groups, medians, strict=True)]
        return cls(tuple(columns), medians, 2 * np.array(spreads) + 0.2 * overall)

    def find_flips(self, values: Floats) -> AxisFlips:
        """Name the placements that fit the training data clearly better when flipped."""
        flips = {}
        for placement in sorted({column.placement for column in self.columns if column.signed_by}):
            gains = self.gains(values, placement)
            surplus = {"": 0.0} | {axes: gain - _MARGINS[axes] for axes, gain in gains.items()}
            if best := max(surplus, key=surplus.__getitem__):
                flips[placement] = best
        return flips

    def gains(self, values: Floats, placement: str) -> dict[str, float]:
        """By reversed axes, how much undoing them raises a signed feature's log likelihood."""
        own = np.array([column.placement == placement for column in self.columns])
        signed = own & [bool(column.signed_by) for column in self.columns]
        usable = np.flatnonzero(np.isfinite(values[:, signed]).any(axis=1))
        if len(usable) < _FEWEST_STEPS:
            return {}
        values = values[_spread_out(usable)]
        as_worn = self._fit(values, signed)
        change = self._fit(-values, signed) - as_worn
        total = as_worn.sum(axis=2) + self._fit(values, own & ~signed).sum(axis=2)
        count = np.isfinite(values[:, signed]).sum(axis=1)
        signed_by = [self.columns[at].signed_by for at in np.flatnonzero(signed)]

        def gain(axes: str) -> float:
            negated = np.array([_negates(each, axes) for each in signed_by], dtype=np.float32)
            return float(np.mean(((total + change @ negated).max(1) - total.max(1)) / count))

        return {axes: gain(axes) for axes in _MARGINS}

    def _fit(self, values: Floats, used: NDArray[np.bool_]) -> Floats:
        """Log likelihoods by row, class and column, with Student's heavy tails. 0 where missing."""
        spreads, values = self.spreads[:, used], values[:, None, used]
        distances = (np.nan_to_num(values) - self.medians[:, used]) / spreads
        return -(2 * np.log1p(distances**2) + np.log(spreads)) * np.isfinite(values)


def _spread_out(rows: NDArray[Any]) -> NDArray[Any]:
    return rows[:: -(-len(rows) // _MOST_STEPS)]
