"""A trial's time on the clock of its own zone, which may be put forward or back."""

from datetime import UTC, date, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from annotations.core.dates import EPOCH, to_datetime
from annotations.core.time import US_PER_S
from evaluation.summaries.diary import TrialFacts

HOUR_US = 3600 * US_PER_S
DAY_US = 24 * HOUR_US
_QUARTER_US = HOUR_US // 4
"""Every zone changes its clocks on a quarter of an hour."""
_US = timedelta(microseconds=1)


class Periods(NamedTuple):
    """Stretches of a trial within which the clock runs evenly."""

    starts_us: NDArray[np.int64]
    to_wall_us: NDArray[np.int64]
    """Added to a time of the trial, it gives the wall clock's, counted from 1970."""
    repeated: NDArray[np.bool_]
    """Whether the clock shows these times for the second time."""


def periods_of(trial: TrialFacts, length_us: int | None) -> Periods:
    """Cut at each hour or day of the wall clock, and wherever the clock is changed.

    With no length, or no date, the trial is one period whose clock starts at zero.
    """
    if trial.started_at is None or length_us is None:
        return Periods(np.zeros(1, np.int64), np.zeros(1, np.int64), np.zeros(1, bool))
    zero_us, zone = _zero_us(trial), trial.zone or UTC
    offset_us = (trial.started_at.astimezone(zone).utcoffset() or timedelta()) // _US
    first_us = _QUARTER_US - (zero_us + offset_us) % _QUARTER_US
    starts = np.r_[0, np.arange(first_us, trial.duration_us, _QUARTER_US)]
    moments = [to_datetime(zero_us + start, zone) for start in starts.tolist()]
    to_wall = np.array([zero_us + (each.utcoffset() or timedelta()) // _US for each in moments])
    repeated = np.array([each.fold for each in moments], dtype=bool)
    marks = np.column_stack([(starts + to_wall) // length_us, to_wall, repeated])
    is_new = np.r_[True, (marks[1:] != marks[:-1]).any(axis=1)]
    return Periods(starts[is_new], to_wall[is_new], repeated[is_new])


def clock_text(trial: TrialFacts, time_us: int) -> str:
    """Return ISO 8601, with no offset where the zone is unknown, or "" with no date."""
    if trial.started_at is None:
        return ""
    return to_datetime(_zero_us(trial) + time_us, trial.zone).isoformat(timespec="milliseconds")


def date_of(day: int) -> date:
    return to_datetime(day * DAY_US).date()


def _zero_us(trial: TrialFacts) -> int:
    assert trial.started_at
    return (trial.started_at - EPOCH.replace(tzinfo=UTC)) // _US
