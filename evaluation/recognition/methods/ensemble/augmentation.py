"""Training rows, and ways to vary them into rows of people who were never recorded."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evaluation.recognition.features.columns import Floats, Numbers


@dataclass(frozen=True, eq=False)
class Lessons:
    inputs: Floats
    classes: Numbers
    """Every number from 0 to the highest is there."""
    weights: Floats
    trials: Numbers
    slips: Floats
    """How the first inputs of some moments would change if the sensors were worn differently."""
    nearest_slips: Numbers
    """For each row, the slip of a moment close to it."""

    @cached_property
    def centres(self) -> Floats:
        """Each class's mean."""
        return group_means(self.inputs, self.classes)

    @cached_property
    def quirks(self) -> Floats:
        """How each trial's way of doing each class differs from everybody's."""
        count = len(self.centres)
        groups = self.trials * count + self.classes
        return group_means(self.inputs, groups) - self.centres[np.unique(groups) % count]

    def vary(self, rows: Numbers, quirk: float, slip: float, random: np.random.Generator) -> Floats:
        """Add to each row a random amount of anybody's quirk, and of its own slip."""
        of_quirk, of_slip = random.standard_normal((2, len(rows), 1), dtype=np.float32)
        varied = self.quirks[random.integers(len(self.quirks), size=len(rows))]
        varied *= quirk * of_quirk
        varied += self.inputs[rows]
        varied[:, : self.slips.shape[1]] += self.slips[self.nearest_slips[rows]] * (slip * of_slip)
        return varied


def group_means(rows: Floats, groups: Numbers) -> Floats:
    return np.array([rows[groups == group].mean(axis=0) for group in np.unique(groups)])
