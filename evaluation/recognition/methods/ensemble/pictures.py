"""What the ensemble leans on, and whether its confidence can be trusted."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from annotations.labels.track import UNKNOWN
from evaluation.recognition.method import Observation
from evaluation.recognition.methods.ensemble.inputs import spacing_s
from evaluation.recognition.methods.ensemble.model import EnsembleModel
from evaluation.recognition.outputs import Figure, Picture
from harweb.chart_text import plain

_BINS = 10


def observe_fold(model: EnsembleModel, fold: Observation) -> dict[str, Any]:
    sensors: defaultdict[str, float] = defaultdict(float)
    families: defaultdict[str, float] = defaultdict(float)
    if model.classifier:
        shares = model.classifier.trees.feature_importances_
        for column, share in zip(model.inputs.sources, shares.tolist(), strict=True):
            sensors[column.sensor] += share
            families[column.family] += share
    # By confidence: seconds, seconds times confidence, and seconds that were right.
    tally = np.zeros((3, _BINS))
    for example, prediction in zip(fold.tested, fold.predictions, strict=True):
        if (curves := prediction.probabilities) is None:
            continue
        truth = example.truth.codes_at(curves.times_us, model.names)
        scored = (truth != UNKNOWN) & np.isfinite(curves.values[:, 0])
        confidence = curves.values[scored].max(axis=1)
        right = model.codes[curves.values[scored].argmax(axis=1)] == truth[scored]
        bins = np.minimum((confidence * _BINS).astype(int), _BINS - 1)
        sums = [np.bincount(bins, weights, _BINS) for weights in (None, confidence, right)]
        tally += np.array(sums) * spacing_s(curves.times_us, example.features.duration_us)
    return {"sensors": dict(sensors), "families": dict(families), "confidence": tally.tolist()}


def draw(observed: Sequence[Mapping[str, Any]]) -> list[Picture]:
    if not observed:
        return []
    return [
        _shares("Which sensors mattered", [fold["sensors"] for fold in observed]),
        _shares("Which kinds of feature mattered", [fold["families"] for fold in observed]),
        _reliability(*np.sum([fold["confidence"] for fold in observed], axis=0)),
    ]


def _shares(title: str, folds: Sequence[Mapping[str, float]]) -> Figure:
    total: Counter[str] = Counter()
    for shares in folds:
        total.update(shares)
    ranked = total.most_common()[::-1]
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": [share / len(folds) for _, share in ranked],
        "y": [plain(name) for name, _ in ranked],
        "hovertemplate": "%{y}: %{x:.1%}<extra></extra>",
    }
    layout = {
        "xaxis": {"title": {"text": "Share of the trees' gain"}, "tickformat": ".0%"},
        "yaxis": {"type": "category", "automargin": True},
    }
    caption = "Mean over the folds. Features that say the same thing share the credit."
    return Figure(title, caption, {"data": [bars], "layout": layout})


def _reliability(seconds: Any, confident: Any, right: Any) -> Figure:
    used = seconds > 0
    measured = {
        "type": "scatter",
        "mode": "lines+markers",
        "name": "Test trials",
        "x": (confident[used] / seconds[used]).tolist(),
        "y": (right[used] / seconds[used]).tolist(),
        "customdata": seconds[used].tolist(),
        "hovertemplate": "%{y:.0%} right, over %{customdata:,.0f} s<extra></extra>",
    }
    ideal = {
        "type": "scatter",
        "mode": "lines",
        "name": "Ideal",
        "x": [0, 1],
        "y": [0, 1],
        "line": {"dash": "dot"},
    }
    layout = {
        "xaxis": {"title": {"text": "Confidence"}, "tickformat": ".0%"},
        "yaxis": {"title": {"text": "Share right"}, "tickformat": ".0%"},
    }
    caption = "Votes before smoothing. Below the dotted line, the model is surer than it should be."
    return Figure(
        "Confidence against accuracy", caption, {"data": [measured, ideal], "layout": layout}
    )
