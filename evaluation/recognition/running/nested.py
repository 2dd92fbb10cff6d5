"""Nested cross-validation: each fold chooses a sweep's point on its own training trials."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from evaluation.recognition.parameters import Settings
from evaluation.recognition.running.blocks import cut_into_blocks
from evaluation.recognition.running.cropping import cropped
from evaluation.recognition.running.design import Protocol
from evaluation.recognition.running.protocols import Fold, against_the_rest
from evaluation.recognition.running.stages import FoldResult, Stages
from evaluation.scoring import Score, pool, score_tracks
from harweb.errors import InputError

INNER_FOLDS = 3


@dataclass(frozen=True)
class Choice:
    point: int
    """A position among the settings that were offered."""
    macro_f1: float
    """On the inner folds."""


def inner_folds(stages: Stages, settings: Settings, fold: Fold) -> list[Fold]:
    """Split a fold's training trials as it was itself split, or as near to that as they allow."""
    sources, design = stages.sources, stages.design
    subjects: defaultdict[str, list[int]] = defaultdict(list)
    for at in fold.train:
        subjects[sources[at].subject].append(at)
    if len(fold.train) == 1:
        [at] = fold.train
        truth = cropped(stages.training_truth(settings, fold, at), stages.sampled(settings, at))
        blocks = cut_into_blocks(sources[at].name, truth, INNER_FOLDS, design.margin_s)
        return [Fold((at,), (at,), (block, *fold.blocks)) for block in blocks]
    units = list(subjects.values())
    if design.protocol == Protocol.USER_ADAPTED and sources[fold.test[0]].subject in subjects:
        units = [[at] for at in subjects[sources[fold.test[0]].subject]]
    elif len(units) == 1:
        units = [[at] for at in fold.train]
    count = min(len(units), INNER_FOLDS)
    tests = ([at for unit in units[first::count] for at in unit] for first in range(count))
    return against_the_rest(tests, fold.train)


def validate(stages: Stages, runs: Sequence[Settings], fold: Fold) -> list[float | None]:
    """Return each run's macro F1 on the inner folds, or None if it fails on one of them.

    An inner fold on which they all fail, for want of an activity to learn, say, is passed over.
    """
    scores: list[list[Score | None]] = []
    for inner in inner_folds(stages, runs[0], fold):
        row = [
            _score(stages, settings, fold, inner, found) if isinstance(found, FoldResult) else None
            for settings, found in zip(runs, stages.attempted(runs, inner), strict=True)
        ]
        if any(score is not None for score in row):
            scores.append(row)
    columns = ([row[at] for row in scores] for at in range(len(runs)))
    return [
        pool(score for score in column if score is not None).macro_f1
        if column and None not in column
        else None
        for column in columns
    ]


def prepare(stages: Stages, runs: Sequence[Settings], fold: Fold) -> None:
    """Put the inner folds of these runs in the cache. It is for `choose` to report a failure."""
    with suppress(InputError):
        validate(stages, runs, fold)


def _score(
    stages: Stages, settings: Settings, outer: Fold, inner: Fold, found: FoldResult
) -> Score:
    return pool(
        score_tracks(stages.training_truth(settings, outer, at), answer.prediction.track)
        for at, answer in zip(inner.test, found.answers, strict=True)
    )


def choose(stages: Stages, runs: Sequence[Settings], fold: Fold) -> Choice:
    """Take the run with the best macro F1 on the inner folds; of equals, the first."""
    validated = enumerate(validate(stages, runs, fold))
    choices = [Choice(at, macro_f1) for at, macro_f1 in validated if macro_f1 is not None]
    if not choices:
        raise InputError(
            "A fold's training trials are too few to try any point on. Label more of them, or "
            "sweep without choosing in the training folds."
        )
    return max(choices, key=lambda choice: choice.macro_f1)
