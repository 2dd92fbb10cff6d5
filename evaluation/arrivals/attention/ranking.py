"""One scale for all the reasons to look at a predicted trial."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from annotations.labels.track import Track

NEEDS_A_LOOK = 1.0
FAILED = 1000.0
"""The level of a trial that could not be predicted at all."""

_LOW_CONFIDENCE = 0.5
_MOST_REASONS = 4


class Finding(NamedTuple):
    level: float
    """Comparable between all kinds of finding, and worth a look from `NEEDS_A_LOOK`."""
    reason: str


class Attention(NamedTuple):
    level: float
    reasons: list[str]
    """Empty below `NEEDS_A_LOOK`."""


def mean_confidence(track: Track, confidences: NDArray[np.float64]) -> float | None:
    """Weigh each event by its length."""
    rated = ~np.isnan(confidences)
    if not rated.any():
        return None
    return float(np.average(confidences[rated], weights=(track.ends_us - track.starts_us)[rated]))


def attention_of(findings: Sequence[Finding], confidence: float | None) -> Attention:
    """The gravest finding decides. Low confidence reaches the level 2 at most."""
    found = list(findings)
    if confidence is not None:
        level = (1 - confidence) / (1 - _LOW_CONFIDENCE)
        found.append(Finding(level, f"The model is only {confidence:.0%} sure of its events."))
    found.sort(reverse=True)
    reasons = [reason for level, reason in found if level >= NEEDS_A_LOOK]
    return Attention(max(found[0].level, 0) if found else 0, reasons[:_MOST_REASONS])
