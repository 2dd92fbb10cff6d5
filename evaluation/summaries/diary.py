"""One trial as bouts that follow each other from its start to its end."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, tzinfo
from enum import StrEnum
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from annotations.core.spans import Spans, contains
from annotations.labels.track import NULL, Track


class Kind(StrEnum):
    """What a stretch of time is, in the order of tables and legends."""

    ACTIVITY = "activity"
    NULL = "null"
    IGNORED = "ignored"
    NOT_DONE = "not_done"
    NOT_PREDICTED = "not_predicted"
    NO_SAMPLES = "no_samples"


class State(NamedTuple):
    kind: Kind
    name: str

    @classmethod
    def of(cls, kind: Kind) -> Self:
        return cls(kind, "NULL" if kind == Kind.NULL else f"({kind.replace('_', ' ')})")

    @property
    def order(self) -> tuple[int, str, str]:
        return list(Kind).index(self.kind), self.name.casefold(), self.name


@dataclass(frozen=True)
class TrialFacts:
    id: int
    subject: str
    name: str
    """SUBJECT/TRIAL."""
    duration_us: int
    attributes: Mapping[str, str] = field(default_factory=dict)
    started_at: datetime | None = None
    zone: tzinfo | None = None
    """Without one, `started_at` is the wall clock, written as UTC."""


@dataclass(frozen=True, eq=False)
class Diary:
    trial: TrialFacts
    edges_us: NDArray[np.int64]
    """Shape (bouts + 1,)."""
    codes: NDArray[np.int64]
    """Each bout's index into `states`."""
    states: tuple[State, ...]
    confidence: NDArray[np.float64]
    """NaN where there is none."""


def diary_of(
    trial: TrialFacts,
    track: Track,
    sampled: Spans,
    done_us: int,
    beyond: Kind = Kind.NOT_DONE,
    confidence: NDArray[np.float64] | None = None,
) -> Diary:
    """Labels of one activity that touch are one bout, and time of another kind ends a bout.

    `beyond` names the time after `done_us`. `confidence` has one value for each label.
    """
    others = (Kind.NULL, Kind.IGNORED, beyond, Kind.NO_SAMPLES)
    names = list(dict.fromkeys(track.names))
    states = (*(State(Kind.ACTIVITY, name) for name in names), *map(State.of, others))
    null, ignored, not_done, no_samples = range(len(names), len(states))
    cuts = (track.starts_us, track.ends_us, track.known.ravel(), sampled.ravel(), [done_us])
    edges = np.unique(np.concatenate([*cuts, [0, trial.duration_us]]).clip(0, trial.duration_us))
    starts = edges[:-1]
    labelled = track.codes_at(starts, names)
    codes = np.select(
        [~contains(sampled, starts), starts >= done_us, labelled == NULL, labelled < 0],
        [no_samples, not_done, null, ignored],
        labelled,
    ).astype(np.int64)
    firsts = np.flatnonzero(np.diff(codes, prepend=-1))
    bout_edges = np.r_[starts[firsts], edges[-1]]
    means = np.full(len(firsts), np.nan)
    if confidence is not None and len(track) and len(firsts):
        own = confidence[np.searchsorted(track.starts_us, starts, side="right") - 1]
        weighted = np.where(codes < null, own, np.nan) * np.diff(edges)
        means = np.add.reduceat(weighted, firsts) / np.diff(bout_edges)
    return Diary(trial, bout_edges, codes[firsts], states, means)
