"""What an app's other files say of a recording, which its own file leaves out."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from annotations.core.dates import is_plausible_date, parse_moment, parse_zone
from annotations.core.numbers import parse_number
from annotations.core.time import to_us
from annotations.signals.steps import Times


@dataclass(frozen=True)
class Sidecar:
    """Plain JSON, so that a layout can keep it among an entry's facts."""

    starts: Sequence[Sequence[int]] = ()
    """For each stretch between pauses: its start on the file's clock, and since 1970 in UTC."""
    zone: str = ""
    negated: Sequence[str] = ()
    """The quantities whose sign is opposite to the usual one."""
    units: Mapping[str, str] = field(default_factory=dict)
    """By quantity, for columns that name none."""

    @classmethod
    def of_facts(cls, facts: Mapping[str, Any]) -> Self:
        return cls(**facts.get("sidecar", {}))

    def dated(self, times_us: Times) -> Times:
        """Return times of the file's clock as microseconds since 1970."""
        own, real = np.array(self.starts, dtype=np.int64).T
        stretches = (np.searchsorted(own, times_us, side="right") - 1).clip(0)
        return times_us + np.maximum.accumulate(real - own)[stretches]


def phyphox_sidecar(events: Iterable[Mapping[str, str]]) -> Sidecar:
    """Read phyphox's table of starts and pauses. Its own clock stands still during a pause."""
    starts, zone = {}, ""
    for event in events:
        text = event.get("system time text", "")
        own, real = (_seconds(event.get(key, "")) for key in ("experiment time", "system time"))
        written = parse_moment(text)
        if written and written.utc_offset_s is not None:
            real = written.utc_us / 1e6  # Some exports round the number to six digits.
        if event.get("event") != "START" or own is None or not 0 <= own < 1e9:
            continue
        if real is not None and is_plausible_date(real * 1e6):
            starts[to_us(own)] = to_us(real)
            zone = zone or text.rpartition(" ")[2]
    return Sidecar(sorted(map(list, starts.items())), zone if parse_zone(zone) else "")


def _seconds(cell: str) -> float | None:
    return parse_number(cell.replace(",", "."))
