"""Work out what a time column of plain numbers counts, and from when."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from annotations.core.dates import US_PER_DAY, is_plausible_date
from annotations.core.options import US_PER_TIME_UNIT

_S, _MS, _US, _NS, _DAY = (US_PER_TIME_UNIT[unit] for unit in ("s", "ms", "us", "ns", "d"))
_CRYSTAL_TICKS_US = (100.0, 1e6 / 32768, 1e6 / 1024)


@dataclass(frozen=True)
class Scale:
    tick_us: float
    origin_us: int | None = None
    """When the count began, since 1970. None for elapsed time."""
    is_utc: bool = False
    doubt: int = 0
    """0 if stated or certain, 1 if only this unit gives a usual rate, 2 if others would too."""

    @property
    def unit(self) -> str:
        named = (unit for unit, tick_us in US_PER_TIME_UNIT.items() if tick_us == self.tick_us)
        return next(named, f"{self.tick_us:g} us")


_CALENDARS = (
    *(Scale(tick_us, 0, is_utc=True) for tick_us in (_S, _MS, _US, _NS)),
    Scale(_DAY, -25_569 * US_PER_DAY),  # Spreadsheets and activPAL
    Scale(_DAY, -719_529 * US_PER_DAY),  # MATLAB
    Scale(0.1, -719_162 * US_PER_DAY),  # .NET
    Scale(0.1, -134_774 * US_PER_DAY, is_utc=True),  # Windows
)


def typical_step(values: NDArray[np.float64]) -> float:
    """Return the mean step, leaving out jumps, so that repeated stamps count in."""
    steps = np.diff(values)
    forward = steps[steps > 0]
    if not len(forward):
        return 0.0
    return float(
        steps[(steps >= 0) & (steps <= 100 * np.quantile(forward, 0.5, method="lower"))].mean()
    )


def find_scale(
    values: NDArray[np.float64], tick_us: float | None, rate_hz: float | None, is_motion: bool
) -> Scale:
    """Take a column's first values, with its unit and the rate where either is stated."""
    step, middle = typical_step(values), float(np.median(values))
    could_be_date = False
    for calendar in _CALENDARS:
        moment_us = middle * calendar.tick_us + (calendar.origin_us or 0)
        if is_plausible_date(moment_us) and tick_us in (None, calendar.tick_us):
            if tick_us or _has_fitting_steps(values, calendar, is_motion):
                return calendar
            could_be_date |= calendar.is_utc and step * calendar.tick_us <= 70e6
    if tick_us:
        return Scale(tick_us)
    if rate_hz and step:
        for candidates, tolerance in (((_S, _MS, _US, _NS), 1.5), (_CRYSTAL_TICKS_US, 1.05)):
            for candidate in candidates:
                if 1 / tolerance < step * candidate * rate_hz / 1e6 < tolerance:
                    return Scale(candidate)
        if np.median(np.diff(values)) == 1:  # It numbers the samples.
            return Scale(1e6 / rate_hz)
    if values.min() >= 0 and values.max() <= 1 and 0 < step < 1e-5 < values[0]:
        return Scale(_DAY, doubt=1)  # A spreadsheet's time of day
    scale = _by_plausible_rate(step, bool(np.all(values == np.round(values))), is_motion)
    return replace(scale, doubt=2) if could_be_date else scale


def _by_plausible_rate(step: float, is_whole: bool, is_motion: bool) -> Scale:
    """Motion is sampled between about 1 Hz and 1 kHz; pulse and temperature may be far slower."""
    if not is_whole and step < 2:
        return Scale(_S, doubt=2 if is_motion and step > 0.5 else 1)
    if not is_motion and is_whole and 2 <= step < 90:
        return Scale(_MS, doubt=2)
    longest_us = 0.9e6 if is_motion else 9e6
    chosen = next((tick for tick in (_S, _MS, _US) if step * tick <= longest_us), _NS)
    could_be_slower = not is_motion and chosen != _S and step * chosen <= 90_000
    is_usual = 1500 <= step * chosen <= 500_000 and not could_be_slower
    return Scale(chosen, doubt=1 if is_usual else 2)


def _has_fitting_steps(values: NDArray[np.float64], calendar: Scale, is_motion: bool) -> bool:
    """A device's uptime can be as large as a date, but its steps would then be far too long."""
    step_us = typical_step(values) * calendar.tick_us
    if calendar.tick_us == _DAY:
        return step_us <= 70e6
    if calendar.origin_us:
        return 200 <= step_us <= 200_000
    if not is_motion:
        return step_us <= 4000e6
    # Motion is only this slow as a summary of epochs, and those begin on the dot.
    return step_us <= 1.5e6 or (step_us <= 70e6 and not np.any(values * calendar.tick_us % step_us))
