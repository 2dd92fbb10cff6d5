"""Unit quaternions (w, x, y, z) along the last axis, where q and −q are the same orientation.

A quaternion rotates the sensor's frame into a world frame whose z axis is vertical.
"""

import numpy as np
from numpy.typing import NDArray

from evaluation.recognition.features.decomposition import unit

Quaternions = NDArray[np.float64]

_KMEANS_ROUNDS = 50


def distances(first: Quaternions, second: Quaternions) -> NDArray[np.float64]:
    """Return arccos |q1·q2| between every row of `first` and every row of `second`."""
    return np.arccos(np.minimum(np.abs(first @ second.T), 1.0))


def nearest(quaternions: NDArray[np.floating], alphabet: Quaternions) -> NDArray[np.intp]:
    return np.abs(quaternions @ alphabet.T).argmax(axis=1)


def without_heading(quaternions: Quaternions) -> Quaternions:
    """Take out the rotation about the vertical, and keep the tilt."""
    w, x, y, z = quaternions.T
    level = np.hypot(w, z)
    # Exactly upside down, heading and tilt cannot be told apart: call it half a turn about x.
    inverted = level < 1e-9
    divisor = np.where(inverted, 1.0, level)
    tilt_x = np.where(inverted, 1.0, (w * x + z * y) / divisor)
    return np.column_stack([level, tilt_x, (w * y - z * x) / divisor, 0 * level])


def means(quaternions: Quaternions, groups: NDArray[np.intp], count: int) -> Quaternions:
    """Return each group's leading eigenvector of the mean of q qᵀ; NaN for an empty group."""
    scatter = np.zeros((count, 4, 4))
    for row, column in zip(*np.tril_indices(4), strict=True):
        products = quaternions[:, row] * quaternions[:, column]
        scatter[:, row, column] = np.bincount(groups, products, minlength=count)
    leading = np.linalg.eigh(scatter, UPLO="L").eigenvectors[:, :, -1]
    leading[np.bincount(groups, minlength=count) == 0] = np.nan
    return leading


def uniform_alphabet(symbols: int, rng: np.random.Generator) -> Quaternions:
    """Spread symbols evenly over all orientations, whatever the data."""
    return trained_alphabet(unit(rng.normal(size=(200 * symbols, 4))), symbols, rng)


def trained_alphabet(
    quaternions: Quaternions, symbols: int, rng: np.random.Generator
) -> Quaternions:
    """Run k-means under `distances` and `means`. Data with few distinct values gets fewer."""
    alphabet = _far_apart(quaternions, symbols, rng)
    members = np.full(len(quaternions), -1)
    for _ in range(_KMEANS_ROUNDS):
        previous, members = members, nearest(quaternions, alphabet)
        if np.array_equal(previous, members):
            break
        moved = means(quaternions, members, len(alphabet))
        alphabet = np.where(np.isnan(moved), alphabet, moved)
    return alphabet


def _far_apart(quaternions: Quaternions, count: int, rng: np.random.Generator) -> Quaternions:
    """Choose starting symbols as k-means++ does."""
    chosen = [int(rng.integers(len(quaternions)))]
    squared = np.full(len(quaternions), np.inf)
    while len(chosen) < count:
        squared = np.minimum(squared, distances(quaternions, quaternions[chosen[-1:]])[:, 0] ** 2)
        if squared.max() < 1e-12:
            break
        chosen.append(int(rng.choice(len(quaternions), p=squared / squared.sum())))
    return quaternions[chosen]
