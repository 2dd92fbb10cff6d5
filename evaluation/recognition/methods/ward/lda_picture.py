"""The sound classifier's classes in LDA space."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from evaluation.recognition.chart_markers import symbol
from evaluation.recognition.method import Example
from evaluation.recognition.methods.ward.frames import Floats, frame_times_us
from evaluation.recognition.methods.ward.training import Classifiers
from evaluation.recognition.outputs import Figure, Picture
from harweb.chart_text import plain

_POINTS_PER_CLASS = 60
_MOST_FOLDS = 8
# Plotly lights the chosen item whatever the theme, so the whole menu stays light.
_MENU = {"bgcolor": "#f4f6f9", "font": {"color": "#1c2330"}}


def observe(model: Classifiers, tested: Sequence[Example], rate_hz: float) -> dict[str, Any]:
    """Keep each class's mean and a few of its test frames, in the first two dimensions."""
    points: dict[str, list[list[float]]] = {name: [] for name in model.names}
    for example in tested:
        spectra = example.features.arrays["spectra"]
        times_us = frame_times_us(example.features.duration_us, rate_hz)
        codes = example.truth.codes_at(times_us, model.names)
        for code, name in enumerate(model.names):
            rows = np.flatnonzero(codes == code)
            rows = rows[:: len(rows) * len(tested) // _POINTS_PER_CLASS + 1]
            points[name] += _plane(model.sound.project(spectra[rows]))
    centres = {
        name: place
        for name, centre in zip(model.names, model.sound.centres, strict=True)
        for place in _plane(centre[None])
    }
    first, *others = [example.features.trial for example in tested] or [""]
    title = f"{first} and {len(others)} more" if others else first
    return {"tested": title, "points": points, "centres": centres}


def draw(folds: Sequence[Mapping[str, Any]]) -> list[Picture]:
    """Each fold has a space of its own, so a menu chooses between them."""
    folds = [fold for fold in folds if len(fold["centres"]) > 1][:_MOST_FOLDS]
    if not folds:
        return []
    names = sorted({name for fold in folds for name in fold["points"]})
    views = [_view(fold, names) for fold in folds]
    styles: list[dict[str, Any]] = [
        {
            "name": plain(name),
            "mode": "markers",
            "marker": {"size": 6, "opacity": 0.65, "symbol": symbol(place)},
        }
        for place, name in enumerate(names)
    ]
    styles.append(
        {
            "name": "class means",
            "mode": "markers+text",
            "textposition": "top center",
            "marker": {"symbol": "x", "size": 11, "color": "#777"},
        }
    )
    traces = [
        {"type": "scatter", **style, **{key: values[place] for key, values in views[0].items()}}
        for place, style in enumerate(styles)
    ]
    buttons = [
        {"label": plain(fold["tested"]), "method": "restyle", "args": [view]}
        for fold, view in zip(folds, views, strict=True)
    ]
    layout = {
        "xaxis": {"title": {"text": "First discriminant"}},
        "yaxis": {"title": {"text": "Second discriminant"}},
        "updatemenus": [
            {"buttons": buttons, "x": 0, "xanchor": "left", "y": 1, "yanchor": "bottom", **_MENU}
        ],
    }
    caption = (
        "Frames of test trials by their true activity, in the two directions that best part the "
        "training classes. Classes that overlap here may still part in the other directions."
    )
    return [Figure("Sound classes in LDA space", caption, {"data": traces, "layout": layout})]


def _plane(points: Floats) -> list[list[float]]:
    """Two classes give one dimension, and lie along a line."""
    plane = np.zeros((len(points), 2))
    plane[:, : points.shape[1]] = points[:, :2]
    return plane[np.isfinite(plane).all(axis=1)].round(2).tolist()


def _view(fold: Mapping[str, Any], names: Sequence[str]) -> dict[str, list[Any]]:
    clouds = [*(fold["points"].get(name, []) for name in names), list(fold["centres"].values())]
    return {
        "x": [[x for x, _ in cloud] for cloud in clouds],
        "y": [[y for _, y in cloud] for cloud in clouds],
        "text": [*([""] * len(names)), [plain(name) for name in fold["centres"]]],
    }
