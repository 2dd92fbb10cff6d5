"""Training rows, and their augmentation by subject offsets and rotation jitter."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evaluation.recognition.features.columns import Floats, Numbers


@dataclass(frozen=True, eq=False)
class AugmentedRows:
    inputs: Floats
    classes: Numbers
    """Every number from 0 to the highest is there."""
    weights: Floats
    trials: Numbers
    jitter: Floats
    """How the first inputs of some moments would change if the sensors were worn differently."""
    nearest_jitter: Numbers
    """For each row, the jitter of a moment close to it."""

    @cached_property
    def centres(self) -> Floats:
        """Each class's mean."""
        return group_means(self.inputs, self.classes)

    @cached_property
    def subject_offsets(self) -> Floats:
        """Each trial's mean of each class, less that class's overall mean."""
        count = len(self.centres)
        groups = self.trials * count + self.classes
        return group_means(self.inputs, groups) - self.centres[np.unique(groups) % count]

    def subset(self, rows: Numbers) -> "AugmentedRows":
        """A copy of some rows, with their classes numbered anew."""
        used, nearest = np.unique(self.nearest_jitter[rows], return_inverse=True)
        classes = np.unique(self.classes[rows], return_inverse=True)[1]
        return AugmentedRows(
            self.inputs[rows],
            classes,
            self.weights[rows],
            self.trials[rows],
            self.jitter[used],
            nearest,
        )

    def augment(
        self, rows: Numbers, offset_scale: float, jitter_scale: float, random: np.random.Generator
    ) -> Floats:
        """Add to each row a random amount of any subject offset, and of its own jitter."""
        of_offset, of_jitter = random.standard_normal((2, len(rows), 1), dtype=np.float32)
        augmented = self.subject_offsets[random.integers(len(self.subject_offsets), size=len(rows))]
        augmented *= offset_scale * of_offset
        augmented += self.inputs[rows]
        jitter = self.jitter[self.nearest_jitter[rows]]
        augmented[:, : jitter.shape[1]] += jitter * (jitter_scale * of_jitter)
        return augmented


def group_means(rows: Floats, groups: Numbers) -> Floats:
    return np.array([rows[groups == group].mean(axis=0) for group in np.unique(groups)])
