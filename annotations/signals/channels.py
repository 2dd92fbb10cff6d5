"""What a column of samples measures."""

import math
from dataclasses import dataclass
from enum import StrEnum


class Kind(StrEnum):
    MOTION = "motion"
    ORIENTATION = "orientation"
    AUDIO = "audio"
    VIDEO = "video"
    OTHER = "other"


class Quantity(StrEnum):
    ACCELERATION = "acceleration"
    LINEAR_ACCELERATION = "linear_acceleration"
    GRAVITY = "gravity"
    ANGULAR_VELOCITY = "angular_velocity"
    MAGNETIC_FIELD = "magnetic_field"
    QUATERNION = "quaternion"
    EULER_ANGLE = "euler_angle"
    SOUND = "sound"
    HEART_RATE = "heart_rate"
    TEMPERATURE = "temperature"
    PRESSURE = "pressure"
    LIGHT = "light"
    OTHER = "other"


STANDARD_GRAVITY = 9.80665

# Factors to m/s², rad/s, rad, µT and hPa, so that devices meet in one experiment.
_TO_STANDARD = {
    "g": STANDARD_GRAVITY,
    "mg": STANDARD_GRAVITY / 1000,
    "deg/s": math.pi / 180,
    "mdeg/s": math.pi / 180_000,
    "deg": math.pi / 180,
    "gauss": 100.0,
    "mgauss": 0.1,
    "T": 1e6,
    "mT": 1e3,
    "nT": 1e-3,
    "Pa": 0.01,
    "kPa": 10.0,
}


@dataclass(frozen=True)
class Channel:
    name: str
    quantity: str = Quantity.OTHER
    axis: str = ""
    """x, y, z or w; roll, pitch or yaw; 1, 2, … for the channels of a sound; else empty."""
    unit: str = ""

    @property
    def to_standard(self) -> float:
        """The factor that takes a sample to its quantity's standard unit."""
        return _TO_STANDARD.get(self.unit, 1.0)
