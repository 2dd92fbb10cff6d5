"""The kinds of stream, and the quantities that their channels measure."""

from enum import StrEnum


class Kind(StrEnum):
    """What a stream holds as a whole, which decides how it is drawn and which methods use it."""

    MOTION = "motion"
    ORIENTATION = "orientation"
    AUDIO = "audio"
    VIDEO = "video"
    OTHER = "other"


class Quantity(StrEnum):
    """What one channel measures. Acceleration includes gravity; linear acceleration does not."""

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
