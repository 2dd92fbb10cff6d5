"""A small picture of one moment: the signal, the truth and the prediction around it."""

from dataclasses import dataclass
from html import escape

import numpy as np

from evaluation.reports.palette import KINDS, MUTED
from evaluation.reports.strips import of_trial, runs, thinned
from evaluation.reports.study import Study
from evaluation.scoring.terms import NULL_INDEX

WIDTH, HEIGHT = 400, 84
SIGNAL_COLUMNS = 200

_SIGNAL_HEIGHT = 50
_BAR_HEIGHT = 14
_TRACE_COLOURS = ("#4a86d4", "#dd7f30", "#35a06b")
_LEAST_CONTEXT_US = 2_000_000
_LETTER_WIDTH = 6.8


@dataclass(frozen=True)
class Envelope:
    times_us: np.ndarray
    low: np.ndarray
    """Shape (times, channels); NaN in gaps."""
    high: np.ndarray


def with_context(start_us: int, end_us: int) -> tuple[int, int]:
    """Return a view that shows what comes before and after."""
    margin_us = max((end_us - start_us) * 3 // 4, _LEAST_CONTEXT_US)
    return max(start_us - margin_us, 0), end_us + margin_us


def thumbnail(
    study: Study, position: int, marked_us: tuple[int, int], kind: str, signal: Envelope | None
) -> str:
    """Return an SVG that reads on light and dark ground."""
    view = with_context(*marked_us)
    left, right = _across(np.array(marked_us), view)
    mark = f'x="{left:.1f}" width="{max(right - left, 1):.1f}" fill="{KINDS.get(kind, MUTED)}"'
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" '
        'font-family="system-ui, sans-serif" font-size="10">'
        f'<rect {mark} height="{HEIGHT}" opacity=".22"/><rect {mark} height="3"/>'
        f"{_traces(signal, view) if signal else ''}{_bars(study, position, view)}</svg>"
    )


def _across(times_us: np.ndarray, view: tuple[int, int]) -> np.ndarray:
    return (times_us - view[0]) / (view[1] - view[0]) * WIDTH


def _traces(signal: Envelope, view: tuple[int, int]) -> str:
    low, high = (values[:, : len(_TRACE_COLOURS)] for values in (signal.low, signal.high))
    present = np.isfinite(low) & np.isfinite(high)
    if not present.any():
        return ""
    top, bottom = float(high[present].max()), float(low[present].min())
    scale = (_SIGNAL_HEIGHT - 6) / (top - bottom or 1)
    xs, paths = _across(signal.times_us, view), []
    for channel, colour in zip(range(low.shape[1]), _TRACE_COLOURS, strict=False):
        tops, bottoms = (5 + (top - values[:, channel]) * scale for values in (high, low))
        pen_down = np.r_[False, present[:-1, channel]]
        steps = "".join(
            f"{'ML'[int(pen_down[row])]}{xs[row]:.0f} {tops[row]:.1f}V{bottoms[row]:.1f}"
            for row in np.flatnonzero(present[:, channel])
        )
        paths.append(f'<path d="{steps}" fill="none" stroke="{colour}" opacity=".85"/>')
    return "".join(paths)


def _bars(study: Study, position: int, view: tuple[int, int]) -> str:
    segments = study.score.segments.take(of_trial(study.score.segments, position))
    segments = segments.take((segments.end_us > view[0]) & (segments.start_us < view[1]))
    segments = thinned(segments, WIDTH, WIDTH)
    shapes = []
    for lane, codes in enumerate((segments.truth, segments.predicted)):
        top = _SIGNAL_HEIGHT + 2 + lane * (_BAR_HEIGHT + 2)
        starts, ends, values = runs(segments, codes)
        lefts, rights = (np.clip(_across(times, view), 0, WIDTH) for times in (starts, ends))
        for left, width, code in zip(lefts, rights - lefts, values.tolist(), strict=True):
            paint = f'{MUTED}" opacity=".14' if code == NULL_INDEX else escape(study.colour(code))
            shapes.append(
                f'<rect x="{left:.1f}" y="{top}" width="{width:.1f}" height="{_BAR_HEIGHT}" '
                f'fill="{paint}"/>'
            )
            letters = int(width / _LETTER_WIDTH) - 1
            if code != NULL_INDEX and letters > 2:
                name = escape("".join(filter(str.isprintable, study.score.classes[code][:letters])))
                shapes.append(
                    f'<text x="{left + 3:.1f}" y="{top + 10.5}" fill="#fff">{name}</text>'
                )
    return "".join(shapes)
