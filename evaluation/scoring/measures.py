"""The measures that are read from time: precision and recall in their kinds, kappa, the SET."""

from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from annotations.core.names import name_key
from annotations.core.time import US_PER_S
from evaluation.scoring.tally import Tally, totals
from evaluation.scoring.terms import (
    BLOCKS,
    CELLS,
    NULL_INDEX,
    PREDICTED_TIMES,
    TRUTH_TIMES,
    Place,
    ratio,
)

if TYPE_CHECKING:
    from evaluation.scoring.result import Score

Ratios = dict[str, float | None]


def mean(values: Iterable[float | None]) -> float | None:
    """Return the mean of the values that are defined."""
    defined = [value for value in values if value is not None]
    return ratio(sum(defined), len(defined))


def precision_recall_f1(hits: float, true: float, predicted: float) -> Ratios:
    return {
        "precision": ratio(hits, predicted),
        "recall": ratio(hits, true),
        "f1": ratio(2 * hits, true + predicted),
    }


def class_ratios(score: "Score", code: int) -> Ratios:
    true, predicted = score.truth_us[code].tolist(), score.predicted_us[code].tolist()
    return precision_recall_f1(true[Place.MATCH], sum(true), sum(predicted))


def macro_means(score: "Score") -> Ratios:
    """Average over the activities present on either side, leaving undefined ratios out."""
    ratios = [class_ratios(score, code) for code in score.activities]
    names = ("precision", "recall", "f1")
    return {f"macro_{name}": mean(each[name] for each in ratios) for name in names}


def class_seconds(score: "Score", code: int) -> dict[str, float]:
    """Divide all time for one class against the rest."""
    lengths = dict(zip(TRUTH_TIMES, score.truth_us[code].tolist(), strict=True))
    lengths |= zip(PREDICTED_TIMES, score.predicted_us[code].tolist(), strict=True)
    lengths["true_negative"] = score.duration_us - sum(lengths.values())
    return {name: length / US_PER_S for name, length in lengths.items()}


def confusion_us(score: "Score") -> tuple[list[int], NDArray[np.int64]]:
    """Return the classes that occur, NULL last, and their matrix with the truth in rows."""
    tally = score.tally
    codes = [*np.setdiff1d(np.r_[tally.truth, tally.predicted], [NULL_INDEX]).tolist(), NULL_INDEX]
    position = np.zeros(len(score.classes), dtype=np.intp)
    position[codes] = np.arange(len(codes))
    indexes = position[tally.truth], position[tally.predicted]
    return codes, totals(indexes, (len(codes), len(codes)), tally.length_us)


def agreement(score: "Score") -> Ratios:
    """Return Cohen's kappa, and the accuracy of always answering the commonest class."""
    true, predicted = score.truth_us.sum(axis=1).tolist(), score.predicted_us.sum(axis=1).tolist()
    whole, right = score.duration_us, int(score.truth_us[:, Place.MATCH].sum())
    by_chance = sum(a * b for a, b in zip(true, predicted, strict=True))
    return {
        "kappa": ratio(right * whole - by_chance, whole * whole - by_chance),
        "baseline_accuracy": ratio(max(true), whole),
    }


def detection(score: "Score") -> dict[str, Any]:
    """Score any activity against NULL; the *correct* ratios also ask for the right class."""
    tally = score.tally
    # Of a class that is out of focus only errors are left, so its time is no ratio's whole.
    in_focus = np.array([score.in_focus(code) for code in range(len(score.classes))])
    true_us = tally.length_us * in_focus[tally.truth]
    predicted_us = tally.length_us * in_focus[tally.predicted]
    is_true, is_predicted = tally.truth != NULL_INDEX, tally.predicted != NULL_INDEX
    is_right = tally.truth == tally.predicted

    def share(lengths_us: np.ndarray, whole: np.ndarray, part: np.ndarray) -> float | None:
        return ratio(int(lengths_us[whole & part].sum()), int(lengths_us[whole].sum()))

    return {
        "specificity": share(true_us, ~is_true, is_right),
        "negative_predictive_value": share(predicted_us, ~is_predicted, is_right),
        "detection": {
            "precision": share(predicted_us, is_predicted, is_true),
            "recall": share(true_us, is_true, is_predicted),
            "false_positive_rate": share(true_us, ~is_true, is_predicted),
        },
        "correct_precision": share(predicted_us, is_predicted, is_right),
        "correct_recall": share(true_us, is_true, is_right),
    }


def major_and_minor(score: "Score", parents: Mapping[str, str]) -> dict[str, Any]:
    """Split the wrong time: a substitution inside one parent group is minor, the rest major."""
    parent_of = {name_key(name): name_key(parent) for name, parent in parents.items()}
    groups = np.array([parent_of.get(name_key(name), "") for name in score.classes])
    tally = score.tally
    wrong = tally.truth != tally.predicted
    related = (groups[tally.truth] == groups[tally.predicted]) & (groups[tally.truth] != "")
    return {
        name: {"seconds": length / US_PER_S, "share": ratio(length, score.duration_us)}
        for name, rows in (("major", wrong & ~related), ("minor", wrong & related))
        for length in [int(tally.length_us[rows].sum())]
    }


def set_views(score: "Score") -> dict[str, Any]:
    """Return the Segment Error Table in full, and its basic, reduced and multi-class views."""
    errors = score.tally.take(score.tally.cell >= 0)
    blocks = {name: errors.take(errors.block == code) for code, name in enumerate(BLOCKS)}
    full = {name: _cells(block) for name, block in blocks.items()}
    by_pair: dict[str, dict[str, Any]] = {}
    # The tally is ordered by truth, then prediction, so each pair's rows stand together.
    pairs = errors.truth.astype(np.int64) * len(score.classes) + errors.predicted
    edges = np.flatnonzero(np.diff(pairs, prepend=-1, append=-1)).tolist()
    for first, end in pairwise(edges):
        true, predicted = score.classes[errors.truth[first]], score.classes[errors.predicted[first]]
        by_pair.setdefault(true, {})[predicted] = _cells(errors.take(slice(first, end)))
    return {
        "set": full,
        "set_basic": _cells(errors),
        "set_reduced": {
            "substitution": full["substitution"],
            "false_positive": _cells(blocks["false_positive"], "IOM"),
            "false_negative": _cells(blocks["false_negative"], "DUF"),
        },
        "set_multi_class": by_pair,
    }


def _cells(errors: Tally, names: Iterable[str] = CELLS) -> dict[str, dict[str, float]]:
    """Sum the rows into cells. A single letter gathers every cell that has it."""
    rows = list(
        zip(errors.cell.tolist(), errors.segments.tolist(), errors.length_us.tolist(), strict=True)
    )
    return {
        name: {
            "segments": sum(count for cell, count, _ in rows if name in CELLS[cell]),
            "seconds": sum(length for cell, _, length in rows if name in CELLS[cell]) / US_PER_S,
        }
        for name in names
    }
