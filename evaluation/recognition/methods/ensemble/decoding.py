"""How votes become events, and the choice of it by validation."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from evaluation.recognition.decoding.step_scores import Mask, event_f1, macro_f1
from evaluation.recognition.decoding.viterbi import Transitions
from evaluation.recognition.features.columns import Floats, Numbers
from evaluation.recognition.methods.ensemble.soft_voting import joint_vote
from evaluation.recognition.methods.ensemble.validation import Validation

EQUAL_VOTES = (1 / 3, 1 / 3, 1 / 3)
_VOTE_WEIGHTS = (EQUAL_VOTES, (0.7, 0.15, 0.15), (0.0, 0.5, 0.5))
_BALANCES = (-0.25, 0.0, 0.25, 0.5)
_SMOOTHINGS = (0.03, 0.06, 0.125, 0.25, 0.5, 1.0, 2.0, 4.0)
_EVENTS_WEIGHT = 0.1
_SMOOTHING_PER_S = 0.1
_USUAL_BALANCE = 0.25
# What each place away from the usual decoding must gain, as a share of the errors that remain.
# The more errors there are, the more of any gain is chance.
_SMOOTHING_COST, _BALANCE_COST, _VOTES_COST = 0.015, 0.01, 0.02
_FEWEST_ERRORS = 0.01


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


def usual_decoding(transitions: Transitions, activities: Mask) -> Decoding:
    """What stands unless validation knows better. Brief events can pay less for their changes."""
    briefest_s = 1 / transitions.endings_per_s[activities].max(initial=_SMOOTHING_PER_S)
    nearest = np.abs(np.log(np.array(_SMOOTHINGS) / (_SMOOTHING_PER_S * briefest_s))).argmin()
    return Decoding(_SMOOTHINGS[nearest], _USUAL_BALANCE)


def choose_decoding(
    validation: Validation | None,
    transitions: Transitions,
    step_s: float,
    class_shares: Floats,
    activities: Mask,
) -> Choice:
    """Take the best by macro F1 and event F1, less the cost of leaving the usual decoding."""
    usual = usual_decoding(transitions, activities)
    if validation is None:
        return Choice(usual)
    by_time, by_events = {}, {}
    for decoding, path in _decoded(validation, transitions, step_s, class_shares):
        judged = validation.classes.T, path, validation.weights, activities
        by_time[decoding], by_events[decoding] = macro_f1(*judged), event_f1(*judged)
    errors = max(1 - max(by_time.values()), _FEWEST_ERRORS)

    def merit(each: Decoding) -> float:
        return by_time[each] + _EVENTS_WEIGHT * by_events[each] - errors * _cost(each, usual)

    best = max(by_time, key=merit)
    return Choice(best, validation.held_out, by_time[best], by_time[Decoding(1.0)])


def _decoded(
    validation: Validation, transitions: Transitions, step_s: float, class_shares: Floats
) -> Iterator[tuple[Decoding, Numbers]]:
    """Each candidate with its path, of shape (steps, stretches)."""
    for weights in _VOTE_WEIGHTS:
        joint = joint_vote(validation.votes, weights).astype(np.float32).swapaxes(0, 1)
        for power in _BALANCES:
            balanced = balance(joint, class_shares, power)[:, None]
            paths = transitions.decode(balanced, step_s, np.array(_SMOOTHINGS)[:, None])
            for at, smoothing in enumerate(_SMOOTHINGS):
                yield Decoding(smoothing, power, weights), paths[:, at]


def _cost(chosen: Decoding, usual: Decoding) -> float:
    smoothings = abs(_SMOOTHINGS.index(chosen.smoothing) - _SMOOTHINGS.index(usual.smoothing))
    balances = abs(_BALANCES.index(chosen.balance) - _BALANCES.index(usual.balance))
    votes = chosen.vote_weights != usual.vote_weights
    return _SMOOTHING_COST * smoothings + _BALANCE_COST * balances + _VOTES_COST * votes
