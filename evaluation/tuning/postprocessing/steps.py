"""The remedies that weigh each step's probabilities: decoding, and splitting at dips."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from annotations.core.time import US_PER_S
from evaluation.scoring.terms import NULL_INDEX
from evaluation.tuning.postprocessing.runs import OUTSIDE, ClassRuns, Microseconds, joined

_FLOOR = 0.01
"""Added to each probability, so that no single step can rule a class out."""
_CERTAIN = np.log((1 + _FLOOR) / _FLOOR)
"""The log odds of a certain answer. A second of that is the unit of the cost of switching."""
_TICKS_PER_S = 40_000
"""Scores are whole numbers, so that a trial decodes alike in any company."""
_LONGEST_STEP_S = 4000
_NEVER = -(2**29)
_CHUNK = 96


@dataclass(frozen=True, eq=False)
class Steps:
    """The steps of trials that lie end to end, with one step of `OUTSIDE` around each."""

    starts_us: Microseconds
    probabilities: NDArray[np.float32]
    """Shape (classes + 1, steps). `OUTSIDE` is last. NaN where a class cannot be."""

    @cached_property
    def lengths_us(self) -> Microseconds:
        return np.diff(self.starts_us, append=self.starts_us[-1] + 1)

    @cached_property
    def _log_odds(self) -> NDArray[np.float32]:
        return (np.log((self.probabilities + _FLOOR) / (1 + _FLOOR)) / _CERTAIN).astype(np.float32)

    @cached_property
    def _chunks(self) -> tuple[NDArray[np.int32], NDArray[np.float32]]:
        """Each step's score and its weight, in shape (step of a chunk, classes, chunks)."""
        ticks = np.minimum(self.lengths_us / US_PER_S, _LONGEST_STEP_S) * _TICKS_PER_S
        scores = np.nan_to_num(np.rint(self._log_odds * ticks), nan=_NEVER)
        return _chunked(scores.astype(np.int32)), _chunked(ticks[None].astype(np.float32))

    def decode(self, switch_cost_s: np.ndarray, bias: np.ndarray) -> ClassRuns:
        """Viterbi, where entering a class has a cost and `bias` adds to its log odds."""
        scores, ticks = self._chunks
        leaning = (bias / _CERTAIN).astype(np.float32)
        if leaning.any():
            scores = scores + (ticks * leaning[:, None]).astype(np.int32)
        floors = -np.rint(switch_cost_s * _TICKS_PER_S).astype(np.int32)[:, None]
        firsts, codes = _backtrack(_forward(scores, floors), floors, len(self.starts_us))
        codes[codes == len(bias) - 1] = OUTSIDE
        starts_us = self.starts_us[firsts]
        starts_us[1:] += self._crossings_us(firsts[1:], codes[:-1], codes[1:], leaning)
        return joined(starts_us, codes)

    def _crossings_us(
        self, firsts: np.ndarray, before: np.ndarray, after: np.ndarray, bias: np.ndarray
    ) -> Microseconds:
        """How far from the edge between two steps the evidence for their classes crosses."""
        steps = firsts - np.array([[1], [0]])
        lead = self._log_odds[before, steps] - self._log_odds[after, steps]
        lead = np.nan_to_num(lead + (bias[before] - bias[after]))
        earlier, later = np.maximum(lead[0], 1e-4), np.maximum(-lead[1], 1e-4)
        reach_us = 0.45 * self.lengths_us[steps].min(axis=0)
        return np.rint((earlier - later) / (earlier + later) * reach_us).astype(np.int64)

    def split_at_dips(self, runs: ClassRuns, dip: np.ndarray) -> ClassRuns:
        """Give the runner-up the steps that fall under `dip` of the peaks on either side."""
        run = np.searchsorted(runs.starts_us, self.starts_us + self.lengths_us // 2, "right") - 1
        codes = runs.codes[run]
        own = np.nan_to_num(self.probabilities[codes, np.arange(len(run))]).astype(np.float64)
        # Lifting each run above the one before makes the running maximum start afresh in it.
        own, lift = np.rint(own * 1e6), run * 2e6
        left = np.maximum.accumulate(own + lift) - lift
        right = np.maximum.accumulate((own - lift)[::-1])[::-1] + lift
        dips = np.flatnonzero((codes > NULL_INDEX) & (own < dip[codes] * np.minimum(left, right)))
        if not len(dips):
            return runs
        rivals = np.nan_to_num(self.probabilities[:-1, dips], nan=-1)
        rivals[codes[dips], np.arange(len(dips))] = -1
        starts_us = np.r_[runs.starts_us, self.starts_us[dips + 1], self.starts_us[dips]]
        order = np.argsort(starts_us, kind="stable")
        return joined(starts_us[order], np.r_[runs.codes, codes[dips], rivals.argmax(0)][order])


def _chunked(values: np.ndarray) -> np.ndarray:
    padded = np.pad(values, ((0, 0), (0, -values.shape[1] % _CHUNK)), mode="edge")
    return np.ascontiguousarray(padded.reshape(len(values), -1, _CHUNK).transpose(2, 0, 1))


def _forward(scores: NDArray[np.int32], floors: NDArray[np.int32]) -> NDArray[np.int32]:
    """Return by how much the best path into each class trails the best of all, at each step.

    All chunks run side by side from a guess. Those whose guess was wrong then run again from the
    end of the chunk before, until they meet their last run. Paths soon forget how they began, so
    this is exact and takes little more than one chunk's worth of NumPy calls.
    """
    trails = np.empty_like(scores)
    entries = np.zeros(scores.shape[1:], dtype=np.int32)
    state = entries
    for step, row in enumerate(scores):
        state = np.maximum(state, floors, out=trails[step])
        state += row
        state -= state.max(axis=0)
    while len(wrong := np.flatnonzero((entries[:, 1:] != trails[-1, :, :-1]).any(axis=0)) + 1):
        state = entries[:, wrong] = trails[-1][:, wrong - 1]
        for step, row in enumerate(scores):
            state = np.maximum(state, floors) + row.take(wrong, axis=1)
            state -= state.max(axis=0)
            is_new = (state != trails[step].take(wrong, axis=1)).any(0) if step % 8 == 7 else None
            trails[step][:, wrong] = state
            if is_new is not None:
                wrong, state = wrong[is_new], state[:, is_new]
                if not len(wrong):
                    break
    return trails


def _backtrack(
    trails: NDArray[np.int32], floors: NDArray[np.int32], steps: int
) -> tuple[NDArray[np.intp], NDArray[np.int32]]:
    """Return the first step and the class of each run, jumping from one change to the last."""
    is_behind = (trails < floors).transpose(1, 2, 0).tobytes()
    width = len(is_behind) // len(floors)
    firsts, codes, step = [], [], steps - 1
    while step >= 0:
        code = int(trails[step % _CHUNK, :, step // _CHUNK].argmax())
        row = code * width
        step = max(is_behind.rfind(1, row, row + step) - row, -1)
        firsts.append(step + 1)
        codes.append(code)
    return np.array(firsts[::-1]), np.array(codes[::-1], dtype=np.int32)
