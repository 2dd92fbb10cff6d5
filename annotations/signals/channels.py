"""What a column of samples measures."""

import math
from dataclasses import dataclass

from annotations.core.quantities import Kind, Quantity

__all__ = ["QUANTITIES", "SENSOR_KINDS", "STANDARD_GRAVITY", "Channel", "Kind", "Quantity"]

STANDARD_GRAVITY = 9.80665

# Each unit's standard one and its factor, so that devices meet in one experiment.
_TO_STANDARD = {
    "g": ("m/s²", STANDARD_GRAVITY),
    "mg": ("m/s²", STANDARD_GRAVITY / 1000),
    "mm/s²": ("m/s²", 1e-3),
    "deg/s": ("rad/s", math.pi / 180),
    "mdeg/s": ("rad/s", math.pi / 180_000),
    "deg": ("rad", math.pi / 180),
    "gauss": ("µT", 100.0),
    "mgauss": ("µT", 0.1),
    "T": ("µT", 1e6),
    "mT": ("µT", 1e3),
    "nT": ("µT", 1e-3),
    "Pa": ("hPa", 0.01),
    "kPa": ("hPa", 10.0),
}


SENSOR_KINDS = [kind.value for kind in Kind if kind != Kind.VIDEO]
QUANTITIES = [quantity.value for quantity in Quantity]


@dataclass(frozen=True)
class Channel:
    """One column of a stream. Its samples stay in `unit`, such as g, m/s², deg/s, rad/s or µT.

    >>> Channel("acc_x", Quantity.ACCELERATION, "x", "g").to_standard
    9.80665
    """

    name: str
    quantity: str = Quantity.OTHER
    axis: str = ""
    """x, y, z or w; roll, pitch or yaw; 1, 2, … for the channels of a sound; else empty."""
    unit: str = ""

    @property
    def to_standard(self) -> float:
        """The factor that takes a sample to its quantity's standard unit."""
        return _TO_STANDARD.get(self.unit, ("", 1.0))[1]

    @property
    def standard_unit(self) -> str:
        return _TO_STANDARD.get(self.unit, (self.unit, 1.0))[0]
