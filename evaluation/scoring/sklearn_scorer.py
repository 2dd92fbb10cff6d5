"""Use a measure as `scoring=` in scikit-learn's cross-validation and searches."""

from typing import Any

from evaluation.scoring.scorers import score_frames
from evaluation.scoring.terms import ERROR_PARTS
from harweb.errors import InputError

GAINS = ("macro_f1", "accuracy", "macro_precision", "macro_recall", "kappa")
LOSSES = ("serious_error_level", *ERROR_PARTS)


def make_scorer(measure: str = "macro_f1", *, rate: float = 1.0, null: Any = ()) -> Any:
    """Return a scorer that reads each fold's samples as consecutive frames, so do not shuffle.

    Greater is better, as scikit-learn expects: the serious error level and the share of an error
    kind, such as "merge", come negated. An undefined measure is NaN.

    `rate` is in frames a second. Pass the result as `scoring=`, with labels of shape (frames,).

    >>> from sklearn.dummy import DummyClassifier
    >>> features, labels = [[0]] * 4, ["sit", "sit", "sit", "walk"]
    >>> make_scorer("accuracy")(DummyClassifier().fit(features, labels), features, labels)
    0.75
    """
    from sklearn import metrics

    if measure not in GAINS + LOSSES:
        raise InputError(f"measure must be one of {', '.join(GAINS + LOSSES)}, not {measure!r}.")
    return metrics.make_scorer(
        _measure_frames, greater_is_better=measure in GAINS, measure=measure, rate=rate, null=null
    )


def _measure_frames(truth: Any, prediction: Any, *, measure: str, rate: float, null: Any) -> float:
    score = score_frames(truth, prediction, rate, null=null)
    value = score.share([measure]) if measure in ERROR_PARTS else score.to_dict()[measure]
    return float("nan") if value is None else value
