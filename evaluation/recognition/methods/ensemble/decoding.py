"""How votes become events, and the choice of it by validation."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from evaluation.recognition.decoding.step_scores import event_f1, macro_f1
from evaluation.recognition.decoding.viterbi import Transitions
from evaluation.recognition.features.columns import Floats
from evaluation.recognition.methods.ensemble.soft_voting import joint_vote
from evaluation.recognition.methods.ensemble.validation import Validation

EQUAL_VOTES = (1 / 3, 1 / 3, 1 / 3)
_VOTE_WEIGHTS = (
    EQUAL_VOTES,
    (0.7, 0.15, 0.15),
    (0.15, 0.7, 0.15),
    (0.15, 0.15, 0.7),
    (0.0, 0.5, 0.5),
)
_BALANCES = (-0.25, 0.0, 0.25, 0.5)
_SMOOTHINGS = (0.03, 0.06, 0.125, 0.25, 0.5, 1.0, 2.0, 4.0)
_EVENTS_WEIGHT = 0.1
_LEAST_GAIN = 0.001


@dataclass(frozen=True)
class Decoding:
    smoothing: float
    balance: float = 0.0
    """Each probability is divided by its class's share of the time, to this power."""
    vote_weights: tuple[float, ...] = EQUAL_VOTES


@dataclass(frozen=True)
class Choice:
    """A decoding, and what speaks for it."""

    decoding: Decoding
    held_out: str = ""
    """What validation held out. Empty if there was too little to validate on."""
    macro_f1: float | None = None
    plain_macro_f1: float | None = None
    """With equal votes, no balance and a smoothing of 1."""


def balance(probabilities: Floats, class_shares: Floats, power: float) -> Floats:
    """Favour rare classes, or with a negative power common ones."""
    if not power:
        return probabilities
    odds = probabilities * (class_shares**-power).astype(np.float32)
    return odds / odds.sum(axis=-1, keepdims=True)


def usual_decoding(step_s: float) -> Decoding:
    """What validation starts from, and what stands if there is none."""
    return Decoding(min(_SMOOTHINGS, key=lambda each: abs(each - 1.25 * step_s)), 0.25)


def choose_decoding(
    validation: Validation | None,
    transitions: Transitions,
    step_s: float,
    class_shares: Floats,
    activities: NDArray[np.bool_],
) -> Choice:
    """Take the best by macro F1 and event F1. Leaving the usual decoding must pay."""
    usual = usual_decoding(step_s)
    if validation is None:
        return Choice(usual)
    truth, smoothings = validation.classes.T, np.array(_SMOOTHINGS)
    merits, scores = {}, {}
    for weights in _VOTE_WEIGHTS:
        joint = joint_vote(validation.votes, weights).astype(np.float32).swapaxes(0, 1)
        for power in _BALANCES:
            balanced = balance(joint, class_shares, power)[:, None]
            paths = transitions.decode(balanced, step_s, smoothings[:, None]).swapaxes(0, 1)
            for smoothing, path in zip(_SMOOTHINGS, paths, strict=True):
                decoding = Decoding(smoothing, power, weights)
                judged = truth, path, validation.weights, activities
                scores[decoding] = macro_f1(*judged)
                merits[decoding] = (
                    scores[decoding]
                    + _EVENTS_WEIGHT * event_f1(*judged)
                    - _LEAST_GAIN * _distance(decoding, usual)
                )
    best = max(merits, key=merits.__getitem__)
    return Choice(best, validation.held_out, scores[best], scores[Decoding(1.0)])


def _distance(first: Decoding, second: Decoding) -> float:
    """In places on the lists of candidates."""
    return (
        abs(_SMOOTHINGS.index(first.smoothing) - _SMOOTHINGS.index(second.smoothing))
        + abs(_BALANCES.index(first.balance) - _BALANCES.index(second.balance))
        + 2 * (first.vote_weights != second.vote_weights)
    )
