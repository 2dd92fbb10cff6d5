"""What the steps between timestamps say: the true rate, the jitter and the gaps.

Times are read from their file a piece at a time, so memory does not grow with the recording.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from annotations.core.time import US_PER_S

PIECE = 1 << 18
LISTED_GAPS = 1000
_GAP_STEPS = 5
_LONGEST_STEP_IN_A_BURST_US = 2500
_LONGEST_BURST_US = 2 * US_PER_S

Times = NDArray[np.int64]


@dataclass(frozen=True)
class Timing:
    rate_hz: float
    """Steps over elapsed time, gaps left out."""
    gap_us: int | None = None
    jitter_us: float = 0.0
    """The standard deviation of the steps that are not gaps."""
    repeats: int = 0
    gap_count: int = 0
    gap_total_us: int = 0
    gaps_us: tuple[tuple[int, int], ...] = ()
    """The longest gaps, in order of time."""


def read_times(path: Path, first: int, count: int) -> Times:
    return np.fromfile(path, dtype="<i8", count=count, offset=8 * first)


def sample_steps(path: Path) -> Times:
    """Return the steps of stretches spread over the whole file."""
    count, stretch = path.stat().st_size // 8, 4096
    firsts = range(0, count, max(stretch, count // 32))
    return np.concatenate([np.diff(read_times(path, first, stretch + 1)) for first in firsts])


def longest_ordinary_step(steps: Times) -> int:
    """Return the step beyond which samples are missing, and not just late."""
    forward = steps[steps > 0]
    if not len(forward):
        return US_PER_S
    usual = np.quantile(forward, 0.5, method="lower")
    if usual > _LONGEST_STEP_IN_A_BURST_US and np.mean(np.abs(steps - usual) < 0.2 * usual) > 0.8:
        return int(_GAP_STEPS * usual)  # A steady clock, however often it pauses
    limit = _GAP_STEPS * np.quantile(forward, 0.9 if len(forward) >= 50 else 0.5, method="lower")
    # Radios and phones deliver in bursts: most of the time then passes in many short waits.
    waits = forward[(forward > limit) & (forward <= _LONGEST_BURST_US)]
    if len(waits) >= 5 and waits.sum() > 2 * forward[forward <= limit].sum():
        limit = max(limit, 3 * np.median(waits))
    return int(limit)


def measure(path: Path, fallback_rate_hz: float) -> Timing:
    """Measure a file of never-decreasing int64 microseconds."""
    gap_us = longest_ordinary_step(sample_steps(path))
    count = elapsed = repeats = gap_count = gap_total = 0
    squares = 0.0
    gaps = np.empty((0, 2), dtype=np.int64)
    for times in _overlapping_pieces(path):
        steps = np.diff(times)
        breaks = np.flatnonzero(steps > gap_us)
        gap_count += len(breaks)
        gap_total += int(steps[breaks].sum())
        gaps = np.vstack([gaps, np.column_stack([times[breaks], times[breaks + 1]])])
        gaps = gaps[np.argsort(gaps[:, 0] - gaps[:, 1], kind="stable")[:LISTED_GAPS]]
        ordinary = np.delete(steps, breaks)
        count += len(ordinary)
        elapsed += int(ordinary.sum())
        repeats += len(ordinary) - int(np.count_nonzero(ordinary))
        squares += float(np.square(ordinary, dtype=np.float64).sum())
    if not elapsed:
        return Timing(fallback_rate_hz, repeats=repeats)
    period = elapsed / count
    return Timing(
        rate_hz=US_PER_S / period,
        gap_us=gap_us,
        jitter_us=max(squares / count - period**2, 0.0) ** 0.5,
        repeats=repeats,
        gap_count=gap_count,
        gap_total_us=gap_total - round(gap_count * period),
        gaps_us=tuple(sorted((start + round(period), end) for start, end in gaps.tolist())),
    )


def _overlapping_pieces(path: Path) -> Iterator[Times]:
    for first in range(0, path.stat().st_size // 8 - 1, PIECE):
        yield read_times(path, first, PIECE + 1)


def spread_shared_stamps(path: Path) -> bool:
    """Where most samples share a stamp (a clock in whole seconds, say), space them evenly.

    Rewrites the file, and returns whether there was cause to.
    """
    steps = sample_steps(path)
    ticks = np.flatnonzero(steps)
    if not len(ticks) or len(ticks) > 0.7 * len(steps):
        return False
    tick_us = float(np.quantile(steps[ticks], 0.5, method="lower"))
    run = np.median(np.diff(ticks)) if len(ticks) > 1 else max(ticks[0] + 1, len(steps) - ticks[0])
    period_us = tick_us / run
    count, first = path.stat().st_size // 8, 0
    with path.open("r+b") as file:
        while first < count:
            times = read_times(path, first, PIECE)
            starts = np.flatnonzero(np.r_[True, np.diff(times) > 0])
            lengths = np.diff(np.r_[starts, len(times)])
            room = np.r_[np.diff(times[starts]), np.inf]
            spacing = np.where(
                room <= 2.5 * tick_us, room / lengths, np.minimum(period_us, room / lengths)
            )
            if not first:  # A recording begins part-way through its first tick.
                spacing[0] = min(spacing[0], period_us)
                if room[0] <= 2.5 * tick_us:
                    times[: lengths[0]] += round(room[0] - spacing[0] * lengths[0])
            place = np.arange(len(times)) - np.repeat(starts, lengths)
            times += np.rint(place * np.repeat(spacing, lengths)).astype(np.int64)
            # The last run may go on in the next piece.
            done = len(times) if first + len(times) == count else int(starts[-1]) or len(times)
            file.seek(8 * first)
            file.write(times[:done].tobytes())
            file.flush()
            first += done
    return True


def start_at_zero(path: Path) -> int:
    """Subtract the first time from every time in the file, and return it."""
    origin = int(read_times(path, 0, 1)[0])
    if origin:
        with path.open("r+b") as file:
            for first in range(0, path.stat().st_size // 8, PIECE):
                file.write((read_times(path, first, PIECE) - origin).tobytes())
    return origin
