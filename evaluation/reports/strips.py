"""Each trial as three strips: truth, prediction, and the errors between them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from annotations.core.time import US_PER_S
from evaluation.reports.figures import Figure, figure, paint, ticks
from evaluation.reports.palette import MUTED
from evaluation.reports.study import Study
from evaluation.scoring.tables import Segments, Stretches
from evaluation.scoring.terms import ERROR_PARTS, NULL_INDEX, PARTS
from harweb.chart_text import plain

BARS_A_FIGURE = 6_000
"""About as many as a browser draws without a pause."""

_MOST_BARS_A_STRIP = 1_500
_SAMPLES_A_STRIP = 1_000
_LANES = {"truth": -0.29, "prediction": -0.06, "errors": 0.24}
_TRIAL_PX = 40

Bar = tuple[float, float, float]
"""Its start and length in seconds, and its place down the figure."""


def trials_a_page(study: Study) -> int:
    bars = min(1.5 * len(study.score.segments) / max(len(study.trials), 1), _SAMPLES_A_STRIP)
    return int(np.clip(BARS_A_FIGURE / max(bars, 1), 6, 50))


def of_trial(table: Stretches, position: int) -> slice:
    return slice(*np.searchsorted(table.trial, np.array([position, position + 1], dtype=np.int32)))


def runs(segments: Segments, values: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Join one trial's touching segments that have the same value: starts, ends and values."""
    starts, ends = segments.start_us, segments.end_us
    opens = np.ones(len(values), dtype=bool)
    opens[1:] = (values[1:] != values[:-1]) | (starts[1:] != ends[:-1])
    return starts[opens], ends[np.roll(opens, -1)], values[opens]


def thinned(segments: Segments, most: int, samples: int) -> Segments:
    """Where one trial's segments are more than can be seen, sample them on an even grid."""
    if len(segments) <= most:
        return segments
    edges = np.linspace(segments.start_us[0], segments.end_us[-1], samples + 1).astype(np.int64)
    middles = (edges[:-1] + edges[1:]) // 2
    rows = np.searchsorted(segments.start_us, middles, side="right") - 1
    scored = middles < segments.end_us[rows]
    return replace(
        segments.take(rows[scored]), start_us=edges[:-1][scored], end_us=edges[1:][scored]
    )


def strips(study: Study, positions: Sequence[int]) -> Figure:
    """Draw these trials. The layout's `meta.trials` gives the key of the trial in each row."""
    score = study.score
    scored = []
    bars: defaultdict[tuple[bool, int], list[Bar]] = defaultdict(list)
    for row, position in enumerate(positions):
        segments = score.segments.take(of_trial(score.segments, position))
        segments = thinned(segments, _MOST_BARS_A_STRIP, _SAMPLES_A_STRIP)
        scored += _bars_of(*runs(segments, segments.trial)[:2], row)
        values: tuple[np.ndarray, ...] = segments.truth, segments.predicted, segments.part
        for (lane, shift), own in zip(_LANES.items(), values, strict=True):
            is_error = lane == "errors"
            starts, ends, codes = runs(segments, own)
            for bar, code in zip(_bars_of(starts, ends, row + shift), codes.tolist(), strict=True):
                if PARTS[code] in ERROR_PARTS if is_error else code != NULL_INDEX:
                    bars[is_error, code].append(bar)
    trials = [study.trials[position] for position in positions]
    return figure(
        [_backdrop(scored), *(_trace(study, *key, bars[key]) for key in sorted(bars))],
        _TRIAL_PX * len(trials) + 60,
        barmode="overlay",
        meta={"trials": [trial.key for trial in trials]},
        xaxis={"ticksuffix": " s", "fixedrange": False, "side": "top", "rangemode": "tozero"},
        yaxis=ticks([trial.title for trial in trials]) | {"range": [len(trials) - 0.5, -0.5]},
        legend={"orientation": "h", "y": 0, "yanchor": "top"},
    )


def _bars_of(starts_us: np.ndarray, ends_us: np.ndarray, lane: float) -> list[Bar]:
    spans = zip(
        (starts_us / US_PER_S).tolist(), ((ends_us - starts_us) / US_PER_S).tolist(), strict=True
    )
    return [(start, length, round(lane, 2)) for start, length in spans]


def _placed(bars: Sequence[Bar], width: float) -> dict[str, Any]:
    base, x, y = ([bar[part] for bar in bars] for part in range(3))
    return {"type": "bar", "orientation": "h", "base": base, "x": x, "y": y, "width": width}


def _backdrop(scored: Sequence[Bar]) -> dict[str, Any]:
    """Shade the scored time, so that NULL can be told from time that is not scored."""
    look = {"marker": {"color": MUTED, "line": {"width": 0}}, "opacity": 0.09}
    return _placed(scored, 0.86) | look | {"hoverinfo": "skip", "showlegend": False}


def _trace(study: Study, is_error: bool, code: int, bars: Sequence[Bar]) -> dict[str, Any]:
    if is_error:
        name, look = PARTS[code], paint(PARTS[code])
    else:
        name = plain(study.score.classes[code])
        look = {"marker": {"color": study.colour(code)}, "opacity": 0.5}
    look["marker"]["line"] = {"width": 0}
    hover = f"{name}<br>%{{base:.2f}} to %{{x:.2f}} s<extra></extra>"
    return _placed(bars, 0.3 if is_error else 0.2) | look | {"name": name, "hovertemplate": hover}
