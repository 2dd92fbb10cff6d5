"""Choose settings on some subjects, one remedy at a time, taking only what validation supports."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from evaluation.tuning.postprocessing.candidates import Candidates
from evaluation.tuning.postprocessing.goals import Goal
from evaluation.tuning.postprocessing.settings import PROBABILITIES, Settings
from evaluation.tuning.postprocessing.tallies import Numbers, Scorer, Tallies

_SHARED_CONFIDENCE = 0.85
_OWN_CONFIDENCE = 0.95
"""Higher, since there are many activities and so many chances to be lucky."""
_CONFIDENCE_OF_FEW = {1: 0.985, 2: 0.95}
"""By the number of subjects. Blocks of one person's time are more alike than people are."""
_SLACK = 0.003
"""How far a guarded measure may rise, its margin of error included."""
_FEWEST_FOR_OWN = 5
"""How many subjects it takes to give activities settings of their own."""
_LEAST_GAIN = 0.003
"""As a share of the loss."""
_OWN_REMEDIES = ("bias", "switch_cost_s", "shortest_s", "gap_s")
_CATCHING_REMEDIES = ("bias", "switch_cost_s", "gap_s", "shortest_s")


@dataclass(frozen=True, eq=False)
class Search:
    scorer: Scorer
    candidates: Candidates
    goal: Goal
    groups: Sequence[int]
    """The subjects to choose on. No other's sums are read."""

    @cached_property
    def _rows(self) -> np.ndarray:
        """Those that have any scored time."""
        blocks = self.scorer.blocks
        rows = (np.array(self.groups, dtype=int)[:, None] * blocks + np.arange(blocks)).ravel()
        return rows[self._tallies(self.scorer.sums(Settings())[rows]).duration_us > 0]

    @cached_property
    def _subjects(self) -> int:
        return len(set(self._rows // self.scorer.blocks))

    @cached_property
    def _confidence(self) -> float:
        return _CONFIDENCE_OF_FEW.get(self._subjects, _SHARED_CONFIDENCE)

    def _tallies(self, sums: np.ndarray) -> Tallies:
        return Tallies(sums, self.scorer.classes)

    def _loss(self, sums: np.ndarray) -> Numbers:
        # Rounded, so that a class which only other subjects have cannot tip a tie.
        return self.goal.loss(self._tallies(sums)).round(10)

    def run(self) -> Settings:
        now = Settings()
        if len(self._rows) < 2:
            return now
        for stage in self.candidates.shared():
            # How a model leans differs from person to person, so one cannot speak for all.
            tried = [each for each in stage(now) if self._subjects > 1 or not each.uses("bias")]
            now = self._best(now, tried, self._confidence)[0]
        if self.goal.activity:
            for remedy in _CATCHING_REMEDIES * 2:
                tried = self._own(now, self.goal.activity, remedy, wide=True)
                now = self._best(now, tried, self._confidence)[0]
        elif self._subjects >= _FEWEST_FOR_OWN:
            now = self._by_activity(now)
        return now

    def _own(self, now: Settings, activity: str, remedy: str, wide: bool = False) -> list[Settings]:
        values = self.candidates.own_values(now, activity, remedy, wide)
        now = replace(now, source=PROBABILITIES) if remedy == "bias" else now
        return [now.changed(activity, **{remedy: value}) for value in values]

    def _by_activity(self, now: Settings) -> Settings:
        """Judge each change against the same settings, so that folds can share the scoring.

        Then take the changes in order of their gains, while each still gains.
        """
        found = []
        for activity in self.candidates.activities:
            for remedy in _OWN_REMEDIES:
                best, gain = self._best(now, self._own(now, activity, remedy), _OWN_CONFIDENCE)
                if gain:
                    found.append((-gain, activity, remedy, best.get(remedy, activity)))
        for _, activity, remedy, value in sorted(found):
            now = self._best(now, [now.changed(activity, **{remedy: value})], _OWN_CONFIDENCE)[0]
        return now

    def _best(
        self, now: Settings, tried: Sequence[Settings], confidence: float
    ) -> tuple[Settings, float]:
        """Return the settings whose gain over `now` has the best lower bound, and that bound.

        `now` stays unless the bound is worth having, no guarded measure is worse than it was
        untuned, and choosing without each subject in turn gains on the subjects left out.
        """
        options = [now, *tried]
        sums = np.array([self.scorer.sums(each)[self._rows] for each in options])
        whole = sums.sum(axis=1)
        without = whole[:, None] - sums
        loss, losses_without = self._loss(whole), self._loss(without)
        gain = loss[0] - loss - _margin(losses_without[0] - losses_without, confidence)
        is_safe = self._is_safe(whole, without)
        is_safe[0] = True
        best = int(np.where(is_safe, gain, -np.inf).argmax())
        if gain[best] <= _LEAST_GAIN * loss[0]:
            return now, 0
        chosen_without = np.where(is_safe[:, None], losses_without, np.inf).argmin(axis=0)
        left_out = sums[chosen_without, np.arange(len(self._rows))].sum(axis=0)
        return (options[best], float(gain[best])) if self._loss(left_out) < loss[0] else (now, 0)

    @cached_property
    def _untuned(self) -> tuple[Numbers, Numbers]:
        sums = self.scorer.sums(Settings())[self._rows]
        whole = sums.sum(axis=0, keepdims=True)
        guarded = self.goal.guarded
        return guarded(self._tallies(whole)), guarded(self._tallies((whole - sums)[None]))

    def _is_safe(self, whole: np.ndarray, without: np.ndarray) -> np.ndarray:
        rise = self.goal.guarded(self._tallies(whole)) - self._untuned[0]
        rises_without = self.goal.guarded(self._tallies(without)) - self._untuned[1]
        worst = rise + _margin(rises_without, _SHARED_CONFIDENCE)
        return np.asarray((worst.round(10) <= _SLACK).all(axis=0))


def _margin(leaving_one_out: Numbers, confidence: float) -> Numbers:
    """The one-sided margin of error of a pooled measure, by the jackknife along the last axis."""
    from scipy.special import stdtrit

    count = leaving_one_out.shape[-1]
    return stdtrit(count - 1, confidence) * np.sqrt(count - 1) * leaving_one_out.std(axis=-1)
