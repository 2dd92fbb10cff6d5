"""Make a stream's timestamps never decrease, and say what had to be done."""

from datetime import tzinfo

import numpy as np
from numpy.typing import NDArray

from annotations.core.dates import US_PER_DAY, to_datetime
from annotations.core.time import US_PER_S
from annotations.signals.reading import Remarks
from annotations.signals.steps import Times
from annotations.signals.tables.clock import Clock
from harweb.errors import InputError

_HOUR_US = 3600 * US_PER_S
_LONGEST_PAUSE_US = 60 * US_PER_DAY
_NEARBY_ROWS = 200
_LAST_MOMENT_US = 7_000_000_000 * US_PER_S


class TimeRepair:
    """Follows one stream through its batches."""

    def __init__(self, clock: Clock, zone: tzinfo | None, remarks: Remarks) -> None:
        self._clock, self._zone, self._remarks = clock, zone, remarks
        self._step_us = max(round(clock.step_us), 1)
        self._is_wall_time = clock.scale.origin_us is not None and not clock.scale.is_utc
        self._last_stamp_us: int | None = None
        self._latest_us: int | None = None
        self._shift_us = 0

    def mend(self, stamps: Times, rows: NDArray[np.int64]) -> tuple[Times, NDArray[np.intp] | None]:
        """Return the times, and the order of the rows that goes with them if that has changed."""
        if self._clock.holds_steps:
            stamps = np.cumsum(stamps) + (self._last_stamp_us or 0)
        steps = self._steps(stamps)
        tolerance = 3 * self._step_us
        longest = max(tolerance, _HOUR_US // 2)
        shifts: Times | int = self._shift_us
        if steps.min() < 0 or steps.max() > longest:
            stamps = self._without_strays(stamps, rows)
            steps = self._steps(stamps)
            self._refuse_disorder(steps, rows)
            corrections = np.zeros_like(steps)
            for place in np.flatnonzero((steps < -tolerance) | (steps > longest)).tolist():
                corrections[place] = self._correction(steps, place, int(stamps[place]), rows[place])
            shifts = self._shift_us + np.cumsum(corrections)
            self._shift_us += int(corrections.sum())
            steps += corrections
        self._last_stamp_us = int(stamps[-1])
        times, order = stamps + shifts, None
        if steps.min() < 0:
            late = np.flatnonzero(steps < 0)
            message = "time steps backwards, so the rows were put in order of time."
            self._remarks.count(message, rows[late[0]], len(late))
            order = np.argsort(times, kind="stable")
            times = times[order]
        if self._latest_us is not None and times[0] < self._latest_us:
            times = np.maximum(times, self._latest_us)
        self._latest_us = int(times[-1])
        return times, order

    def _steps(self, stamps: Times) -> Times:
        return np.diff(
            stamps, prepend=stamps[0] if self._last_stamp_us is None else self._last_stamp_us
        )

    def _without_strays(self, stamps: Times, rows: NDArray[np.int64]) -> Times:
        """A lone stamp far from its neighbours, such as a zero, is a glitch and no jump."""
        if len(stamps) < 4:
            return stamps
        far = max(_NEARBY_ROWS * self._step_us, US_PER_S)
        is_zero = stamps[0] == (self._clock.scale.origin_us or 0) and stamps[1] > US_PER_DAY
        before = np.r_[stamps[1] - 2 * self._step_us if is_zero else stamps[0], stamps[:-1]]
        is_zero = stamps[-1] == (self._clock.scale.origin_us or 0)
        after = np.r_[stamps[1:], stamps[-2] + 2 * self._step_us if is_zero else stamps[-1]]
        agree = (after >= before) & (after - before < far)
        # A row that is merely out of place leaves no room for itself between its neighbours.
        has_room = np.abs(after - before - 2 * self._step_us) < self._step_us / 2
        reach = np.where(has_room, 3 * self._step_us, far)
        strays = np.flatnonzero(agree & ((stamps < before - reach) | (stamps > after + reach)))
        if len(strays):
            message = "the timestamp is far from its neighbours, and was set between them."
            self._remarks.count(message, rows[strays[0]], len(strays))
            stamps = stamps.copy()
            stamps[strays] = before[strays] + (after[strays] - before[strays]) // 2
        return stamps

    def _refuse_disorder(self, steps: Times, rows: NDArray[np.int64]) -> None:
        backward = np.flatnonzero(steps < 0)
        if len(backward) > max(len(steps) / 4, 5):
            raise InputError(
                f"The times in “{self._clock.name}” go back and forth. Sort the rows by time; "
                "if several sensors share the file, name their column with --sensor-column; "
                "or choose another --time-column.",
                row=int(rows[backward[0]]),
            )

    def _correction(self, steps: Times, place: int, stamp_us: int, row: int) -> int:
        """Return what to add to this stamp and all later ones."""
        step = int(steps[place])
        if summer := self._daylight_saving(stamp_us - step, stamp_us):
            way = "back" if summer > 0 else "forward"
            message = f"the clock goes {way} for daylight saving; the samples run on unbroken."
            self._remarks.count(message, row)
            return summer
        if step > 0:
            if step <= _LONGEST_PAUSE_US:
                return 0
            self._remarks.count("time leaps ahead by months, so the clock is taken as reset.", row)
            return self._step_us - step
        for span_us in self._clock.wraps_us:
            slack_us = (
                span_us / 2 if self._clock.is_time_of_day and span_us == US_PER_DAY else span_us / 8
            )
            if 0 <= step + span_us < slack_us:
                if span_us != US_PER_DAY:
                    self._remarks.count("the clock wraps around, and was counted on.", row)
                return round(span_us)
        # Rows that are merely out of place leave a leap forward close by.
        nearby = steps[max(place - _NEARBY_ROWS, 0) : place + _NEARBY_ROWS]
        if -step < 2 * _NEARBY_ROWS * self._step_us and nearby.max() > -step / 3:
            return 0
        message = "time steps backwards, as if the clock was reset; the samples run on from there."
        self._remarks.count(message, row)
        return self._step_us - step

    def _daylight_saving(self, before_us: int, after_us: int) -> int:
        if not (self._is_wall_time or self._clock.is_time_of_day):
            return 0
        if not 0 <= min(before_us, after_us) <= max(before_us, after_us) < _LAST_MOMENT_US:
            return 0
        before, after = to_datetime(before_us), to_datetime(after_us)
        if self._zone and self._is_wall_time:
            was = self._zone.utcoffset(before)
            now = self._zone.utcoffset(after.replace(fold=int(after < before)))
            if was is not None and now is not None and was != now:
                return round((was - now).total_seconds()) * US_PER_S
        # Without a zone's rules, it takes a step of just one hour, on the hour, in the night.
        step = after_us - before_us
        slack = max(5 * self._step_us, US_PER_S)
        on_the_hour = after_us % _HOUR_US <= slack and after.hour <= 4
        for correction in (_HOUR_US, -_HOUR_US):
            if on_the_hour and 0 <= step + correction <= slack < _HOUR_US / 2:
                return correction
        return 0
