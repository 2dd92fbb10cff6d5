"""The ROC of intensity analysis: overall, per subject and per activity group."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from annotations.labels.track import NULL
from evaluation.recognition.chart_markers import dash
from evaluation.recognition.method import Observation
from evaluation.recognition.methods.ward import intensity
from evaluation.recognition.methods.ward.frames import frame_times_us
from evaluation.recognition.outputs import Figure, Picture, PictureTable
from evaluation.recognition.parameters import Settings
from harweb.chart_text import plain

# From -5 to 5, closest around 0, where distant sounds crowd.
THRESHOLDS = np.unique(np.r_[np.arange(-20, 21) / 4, np.arange(-20, 21) / 20].round(2))

AREAS_TITLE = "Area under the ROC of intensity analysis"

Counts = NDArray[np.int64]
"""All frames, then those above each threshold."""


@dataclass(frozen=True, eq=False)
class Curve:
    kind: str
    """Overall, subject, activity, or the name of a grouping."""
    name: str
    false_positive_rate: NDArray[np.float64]
    recall: NDArray[np.float64]

    @property
    def area(self) -> float:
        """The curve is closed by straight lines to both corners."""
        x, y = np.r_[0, self.false_positive_rate[::-1], 1], np.r_[0, self.recall[::-1], 1]
        return float(np.trapezoid(y, x))


def observe(fold: Observation, settings: Settings) -> dict[str, Any]:
    trials = []
    for example in fold.tested:
        features, truth = example.features, example.truth
        ratios = intensity.ratios(features.arrays["energies"], settings)
        codes = truth.codes_at(frame_times_us(features.duration_us))
        activities = {name: _count(ratios[codes == code]) for code, name in enumerate(truth.names)}
        null = _count(ratios[codes == NULL])
        trials.append({"subject": features.subject, "null": null, "activities": activities})
    return {"trials": trials, "groups": {name: dict(of) for name, of in fold.groups.items()}}


def curves(folds: Sequence[Mapping[str, Any]]) -> list[Curve]:
    """Groups share the overall false positive rate; a subject has that of their own NULL."""
    overall = ("overall", "all activities")
    groupings = {name: of for fold in folds for name, of in fold["groups"].items()}
    positives: defaultdict[tuple[str, str], Counts] = defaultdict(_no_frames)
    negatives: defaultdict[tuple[str, str], Counts] = defaultdict(_no_frames)
    for trial in (trial for fold in folds for trial in fold["trials"]):
        subject = ("subject", trial["subject"])
        for key in (overall, subject):
            negatives[key] += trial["null"]
        for activity, counts in trial["activities"].items():
            groups = [(name, of[activity]) for name, of in groupings.items() if activity in of]
            for key in {overall, subject, ("activity", activity), *groups}:
                positives[key] += counts
    found = []
    for key in sorted(positives, key=lambda key: (key != overall, key[0] == "activity", key)):
        positive, negative = positives[key], negatives.get(key, negatives[overall])
        if positive[0] and negative[0]:
            found.append(Curve(*key, negative[1:] / negative[0], positive[1:] / positive[0]))
    return found


def draw(folds: Sequence[Mapping[str, Any]], threshold: float) -> list[Picture]:
    found = curves(folds)
    if not found:
        return []
    overall, *others = found
    figures: list[Picture] = [
        _figure(kind, overall, [curve for curve in others if curve.kind == kind], threshold)
        for kind in dict.fromkeys(curve.kind for curve in others)
    ]
    table = PictureTable(
        AREAS_TITLE,
        "At 1, some threshold parts activity from NULL perfectly. Chance gives 0.5.",
        ("By", "Name", "Area"),
        tuple((curve.kind, curve.name, round(curve.area, 3)) for curve in found),
    )
    return [*figures, table]


def _no_frames() -> Counts:
    return np.zeros(len(THRESHOLDS) + 1, dtype=np.int64)


def _count(ratios: NDArray[np.float32]) -> list[int]:
    present = np.sort(ratios[~np.isnan(ratios)])
    return [
        len(ratios),
        *(len(present) - np.searchsorted(present, THRESHOLDS, side="right")).tolist(),
    ]


def _figure(kind: str, overall: Curve, parts: Sequence[Curve], threshold: float) -> Figure:
    traces = [
        {
            "type": "scatter",
            "mode": "lines",
            "name": f"{plain(curve.name)} ({curve.area:.3f})",
            "x": curve.false_positive_rate.round(4).tolist(),
            "y": curve.recall.round(4).tolist(),
            "text": THRESHOLDS.tolist(),
            "hovertemplate": "threshold %{text}: recall %{y:.1%} at %{x:.1%}",
            "line": {"width": 3.5 if curve is overall else 1.5, "dash": dash(place)},
        }
        for place, curve in enumerate((overall, *parts))
    ]
    chosen = {
        "type": "scatter",
        "mode": "markers",
        "name": f"threshold {threshold:g}",
        "x": [float(np.interp(threshold, THRESHOLDS, overall.false_positive_rate))],
        "y": [float(np.interp(threshold, THRESHOLDS, overall.recall))],
        "marker": {"size": 11, "symbol": "diamond", "color": "#777"},
    }
    chance = {"type": "line", "x0": 0, "y0": 0, "x1": 1, "y1": 1}
    layout = {
        "xaxis": {"title": {"text": "False positive rate"}, "range": [0, 1]},
        "yaxis": {"title": {"text": "Recall"}, "range": [0, 1.02]},
        "shapes": [chance | {"line": {"dash": "dot", "width": 1, "color": "#999"}}],
    }
    return Figure(
        f"ROC of intensity analysis by {kind}",
        "Frames of activity against frames of NULL above each threshold from −5 to 5, with the "
        "area under each curve. The dotted line is chance.",
        {"data": [*traces, chosen], "layout": layout},
    )
