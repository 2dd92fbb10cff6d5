"""The labels of one tier over one trial, as arrays.

Time is integer microseconds from the trial's start, and intervals are half-open.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from annotations.core.spans import Spans, contains, unite

NULL = -1
"""The code of known time in which no activity holds."""

UNKNOWN = -2
"""The code of time that is ignored or not done: neither trained on nor scored."""


@dataclass(frozen=True, eq=False)
class Track:
    """Sorted labels that do not overlap. Inside `known`, unlabelled time is NULL."""

    starts_us: NDArray[np.int64]
    ends_us: NDArray[np.int64]
    codes: NDArray[np.int32]
    """Each label's index into `names`."""
    names: tuple[str, ...]
    duration_us: int
    known: Spans
    """The time that is done and not ignored."""

    def __len__(self) -> int:
        return len(self.codes)

    @classmethod
    def from_rows(
        cls, rows: Iterable[tuple[int, int, str]], duration_us: int, known: Spans | None = None
    ) -> Self:
        """Build from (start_us, end_us, name) rows that do not overlap; known throughout."""
        ordered = sorted(rows)
        names = tuple(sorted({name for _, _, name in ordered}))
        code_of = {name: code for code, name in enumerate(names)}
        return cls(
            np.array([start for start, _, _ in ordered], dtype=np.int64),
            np.array([end for _, end, _ in ordered], dtype=np.int64),
            np.array([code_of[name] for _, _, name in ordered], dtype=np.int32),
            names,
            duration_us,
            unite([0, duration_us]) if known is None else known,
        )

    @classmethod
    def from_steps(
        cls, centres_us: ArrayLike, codes: ArrayLike, names: Sequence[str], duration_us: int
    ) -> Self:
        """Give each instant the code of the nearest centre. Negative codes become NULL."""
        centres = np.asarray(centres_us, dtype=np.int64)
        steps = np.maximum(np.asarray(codes, dtype=np.int32), NULL)
        if not len(steps):
            return cls.from_rows([], duration_us)
        changes = np.flatnonzero(steps[1:] != steps[:-1])
        cuts = (centres[changes] + centres[changes + 1]) // 2
        edges = np.clip(np.r_[0, cuts, duration_us], 0, duration_us)
        runs = steps[np.r_[0, changes + 1]]
        keep = (runs != NULL) & (edges[1:] > edges[:-1])
        known = unite([0, duration_us])
        return cls(edges[:-1][keep], edges[1:][keep], runs[keep], tuple(names), duration_us, known)

    def rows(self) -> Iterator[tuple[int, int, str]]:
        names = (self.names[code] for code in self.codes.tolist())
        return zip(self.starts_us.tolist(), self.ends_us.tolist(), names, strict=True)

    def codes_at(
        self, times_us: ArrayLike, names: Sequence[str] | None = None
    ) -> NDArray[np.int32]:
        """Return the code at each instant: an index into `names`, NULL or UNKNOWN.

        `names` defaults to the track's own. An activity that is not among them is UNKNOWN.
        """
        times = np.asarray(times_us, dtype=np.int64)
        code_of = {name: code for code, name in enumerate(self.names if names is None else names)}
        recode = np.array([code_of.get(name, UNKNOWN) for name in self.names], dtype=np.int32)
        # Index -1, before the first label, lands on the padding.
        latest = np.searchsorted(self.starts_us, times, side="right") - 1
        inside = times < np.r_[self.ends_us, 0][latest]
        codes = np.where(inside, np.r_[recode[self.codes], NULL][latest], NULL)
        return np.where(contains(self.known, times), codes, UNKNOWN).astype(np.int32)
