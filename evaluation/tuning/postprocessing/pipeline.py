"""Apply settings to a model's output. No truth is in sight here."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from annotations.core.time import US_PER_S
from annotations.labels.track import Track
from evaluation.predictions.probabilities import Probabilities
from evaluation.scoring.classes import unify
from evaluation.scoring.terms import NULL_INDEX
from evaluation.tuning.postprocessing.runs import (
    OUTSIDE,
    ClassRuns,
    bridge_gaps,
    drop_short,
    joined,
    shift_edges,
)
from evaluation.tuning.postprocessing.settings import LABELS, Settings
from evaluation.tuning.postprocessing.steps import Steps
from harweb.errors import InputError

TRIAL_US = 2**46
"""Trials lie this far apart on one time axis, so that each remedy treats all in one go."""


@dataclass(frozen=True, eq=False)
class ModelOutput:
    """What a model made of one trial."""

    labels: Track
    probabilities: Probabilities | None = None


def apply(settings: Settings, output: ModelOutput) -> Track:
    """Return the post-processed labels. They depend on these two values alone."""
    return Pipeline([output]).tracks(settings)[0]


class Pipeline:
    """Several trials' outputs, made ready to try many settings on."""

    def __init__(self, outputs: Sequence[ModelOutput]) -> None:
        if any(each.labels.duration_us >= TRIAL_US for each in outputs):
            raise InputError(
                "A prediction lasts for years. Count its times from the trial's start."
            )
        self.outputs = outputs
        names = [each.labels.names for each in outputs]
        names += [each.probabilities.names for each in outputs if each.probabilities]
        self.classes = unify(names)[0]
        self.activities = self.classes[1:]
        self._decoded = lru_cache(maxsize=256)(self._decode)

    @cached_property
    def has_probabilities(self) -> bool:
        """A trial that is NULL throughout needs none."""
        lacking = [each for each in self.outputs if each.probabilities is None]
        return len(lacking) < len(self.outputs) and not any(len(each.labels) for each in lacking)

    def _codes(self, names: Sequence[str]) -> np.ndarray:
        return unify([self.classes, names])[1][1]

    @cached_property
    def labels(self) -> ClassRuns:
        starts, codes = [np.array([-1])], [np.array([OUTSIDE])]
        for position, output in enumerate(self.outputs):
            track = output.labels
            edges = np.column_stack([track.starts_us, track.ends_us]).clip(0, track.duration_us)
            own = np.full(edges.shape, NULL_INDEX)
            own[:, 0] = self._codes(track.names)[track.codes]
            starts.append(np.r_[0, edges.ravel(), track.duration_us] + position * TRIAL_US)
            codes.append(np.r_[NULL_INDEX, own.ravel(), OUTSIDE])
        return joined(np.concatenate(starts), np.concatenate(codes))

    @cached_property
    def steps(self) -> Steps:
        return self._steps(
            [each.probabilities or Probabilities.of_track(each.labels) for each in self.outputs]
        )

    @cached_property
    def _label_steps(self) -> Steps:
        return self._steps([Probabilities.of_track(each.labels) for each in self.outputs])

    def _steps(self, trials: Sequence[Probabilities]) -> Steps:
        starts = [each.edges_us + position * TRIAL_US for position, each in enumerate(trials)]
        starts_us = np.concatenate([[-1], *starts])
        values = np.full((len(self.classes) + 1, len(starts_us)), np.nan, dtype=np.float32)
        first = values[OUTSIDE, 0] = 1
        for each in trials:
            end = first + len(each.values)
            values[np.r_[NULL_INDEX, self._codes(each.names)], first:end] = each.values.T
            values[OUTSIDE, end], first = 1, end + 1
        return Steps(starts_us, values)

    def _decode(self, source: str, costs: tuple[float, ...], bias: tuple[float, ...]) -> ClassRuns:
        if source == LABELS and not any(costs):
            return self.labels
        steps = self._label_steps if source == LABELS else self.steps
        return steps.decode(np.array(costs), np.array(bias))

    def runs(self, settings: Settings) -> ClassRuns:
        if settings.needs_probabilities and not self.has_probabilities:
            if len(self.activities):
                raise InputError("These settings need probabilities, and the prediction has none.")
            return self.labels

        def of_activities(remedy: str) -> np.ndarray:
            return np.r_[0, settings.by_class(remedy, self.activities)[1:], 0]

        def in_us(remedy: str) -> np.ndarray:
            return np.rint(of_activities(remedy) * US_PER_S).astype(np.int64)

        costs = (*settings.by_class("switch_cost_s", self.activities), 0)
        runs = self._decoded(settings.source, costs, tuple(of_activities("bias")))
        if settings.uses("gap_s"):
            runs = bridge_gaps(runs, in_us("gap_s"))
        if settings.uses("shortest_s"):
            runs = drop_short(runs, in_us("shortest_s"))
        if settings.uses("dip"):
            runs = self.steps.split_at_dips(runs, of_activities("dip"))
        if settings.uses("start_s") or settings.uses("end_s"):
            runs = shift_edges(runs, in_us("start_s"), in_us("end_s"))
        return runs

    def tracks(self, settings: Settings) -> list[Track]:
        starts, codes = self.runs(settings)
        events = np.flatnonzero(codes > NULL_INDEX)
        firsts = np.searchsorted(starts[events], np.arange(1, len(self.outputs)) * TRIAL_US)
        return [
            replace(
                output.labels,
                starts_us=starts[own] % TRIAL_US,
                ends_us=starts[own + 1] % TRIAL_US,
                codes=codes[own] - 1,
                names=self.activities,
            )
            for output, own in zip(self.outputs, np.split(events, firsts), strict=True)
        ]
