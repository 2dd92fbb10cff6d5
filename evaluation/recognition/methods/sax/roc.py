"""The area under each class's ROC curve, which is what the thesis calls its class accuracy."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from annotations.labels.track import NULL, UNKNOWN
from evaluation.recognition.method import Observation
from evaluation.recognition.outputs import PictureTable
from evaluation.recognition.windowing import window_codes

AREAS_TITLE = "Area under the ROC curve"

_STEPS = 10
"""Windows are ranked by their log odds in tenths, which keeps a fold's record small."""
_SUREST = 1e-30


def observe_ranks(fold: Observation, window_s: float) -> dict[str, Any]:
    """Count a fold's windows by their rank for each class: its own windows, then the others."""
    own: defaultdict[str, Counter[int]] = defaultdict(Counter)
    others: defaultdict[str, Counter[int]] = defaultdict(Counter)
    windows = 0
    for example, prediction in zip(fold.tested, fold.predictions, strict=True):
        curves, truth = prediction.probabilities, example.truth
        assert curves is not None
        codes = window_codes(truth, curves.times_us, window_s, truth.names)
        scored = (codes != UNKNOWN) & np.isfinite(curves.values).all(axis=1)
        true = np.array(["NULL", *truth.names])[codes[scored] - NULL]
        windows += len(true)
        chances = dict(zip(curves.names, curves.values[scored].T, strict=True))
        for name in {*chances, *true.tolist()}:
            ranks = _ranks(chances.get(name, np.zeros(len(true))))
            own[name].update(ranks[true == name].tolist())
            others[name].update(ranks[true != name].tolist())
    counts = {name: [sorted(own[name].items()), sorted(others[name].items())] for name in own}
    return {"windows": windows, "counts": counts}


def _ranks(chances: NDArray[np.floating]) -> NDArray[np.int64]:
    chances = np.clip(chances.astype(np.float64), 0, 1)
    return np.rint(_STEPS * np.log((chances + _SUREST) / (1 - chances + _SUREST))).astype(np.int64)


def area(own: Mapping[int, int], others: Mapping[int, int]) -> float | None:
    """Return the chance that a class's own window ranks above another's. A tie counts half."""
    won, below = 0.0, 0
    for rank in sorted({*own, *others}):
        won += own.get(rank, 0) * (below + others.get(rank, 0) / 2)
        below += others.get(rank, 0)
    pairs = sum(own.values()) * below
    return won / pairs if pairs else None


def areas_table(observed: Sequence[Mapping[str, Any]]) -> PictureTable:
    folds = [fold["ranks"] for fold in observed]
    windows, rows = sum(fold["windows"] for fold in folds), []
    for name in sorted({name for fold in folds for name in fold["counts"]}):
        own, others = Counter[int](), Counter[int]()
        for fold in folds:
            for total, counts in zip(
                (own, others), fold["counts"].get(name, ((), ())), strict=True
            ):
                total.update(dict(counts))
        # Where a class was neither learnt nor true, it had no chance in any window.
        others[int(_ranks(np.zeros(1))[0])] += windows - own.total() - others.total()
        if own:
            rows.append((name, area(own, others), own.total()))
    return PictureTable(
        AREAS_TITLE,
        "Each class against the rest, over the test windows of all folds. 0.5 is chance. "
        "The thesis gives this as a class's accuracy.",
        ("Class", "Area", "Windows"),
        tuple(rows),
    )
