"""Score any settings once for all subjects, as sums that each fold adds up its own share of."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from annotations.core.names import name_key
from annotations.core.time import US_PER_S
from annotations.labels.track import Track
from evaluation.scoring import Score
from evaluation.scoring.classes import unify
from evaluation.scoring.segmenting import Runs, segment
from evaluation.scoring.tables import Events, Segments, TruthEvents
from evaluation.scoring.tally import totals
from evaluation.scoring.terms import (
    CORRECT,
    NULL_INDEX,
    PARTS,
    SERIOUS_PARTS,
    TIMING_PARTS,
    UNPARTNERED,
    Place,
)
from evaluation.tuning.postprocessing.pipeline import TRIAL_US, Pipeline
from evaluation.tuning.postprocessing.settings import Settings

Numbers = NDArray[np.float64]

_SHIFTED = len(PARTS)
"""The column of shifted boundaries between two activities. They are also under substitution."""
_BY_CLASS = ("hit_us", "true_us", "predicted_us", "true", "predicted", "correct", "found", "false")
_S_PER_HOUR = 3600
_REMEMBERED = 2000


def _ratio(part: np.ndarray, whole: Numbers) -> Numbers:
    return part / np.maximum(whole, 1e-9)


@dataclass(frozen=True, eq=False)
class Tallies:
    """Sums along the last axis, and the measures that they give for each index of the others."""

    sums: NDArray[np.int64]
    classes: Sequence[str]

    def _of(self, name: str) -> Numbers:
        """Shape (…, activities)."""
        first = _SHIFTED + 1 + _BY_CLASS.index(name) * len(self.classes)
        return self.sums[..., first + 1 : first + len(self.classes)].astype(np.float64)

    def _only(self, activity: str, name: str) -> Numbers:
        is_it = [name_key(each) == name_key(activity) for each in self.classes[1:]]
        return self._of(name)[..., is_it].sum(axis=-1)

    @cached_property
    def duration_us(self) -> Numbers:
        return self.sums[..., :_SHIFTED].sum(axis=-1)

    def share(self, *parts: str) -> Numbers:
        columns = [PARTS.index(part) for part in parts]
        return _ratio(self.sums[..., columns].sum(axis=-1), self.duration_us)

    @property
    def serious(self) -> Numbers:
        return self.share(*SERIOUS_PARTS)

    @property
    def shifted(self) -> Numbers:
        return _ratio(self.sums[..., _SHIFTED], self.duration_us)

    @property
    def timing(self) -> Numbers:
        """The share of time in shifted boundaries, those between two activities included."""
        return self.share(*TIMING_PARTS) + self.shifted

    @cached_property
    def macro_f1(self) -> Numbers:
        both = self._of("true_us") + self._of("predicted_us")
        return _ratio(_ratio(2 * self._of("hit_us"), both).sum(axis=-1), (both > 0).sum(axis=-1))

    @property
    def event_f1(self) -> Numbers:
        """Of the events that are found one to one: not fragmented, merged, deleted or inserted."""
        both = self._of("true") + self._of("predicted")
        return _ratio(2 * self._of("correct").sum(axis=-1), both.sum(axis=-1))

    @property
    def miscount(self) -> Numbers:
        """By how many events the activities' counts are off, as a share of both sides' events."""
        true, predicted = self._of("true"), self._of("predicted")
        return _ratio(np.abs(true - predicted).sum(axis=-1), (true + predicted).sum(axis=-1))

    def f1(self, activity: str) -> Numbers:
        both = self._only(activity, "true_us") + self._only(activity, "predicted_us")
        return _ratio(2 * self._only(activity, "hit_us"), both)

    def caught(self, activity: str) -> Numbers:
        """The share of its true events that raise an alarm. One alarm catches one at most."""
        alarms = self._only(activity, "predicted") - self._only(activity, "false")
        found = np.minimum(self._only(activity, "found"), alarms)
        return _ratio(found, self._only(activity, "true"))

    def false_alarms_per_hour(self, activity: str) -> Numbers:
        return _ratio(self._only(activity, "false"), self.duration_us / US_PER_S / _S_PER_HOUR)


class Scorer:
    """Holds the truth beside a pipeline, and remembers what each of the settings scored."""

    def __init__(
        self, pipeline: Pipeline, truths: Sequence[Track], groups: Sequence[int], blocks: int = 1
    ) -> None:
        """`groups` numbers each trial's subject. Each has a row of sums for each block of time."""
        self.pipeline, self.blocks = pipeline, blocks
        self.rows = (max(groups) + 1) * blocks
        self._groups = np.array(groups)
        self._durations_us = np.array([max(o.labels.duration_us, 1) for o in pipeline.outputs])
        self.classes, (self._recoding, *recodings) = unify(
            [pipeline.classes, *(truth.names for truth in truths)]
        )
        placed = [(truth, position * TRIAL_US) for position, truth in enumerate(truths)]
        self._truth = Runs(
            np.concatenate([truth.starts_us + zero for truth, zero in placed]),
            np.concatenate([truth.ends_us + zero for truth, zero in placed]),
            np.concatenate([own[t.codes] for own, t in zip(recodings, truths, strict=True)]),
        )
        self._known = np.concatenate([truth.known + zero for truth, zero in placed])
        self.sums = lru_cache(maxsize=_REMEMBERED)(self._sums)

    def tallies(self, settings: Settings) -> Tallies:
        return Tallies(self.sums(settings).sum(axis=0), self.classes)

    def score(self, settings: Settings) -> Score:
        """Score all trials as one, which is quicker than one by one and adds up to the same."""
        scored_us = np.array([np.diff(self._known).sum()])
        return Score(self.classes, ("",), scored_us, *self._segmented(settings))

    def _segmented(self, settings: Settings) -> tuple[Segments, TruthEvents, Events]:
        starts, codes = self.pipeline.runs(settings)
        events = np.flatnonzero(codes > NULL_INDEX)
        predicted = Runs(starts[events], starts[events + 1], self._recoding[codes[events]])
        return segment(self._truth, predicted, self._known)

    def _row(self, times_us: NDArray[np.int64]) -> NDArray[np.int64]:
        trial, inside_us = np.divmod(times_us, TRIAL_US)
        block = np.minimum(inside_us * self.blocks // self._durations_us[trial], self.blocks - 1)
        return self._groups[trial] * self.blocks + (block + trial) % self.blocks

    def _sums(self, settings: Settings) -> NDArray[np.int64]:
        """Shape (rows, sums)."""
        segments, true_events, predicted_events = self._segmented(settings)
        row, lengths = self._row(segments.start_us), segments.length_us
        shape = (self.rows, len(self.classes))
        at_edges = (segments.truth_place >= Place.START) & (segments.predicted_place >= Place.START)
        is_shifted = at_edges & (segments.part == PARTS.index("substitution"))
        true = self._row(true_events.start_us), true_events.label
        alarms = self._row(predicted_events.start_us), predicted_events.label
        return np.hstack(
            [
                totals((row, segments.part), (self.rows, len(PARTS)), lengths),
                totals((row,), (self.rows,), lengths * is_shifted)[:, None],
                totals((row, segments.truth), shape, lengths * (segments.cell < 0)),
                totals((row, segments.truth), shape, lengths),
                totals((row, segments.predicted), shape, lengths),
                totals(true, shape),
                totals(alarms, shape),
                totals(true, shape, true_events.outcome == CORRECT),
                totals(true, shape, true_events.outcome != UNPARTNERED),
                totals(alarms, shape, predicted_events.outcome == UNPARTNERED),
            ]
        )
