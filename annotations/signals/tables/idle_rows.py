"""Find rows that an export made up for time in which the accelerometer did not measure."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from annotations.signals.channels import Channel, Quantity
from annotations.signals.plausibility import feels_gravity
from annotations.signals.pyramid import Triple, Values, find_triples
from annotations.signals.reading import Remarks

_FEWEST_ZEROS = 3
_SHORTEST_HOLD_S, _FEWEST_HELD = 3, 100

Mask = NDArray[np.bool_]


class IdleRows:
    """Follows one stream through its batches. `sleeps` says that the device is known to."""

    def __init__(
        self, channels: Sequence[Channel], rate_hz: float, sleeps: bool, remarks: Remarks
    ) -> None:
        self._triples = find_triples(channels)
        self._accelerometers = [
            triple
            for triple in self._triples
            if channels[triple[0]].quantity == Quantity.ACCELERATION
        ]
        self._fewest_held = max(_SHORTEST_HOLD_S * rate_hz, _FEWEST_HELD)
        self._sleeps, self._remarks = sleeps, remarks
        self._with_gravity: set[Triple] = set()

    def blank(self, values: Values, rows: NDArray[np.int64]) -> Values:
        """Return the values with NaN in those rows. Gravity is never zero, nor noise still."""
        for triple in self._accelerometers:
            if triple not in self._with_gravity and self._is_measuring(values[:, triple]):
                self._with_gravity.add(triple)
            if triple not in self._with_gravity:
                continue
            x, y, z = (values[:, column] for column in triple)
            zeros = _in_runs((x == 0) & (y == 0) & (z == 0), _FEWEST_ZEROS)
            repeats = np.r_[False, (x[1:] == x[:-1]) & (y[1:] == y[:-1]) & (z[1:] == z[:-1])]
            held = _in_runs(repeats & ~zeros, self._fewest_held)
            fate = "it is taken as missing" if self._sleeps else "check whether it was measured"
            self._warn(zeros, rows, "is zero on all axes, as in idle sleep; it is taken as missing")
            self._warn(held, rows, f"repeats the row before, as in idle sleep; {fate}")
            idle = zeros | held if self._sleeps else zeros
            if idle.any():
                values = values.copy()
                for other in self._triples:
                    if other == triple or not values[zeros][:, other].any():
                        values[
                            np.flatnonzero(idle if other == triple else zeros)[:, None], other
                        ] = np.nan
        return values

    def _is_measuring(self, vectors: Values) -> bool:
        """A channel that is flat throughout has a warning of its own."""
        return bool(np.any(vectors != vectors[0])) and (self._sleeps or feels_gravity(vectors))

    def _warn(self, found: Mask, rows: NDArray[np.int64], what: str) -> None:
        if found.any():
            count = int(np.count_nonzero(found))
            self._remarks.count(f"the acceleration {what}.", rows[found.argmax()], count)


def _in_runs(marked: Mask, shortest: float) -> Mask:
    if np.count_nonzero(marked) < shortest:
        return np.zeros_like(marked)
    lengths = np.diff(np.flatnonzero(np.r_[True, marked[1:] != marked[:-1], True]))
    return marked & np.repeat(lengths >= shortest, lengths)
