"""Blocked cross-validation: folds that cut one trial in time, for want of a second."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from annotations.core.spans import Spans, subtract, unite
from annotations.core.time import US_PER_S, to_us
from annotations.labels.track import Track
from evaluation.recognition.running.cropping import cropped
from harweb.errors import InputError

Span = tuple[int, int]


def cut_into_blocks(name: str, truth: Track, count: int, margin_s: float) -> list[Span]:
    """Return blocks that cover the trial and hold equal shares of its known time."""
    known = truth.known
    ends_us = np.cumsum(known[:, 1] - known[:, 0])
    shares_us = np.arange(1, count) * ends_us[-1] // count
    holding = np.searchsorted(ends_us, shares_us, side="right")
    cuts_us = known[holding, 1] - (ends_us[holding] - shares_us)
    blocks = list(pairwise([0, *cuts_us.tolist(), truth.duration_us]))
    if ends_us[-1] < count or not all(len(apart(known, [block], margin_s)) for block in blocks):
        raise InputError(
            f"{name} has {ends_us[-1] / US_PER_S:,.0f} s of labelled time, so {count} blocks "
            f"with a margin of {margin_s:g} s leave nothing to train on. Narrow the margin, or "
            "leave the trial out."
        )
    return blocks


def apart(time: Spans, blocks: Sequence[Span], margin_s: float) -> Spans:
    """Return the time that lies at least the margin away from all these blocks."""
    margin_us = to_us(margin_s)
    return subtract(time, unite([(start - margin_us, end + margin_us) for start, end in blocks]))


def trained_part(truth: Track, blocks: Sequence[Span], margin_s: float) -> Track:
    """Take a fold's blocks. No trace of their labels is left, not even an activity's name."""
    if not blocks:
        return truth
    part = cropped(truth, apart(unite([0, truth.duration_us]), blocks, margin_s))
    return Track.from_rows(part.rows(), part.duration_us, part.known)


def tested_part(truth: Track, blocks: Sequence[Span]) -> Track:
    return cropped(truth, subtract(unite(blocks[0]), unite(blocks[1:]))) if blocks else truth
