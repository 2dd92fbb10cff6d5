"""One recording's prediction, in whichever form it came. Time is integer microseconds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from annotations.core.names import name_key
from annotations.core.spans import unite
from annotations.labels.label import Label, LabelFile
from annotations.labels.overlap import resolve_overlaps
from annotations.labels.times import frame_us
from annotations.labels.track import NULL, Track
from evaluation.predictions.column_choice import ColumnChoice
from evaluation.predictions.probabilities import Probabilities, adds_up
from evaluation.scoring.classes import factorise
from harweb.errors import InputError

Renaming = Mapping[str, str | None]
"""What each predicted class stands for. None is NULL."""

_ROUNDING = 1e-3
"""How far a probability may stray outside 0 to 1, or a window's length from the others'."""
_LONGEST_US = 2**58


@dataclass(frozen=True, eq=False)
class ImportedPrediction:
    """Stretches of time in order, which do not overlap."""

    starts_us: NDArray[np.int64]
    ends_us: NDArray[np.int64]
    classes: tuple[str, ...]
    values: np.ndarray
    """Each stretch's index into `classes`, or its probabilities in shape (stretches, classes)."""
    is_stepwise: bool = False
    """Whether it answers frame by frame, and so should cover its whole trial."""
    origin: LabelFile = field(default_factory=LabelFile)
    """Holds no labels, but says which clock the times are on."""
    column: ColumnChoice = field(default_factory=ColumnChoice)
    beside: "ImportedPrediction | None" = None
    """The probabilities that stood beside its labels. They are not scored, but tuning uses them."""

    @classmethod
    def of_labels(cls, labels: Sequence[Label], overlap: str | None = None) -> Self:
        """Take intervals. Those of one length that overlap are sliding windows."""
        edges = np.array([label[:2] for label in labels], dtype=np.int64).reshape(-1, 2)
        if not overlap and _are_sliding_windows(edges):
            codes, classes = factorise([label.name for label in labels])
            return cls.of_windows(edges[:, 0], edges[:, 1], classes, codes)
        kept = resolve_overlaps((label._replace(tier="") for label in labels), overlap)
        edges = np.array([label[:2] for label in kept], dtype=np.int64).reshape(-1, 2)
        codes, classes = factorise([label.name for label in kept])
        return cls(edges[:, 0], edges[:, 1], classes, codes)

    @classmethod
    def of_windows(
        cls, starts_us: ArrayLike, ends_us: ArrayLike, classes: Sequence[str], values: np.ndarray
    ) -> Self:
        """Where two windows overlap, each instant goes to the one whose centre is nearer."""
        edges = np.array([starts_us, ends_us], dtype=np.int64)
        order = np.argsort(edges.sum(axis=0), kind="stable")
        starts, ends = edges[:, order]
        doubled_centres = starts + ends
        cuts = (doubled_centres[:-1] + doubled_centres[1:]) // 4
        overlaps = ends[:-1] > starts[1:]
        ends[:-1] = np.where(overlaps, cuts, ends[:-1])
        starts[1:] = np.where(overlaps, cuts, starts[1:])
        ends = np.maximum.accumulate(np.maximum(starts, ends))
        starts[1:] = np.maximum(starts[1:], ends[:-1])
        return cls(starts, ends, tuple(classes), values[order])

    @classmethod
    def of_steps(
        cls, starts_us: ArrayLike, step_us: float, classes: Sequence[str], values: np.ndarray
    ) -> Self:
        """Each answer holds until the next, and the last for one step."""
        starts = np.asarray(starts_us, dtype=np.int64)
        ends = np.append(starts[1:], starts[-1:] + round(step_us))
        return cls(starts, ends, tuple(classes), values, is_stepwise=True)

    @classmethod
    def at_rate(cls, rate_hz: float | None, classes: Sequence[str], values: np.ndarray) -> Self:
        step_us = frame_us(rate_hz)
        if len(values) * step_us > _LONGEST_US:
            raise InputError(f"At {rate_hz:g} Hz these frames would last for ages. Check the rate.")
        return cls.of_steps(np.rint(np.arange(len(values)) * step_us), step_us, classes, values)

    def centred(self, step_us: float, window_us: int | None) -> Self:
        """Read each step as the start of a window, whose answer holds around its centre."""
        if not window_us or not len(self.starts_us):
            return self
        shift_us = round((window_us - step_us) / 2)
        starts, ends = self.starts_us + shift_us, self.ends_us + shift_us
        starts[0] -= shift_us
        ends[-1] += shift_us
        return replace(self, starts_us=starts, ends_us=ends)

    def shifted(self, zero_us: int) -> Self:
        starts_us, ends_us = self.starts_us - zero_us, self.ends_us - zero_us
        beside = self.beside and self.beside.shifted(zero_us)
        return replace(self, starts_us=starts_us, ends_us=ends_us, beside=beside)

    @property
    def span_us(self) -> tuple[int, int] | None:
        return (int(self.starts_us[0]), int(self.ends_us[-1])) if len(self.starts_us) else None

    @property
    def has_probabilities(self) -> bool:
        return self.values.ndim == 2

    @property
    def is_one_of_many(self) -> bool:
        """Whether its probabilities add up to 1, so that the likeliest class is its answer."""
        return self.has_probabilities and adds_up(self.values)

    @property
    def own_threshold(self) -> float:
        """The threshold that gives the model's own answer."""
        return 0.0 if self.is_one_of_many else 0.5

    def probabilities(self, renaming: Renaming, duration_us: int) -> Probabilities | None:
        """Return them under the classes' new names, if it has any."""
        if not self.has_probabilities:
            return self.beside.probabilities(renaming, duration_us) if self.beside else None
        by_key = {name_key(name): target for name, target in renaming.items()}
        names = [by_key.get(name_key(name), name) for name in self.classes]
        return Probabilities.of_steps(self.starts_us, self.ends_us, names, self.values, duration_us)

    def tracks(
        self, renaming: Renaming, duration_us: int, thresholds: Sequence[float]
    ) -> list[Track]:
        """Return a track a threshold. The likeliest class wins if it reaches that, and else NULL.

        Classes that are renamed alike add their probabilities. Time with no answer is NULL.
        """
        names = sorted({name for each in self.classes if (name := renaming[each]) is not None})
        code_of = {name: code for code, name in enumerate(names)}
        recoding = np.array([code_of.get(renaming[each] or "", NULL) for each in self.classes])
        if not self.has_probabilities:
            return [self._track(recoding[self.values], names, duration_us)] * len(thresholds)
        targets = np.unique(recoding)
        summed = self.values @ (recoding[:, None] == targets)
        likeliest = targets[summed.argmax(axis=1)]
        # Rounding lets 0.1 + 0.2, or a float32 0.7, count as the threshold that it was meant as.
        peaks = summed.max(axis=1).round(6)
        return [
            self._track(
                np.where((peaks >= each) & (peaks > 0), likeliest, NULL), names, duration_us
            )
            for each in thresholds
        ]

    def _track(self, codes: np.ndarray, names: Sequence[str], duration_us: int) -> Track:
        starts, ends = (np.clip(edges, 0, duration_us) for edges in (self.starts_us, self.ends_us))
        kept = (codes != NULL) & (ends > starts)
        starts, ends, codes = starts[kept], ends[kept], codes[kept].astype(np.int32)
        opens = np.ones(len(codes), dtype=bool)
        opens[1:] = (codes[1:] != codes[:-1]) | (starts[1:] != ends[:-1])
        known = unite([0, duration_us])
        closes = np.roll(opens, -1)
        return Track(starts[opens], ends[closes], codes[opens], tuple(names), duration_us, known)


def _are_sliding_windows(edges: NDArray[np.int64]) -> bool:
    """The last window may be cut short by the recording's end."""
    if len(edges) < 3:
        return False
    starts, ends = edges[np.argsort(edges[:, 0], kind="stable")].T
    lengths = (ends - starts)[:-1]
    is_even = np.ptp(lengths) <= max(10 * _ROUNDING * lengths.max(), 2)
    return bool(is_even and np.diff(starts).all() and np.mean(ends[:-1] > starts[1:]) > 0.5)


def checked_probabilities(
    values: np.ndarray, classes: Sequence[str], rows: Sequence[int] | None = None
) -> NDArray[np.float64]:
    """A missing probability counts as 0. `rows` are the file's lines, where it has lines."""
    values = np.asarray(values, dtype=np.float64)
    values = np.where(np.isnan(values), 0, values)
    outside = np.argwhere((values < -_ROUNDING) | (values > 1 + _ROUNDING))
    if len(outside):
        step, column = outside[0].tolist()
        raise InputError(
            f"{values[step, column]:g}, for {classes[column]!r}, is no probability. Give numbers "
            "from 0 to 1, as a softmax does, and leave out columns that are not classes.",
            row=rows[step] if rows else step + 1,
        )
    return values
