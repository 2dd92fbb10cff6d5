"""A trial's class probabilities over time, and the file that keeps them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from annotations.core.names import NULL_KEYS, name_key
from annotations.labels.track import Track
from harweb.errors import InputError
from harweb.files import atomic_file

FORMAT_VERSION = 1
_SUM_TOLERANCE = 0.05


@dataclass(frozen=True, eq=False)
class Probabilities:
    """Steps that follow each other from the trial's start to its end."""

    edges_us: NDArray[np.int64]
    """Shape (steps + 1,), rising."""
    names: tuple[str, ...]
    values: NDArray[np.float32]
    """Shape (steps, 1 + names). NULL comes first."""

    @classmethod
    def of_steps(
        cls,
        starts_us: NDArray[np.int64],
        ends_us: NDArray[np.int64],
        names: Sequence[str | None],
        values: np.ndarray,
        duration_us: int,
    ) -> Self:
        """Take ordered steps with a column for each name. Time with no answer is NULL.

        Columns of one name add up. Where the classes do not exclude each other, NULL has what
        the likeliest activity leaves.
        """
        values = np.nan_to_num(values).clip(0, 1)
        activities, merged = _merged(names, values)
        if not adds_up(values):
            merged[:, 0] = np.maximum(merged[:, 0], 1 - merged[:, 1:].max(axis=1, initial=0))
        merged[~merged.any(axis=1), 0] = 1
        edges = np.union1d([0, duration_us], np.r_[starts_us, ends_us].clip(0, duration_us))
        # Index -1, before the first step, lands on the padding.
        step = np.searchsorted(starts_us, edges[:-1], side="right") - 1
        step[edges[:-1] >= np.r_[ends_us, 0][step]] = -1
        certain_null = np.eye(1, merged.shape[1], dtype=np.float32)
        return cls(edges, activities, np.vstack([merged.clip(0, 1), certain_null])[step])

    @classmethod
    def of_centres(
        cls,
        centres_us: NDArray[np.int64],
        names: Sequence[str],
        values: np.ndarray,
        duration_us: int,
    ) -> Self:
        """Give each instant the probabilities of the nearest centre."""
        cuts = (centres_us[:-1] + centres_us[1:]) // 2
        edges = np.r_[0, cuts, duration_us][: len(centres_us) + 1].clip(0, duration_us)
        return cls.of_steps(edges[:-1], edges[1:], names, values, duration_us)

    @classmethod
    def of_track(cls, track: Track) -> Self:
        """Take each label as certain."""
        certain = np.eye(len(track.names), dtype=np.float32)[track.codes]
        return cls.of_steps(track.starts_us, track.ends_us, track.names, certain, track.duration_us)

    def renamed(self, names: Mapping[str, str]) -> Self:
        activities, merged = _merged([None, *(names.get(n, n) for n in self.names)], self.values)
        return type(self)(self.edges_us, activities, merged)


def _merged(
    names: Sequence[str | None], values: np.ndarray
) -> tuple[tuple[str, ...], NDArray[np.float32]]:
    """Return the activities in order, and the summed columns of NULL and of each."""
    own = [name if name and name_key(name) not in NULL_KEYS else None for name in names]
    activities = tuple(sorted({name for name in own if name}))
    merged = np.zeros((len(values), 1 + len(activities)), dtype=np.float32)
    for name, column in zip(own, values.T, strict=True):
        merged[:, activities.index(name) + 1 if name else 0] += column
    return activities, merged


def adds_up(probabilities: np.ndarray) -> bool:
    sums = probabilities.sum(axis=1)
    is_near_one = np.abs(sums[sums > 0] - 1) <= _SUM_TOLERANCE
    return probabilities.shape[1] > 1 and bool(is_near_one.all())


def write_probabilities(path: Path, probabilities: Probabilities) -> None:
    with atomic_file(path) as partial, partial.open("wb") as file:
        np.savez_compressed(
            file,
            version=FORMAT_VERSION,
            edges_us=probabilities.edges_us,
            names=np.array(probabilities.names, dtype=str),
            values=probabilities.values,
        )


def read_probabilities(path: Path) -> Probabilities:
    with np.load(path, allow_pickle=False) as stored:
        if stored["version"] > FORMAT_VERSION:
            raise InputError(
                f"These probabilities are stored in format {stored['version']}, and this harweb "
                f"reads up to {FORMAT_VERSION}. Upgrade harweb."
            )
        return Probabilities(stored["edges_us"], tuple(stored["names"].tolist()), stored["values"])
