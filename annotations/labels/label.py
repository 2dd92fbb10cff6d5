"""What a label file holds, whatever its format. Time is integer microseconds."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import chain
from typing import NamedTuple, Self

from annotations.core.names import name_key
from harweb.errors import InputError

MODEL_LABELLED = "model-labelled"


class Label(NamedTuple):
    """An activity from `start_us` up to `end_us`, in microseconds. With no length, a marker.

    >>> Label(500_000, 2_000_000, "walk", tier="posture").name
    'walk'
    """

    start_us: int
    end_us: int
    name: str
    tier: str = ""
    row: int | None = None
    """The line of the file, counted from 1, where the format has lines."""
    trial: str = ""
    """The recording, in a file that covers several."""
    by_model: bool = False
    """Whether it is model-labelled: a person at most accepted it."""


@dataclass(frozen=True)
class LabelFile:
    """All that a label file holds. Make one with `of`.

    >>> file = LabelFile.of([Label(0, 2_000_000, "walk"), Label(5, 5, "clap")])
    >>> len(file.labels), len(file.markers), file.end_us
    (1, 1, 2000000)
    """

    labels: tuple[Label, ...] = ()
    """In the file's order. They may overlap, and may name NULL."""
    markers: tuple[Label, ...] = ()
    """Point labels, which are kept but not scored."""
    duration_us: int | None = None
    clock: bool = False
    """Whether times count from 1970 and not from the recording's start."""
    time_of_day: bool = False
    """Whether times were spelled h:mm:ss, which may count from midnight."""
    rate_hz: float | None = None
    """The frames per second with which to write one label per frame."""
    format: str = ""
    warnings: tuple[str, ...] = ()
    may_count_samples: bool = False
    """Whether times that were read as seconds could be sample numbers."""

    @classmethod
    def of(cls, rows: Iterable[Label]) -> Self:
        """Sort rows into labels and markers by their length."""
        labels: list[Label] = []
        markers: list[Label] = []
        for row in rows:
            if row.end_us < row.start_us:
                raise InputError(
                    f"{row.name!r} ends before it starts. Correct the times or, if the second "
                    "one is a length, head its column 'duration'.",
                    row=row.row,
                )
            (labels if row.end_us > row.start_us else markers).append(row)
        return cls(tuple(labels), tuple(markers))

    @property
    def rows(self) -> list[Label]:
        """Labels and markers together, in order of time."""
        return sorted(chain(self.labels, self.markers), key=lambda row: row[:2])

    @property
    def tiers(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(row.tier for row in chain(self.labels, self.markers)))

    @property
    def trials(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(row.trial for row in chain(self.labels, self.markers)))

    @property
    def end_us(self) -> int:
        ends = (row.end_us for row in chain(self.labels, self.markers))
        return max(max(ends, default=0), self.duration_us or 0)

    def only(self, *, tier: str | None = None, trial: str | None = None) -> Self:
        def chosen(row: Label) -> bool:
            same_tier = tier is None or name_key(row.tier) == name_key(tier)
            return same_tier and trial in (None, row.trial)

        labels, markers = filter(chosen, self.labels), filter(chosen, self.markers)
        return replace(self, labels=tuple(labels), markers=tuple(markers))

    def shifted(self, zero_us: int) -> Self:
        """Count time from `zero_us`."""

        def shift(rows: tuple[Label, ...]) -> tuple[Label, ...]:
            return tuple(Label(row[0] - zero_us, row[1] - zero_us, *row[2:]) for row in rows)

        labels, markers = shift(self.labels), shift(self.markers)
        return replace(self, labels=labels, markers=markers, clock=False, time_of_day=False)
