"""The pictures of `svd`, drawn from what it observed in each fold."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from annotations.core.time import US_PER_S
from evaluation.recognition.chart_markers import symbol
from evaluation.recognition.methods.svd.matcher import CANDIDATE_KS
from evaluation.recognition.outputs import Figure, PictureTable
from harweb.chart_text import plain

Folds = Sequence[Mapping[str, Any]]

_K_TICKS = [1, 2, 5, 10, 20, 50, 100]
_PAIRS_SHOWN = 10
_DIARY_ROWS = 1000
_HEIGHT = 440


def accuracy_against_k(folds: Folds) -> Figure:
    curves = {"Held-out training examples": "search", "Test windows": "test"}
    lines = [
        {"name": name, "x": list(CANDIDATE_KS), "y": np.mean(found, axis=0).tolist()}
        for name, key in curves.items()
        if (found := [fold[key] for fold in folds if fold[key]])
    ]
    return Figure(
        "Accuracy against k",
        f"The folds used k = {', '.join(str(fold['k']) for fold in folds)}. "
        "The test windows play no part in that choice.",
        {
            "data": [{"type": "scatter", "mode": "lines+markers", **line} for line in lines],
            "layout": {
                "xaxis": {"title": {"text": "k"}, "type": "log", "tickvals": _K_TICKS},
                "yaxis": {"title": {"text": "Accuracy"}, "tickformat": ".0%"},
                "showlegend": True,
                "legend": {"orientation": "h", "y": 1, "yanchor": "bottom"},
                "height": _HEIGHT,
            },
        },
    )


def examples_in_space(fold: Mapping[str, Any], dimensions: int) -> Figure:
    axes = "xyz"[:dimensions]
    traces = [
        {
            "type": "scatter3d" if dimensions == 3 else "scatter",
            "mode": "markers",
            "marker": {"size": 3 if dimensions == 3 else 6, "symbol": symbol(place)},
            "name": plain(name),
            **{axis: [point[at] for point in points] for at, axis in enumerate(axes)},
        }
        for place, (name, points) in enumerate(fold["examples"].items())
    ]
    titles = {
        f"{axis}axis": {"title": {"text": f"Dimension {n}"}} for n, axis in enumerate(axes, 1)
    }
    scene = {"scene": {**titles, "aspectmode": "cube", "camera": {"eye": dict.fromkeys(axes, 1.7)}}}
    return Figure(
        f"The examples in {dimensions} dimensions",
        "The first fold's training examples. Only the direction from the origin counts in a match.",
        {
            "data": traces,
            "layout": {
                "height": _HEIGHT,
                "legend": {"itemsizing": "constant"},
                **(scene if "z" in axes else titles),
            },
        },
    )


def closest_pairs(folds: Folds) -> PictureTable:
    found = defaultdict(list)
    for fold in folds:
        for first, second in zip(*np.triu_indices(len(fold["names"]), 1), strict=True):
            pair = fold["names"][first], fold["names"][second]
            found[pair].append(fold["similarity"][first][second])
    rows = [(*pair, float(np.mean(values))) for pair, values in found.items()]
    return PictureTable(
        "Closest pairs of activities",
        "The cosine between their mean directions. Near 1, these sensors cannot tell them apart.",
        ("Activity", "Activity", "Cosine"),
        tuple(sorted(rows, key=lambda row: -row[2])[:_PAIRS_SHOWN]),
    )


def cosines_over_time(fold: Mapping[str, Any]) -> Figure:
    shown = fold["cosines"]
    heatmap = {
        "type": "heatmap",
        "x": shown["times_s"],
        "y": [plain(name) for name in fold["names"]],
        "z": shown["values"],
        "zmin": 0,
        "zmax": 1,
        "colorscale": "Viridis",
        "colorbar": {"thickness": 12},
        "hovertemplate": "%{y} at %{x:.1f} s: %{z}<extra></extra>",
    }
    layout = {
        "xaxis": {"title": {"text": "Time (s)"}},
        "yaxis": {"type": "category", "autorange": "reversed", "automargin": True, "dtick": 1},
        "height": max(_HEIGHT, 80 + 16 * len(fold["names"])),
    }
    return Figure(
        "Cosines over time",
        f"In {shown['trial']}. The brightest row is the prediction.",
        {"data": [heatmap], "layout": layout},
    )


def activity_diary(folds: Folds) -> PictureTable:
    rows = [
        (trial, name, _clock(start_us), _clock(end_us), round((end_us - start_us) / US_PER_S, 1))
        for fold in folds
        for trial, entries in fold["diary"].items()
        for start_us, end_us, name in entries
    ]
    cut = f" The first {_DIARY_ROWS} of {len(rows)} entries." if len(rows) > _DIARY_ROWS else ""
    return PictureTable(
        "Activity diary",
        f"Model-labelled, without what lasted one window or less.{cut}",
        ("Trial", "Activity", "From", "To", "Length (s)"),
        tuple(rows[:_DIARY_ROWS]),
    )


def _clock(time_us: int) -> str:
    minutes, seconds = divmod(round(time_us / US_PER_S), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
