"""A score under other names for its classes."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np

from annotations.core.spans import unite
from annotations.labels.track import Track
from evaluation.scoring.pooling import pool
from evaluation.scoring.result import Score
from evaluation.scoring.scorers import score_tracks
from evaluation.scoring.terms import NULL_INDEX


def renamed(score: Score, names: Mapping[str, str]) -> Score:
    """Score the same time again with classes renamed. Two that take one name become one class."""
    classes = tuple(names.get(name, name) for name in score.classes)
    if classes == score.classes:
        return score
    edges = np.searchsorted(score.segments.trial, np.arange(len(score.trials) + 1))
    trials = []
    for first, end in pairwise(edges):
        own = score.segments.take(slice(first, end))
        known = unite(np.column_stack([own.start_us, own.end_us]))
        sides = (
            Track(own.start_us[named], own.end_us[named], codes[named], classes, 0, known)
            for codes in (own.truth, own.predicted)
            for named in [codes != NULL_INDEX]
        )
        trials.append(score_tracks(next(sides), next(sides)))
    return replace(pool(trials), trials=score.trials, unsampled_us=score.unsampled_us)
