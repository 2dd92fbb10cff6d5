"""Scores add: put trials together first, and take ratios after."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from evaluation.scoring.classes import unify
from evaluation.scoring.result import Score
from evaluation.scoring.scorers import score
from evaluation.scoring.tables import Events, Segments, TruthEvents
from harweb.errors import InputError


def pool(scores: Iterable[Score] | Mapping[str, Score]) -> Score:
    """Return the score of all the trials together. A mapping's keys name the trials.

    Seconds and counts are added before any ratio is taken, so a long trial weighs more.

    >>> right, wrong = score([(0, 3, "sit")], [(0, 3, "sit")]), score([(0, 1, "sit")], [])
    >>> pool({"s1/a": right, "s2/a": wrong}).accuracy
    0.75
    """
    if isinstance(scores, Mapping):
        scores = [_named(each, str(name)) for name, each in scores.items()]
    parts = list(scores)
    if not parts:
        return score([], []).select(trials=[])
    if len({part.per_class for part in parts}) > 1:
        raise InputError("Scores made per class can be pooled only with others made per class.")
    if any(part.focus is not None for part in parts):
        raise InputError("Pool scores first, and select their activities after.")
    classes, recodings = unify([part.classes for part in parts])
    segments, truth_events, predicted_events = [], [], []
    first_trial = 0
    for part, recoding in zip(parts, recodings, strict=True):
        own, true, predicted = part.segments, part.truth_events, part.predicted_events
        segments.append(
            replace(
                own,
                trial=own.trial + first_trial,
                truth=recoding[own.truth],
                predicted=recoding[own.predicted],
            )
        )
        truth_events.append(
            replace(true, trial=true.trial + first_trial, label=recoding[true.label])
        )
        predicted_events.append(
            replace(predicted, trial=predicted.trial + first_trial, label=recoding[predicted.label])
        )
        first_trial += len(part.trials)
    return Score(
        classes,
        tuple(name for part in parts for name in part.trials),
        np.concatenate([part.scored_us for part in parts]),
        Segments.concatenate(segments),
        TruthEvents.concatenate(truth_events),
        Events.concatenate(predicted_events),
        parts[0].per_class,
        warnings=tuple(warning for part in parts for warning in part.warnings),
        unsampled_us=np.concatenate([part.unsampled_by_trial_us for part in parts]),
    )


def _named(single: Score, name: str) -> Score:
    return replace(single, trials=tuple(f"{name}/{own}" if own else name for own in single.trials))
