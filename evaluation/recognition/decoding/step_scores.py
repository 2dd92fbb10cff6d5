"""Quick scores of decoded steps, for choosing among many decodings.

`truth` and `path` have shape (steps, sequences), and a negative true class is unknown time.
`weights` has one value for each sequence, and `activities` says which classes are not NULL.
"""

import numpy as np
from numpy.typing import NDArray

from evaluation.recognition.features.columns import Floats, Numbers

Mask = NDArray[np.bool_]


def macro_f1(truth: Numbers, path: Numbers, weights: Floats, activities: Mask) -> float:
    """Over the activities that truly occur."""
    known, count = truth >= 0, len(activities)
    each = np.broadcast_to(weights, truth.shape)[known]
    confusion = np.bincount((truth * count + path)[known], each, count**2).reshape(count, count)
    true, predicted = confusion.sum(axis=1), confusion.sum(axis=0)
    if not (scored := activities & (true > 0)).any():
        return 0.0
    return float(np.mean(2 * confusion.diagonal()[scored] / (true + predicted)[scored]))


def event_f1(truth: Numbers, path: Numbers, weights: Floats, activities: Mask) -> float:
    """Events that overlap one of their class count as found, but fragments and merges only once."""
    is_activity = np.r_[activities, False]
    sides = truth, np.where(truth >= 0, path, -1)
    right = (truth == path) & is_activity[truth]
    found = np.minimum(*(_runs_with(side, right) for side in sides)) @ weights
    events = sum(_runs_with(side, is_activity[side]) for side in sides) @ weights
    return float(2 * found / events) if events else 0.0


def _runs_with(classes: Numbers, marked: Mask) -> Numbers:
    """For each sequence, how many runs of one class hold a marked step."""
    runs = np.cumsum(np.diff(classes, axis=0, prepend=-2) != 0, axis=0)
    latest = np.maximum.accumulate(runs * marked, axis=0)
    return np.count_nonzero(np.diff(latest, axis=0, prepend=0), axis=0)
