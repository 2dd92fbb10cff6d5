"""What the values give away where names do not: gravity is 1 g, and a quaternion has length 1."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from annotations.signals.channels import STANDARD_GRAVITY, Channel, Quantity
from annotations.signals.naming import ACCELERATIONS, VECTORS, is_bare, words
from annotations.signals.pyramid import Triple, Values, find_triples
from annotations.signals.reading import Remarks

_GRAVITY_IN = {"g": 1.0, "m/s²": STANDARD_GRAVITY, "mg": 1000.0}
_FASTEST_RAD_PER_S = 35.0
"""2000 deg/s, which is where gyroscopes end."""
_FASTEST_DEG_PER_S = 4600
"""Where the few that are made for impacts end."""


def complete_channels(
    channels: Sequence[Channel], values: Values, remarks: Remarks
) -> list[Channel]:
    """Fill in the quantities, axes and units that the names left open, from the first values."""
    found = list(channels)
    _number_axes(found)
    _find_quaternion(found, values)
    _find_accelerometer(found, values)
    triples = find_triples(found)
    for triple in triples:
        first = found[triple[0]]
        names = ", ".join(found[column].name for column in sorted(triple))
        has_acceleration = any(channel.quantity == Quantity.ACCELERATION for channel in found)
        by_gravity = _unit_by_gravity(values[:, triple])
        quantity, unit = first.quantity, first.unit
        if quantity == Quantity.OTHER and not unit and is_bare(first.name):
            # A turning gyroscope can pass for gravity in size, but does not keep it steadily.
            if by_gravity and (not has_acceleration or _is_steady(values[:, triple])):
                quantity = Quantity.ACCELERATION
            elif has_acceleration and triple in triples[1:2]:
                quantity = Quantity.ANGULAR_VELOCITY
                remarks.warn(f"{names} are taken for a gyroscope. If not, set their quantity.")
            else:
                remarks.note(f"The file does not say what {names} measure. Set their quantity.")
        if (
            quantity == Quantity.ANGULAR_VELOCITY
            and not unit
            and _are_counts(found, values, triple)
        ):
            unit = "counts"
        if quantity in VECTORS and unit == "counts":
            remarks.warn(
                f"{names} are taken as raw counts, which compare with no other device. "
                "Export calibrated values, or set their unit with --unit if they have one."
            )
        elif unit in ("g", "mg") and is_bare(first.name) and _fits_gauss(values[:, triple], unit):
            remarks.warn(
                f"{names} are too weak for gravity in {unit}. If they are a magnetometer's, "
                f"set their quantity to magnetic_field and their unit to {unit}auss."
            )
        elif quantity in (Quantity.ACCELERATION, Quantity.GRAVITY) and by_gravity:
            if not unit:
                unit = by_gravity
                remarks.note(f"{names} are taken as acceleration in {unit}, going by gravity.")
            elif unit in _GRAVITY_IN and unit != by_gravity and _is_steady(values[:, triple]):
                remarks.warn(
                    f"{names} are said to be in {unit}, but gravity suggests {by_gravity}."
                )
        elif quantity == Quantity.ANGULAR_VELOCITY and not unit:
            fast = np.any(np.abs(values[:, triple]) > _FASTEST_RAD_PER_S)
            unit = "deg/s" if fast else "rad/s"
            remarks.note(f"{names} name no unit and are taken as {unit}, going by their size.")
        for column in triple:
            found[column] = replace(found[column], quantity=str(quantity), unit=unit)
    _share_units(found, values, remarks)
    return found


def feels_gravity(vectors: Values) -> bool:
    """Whether three axes keep a steady length, in whatever unit, and one that is not zero."""
    lengths = _lengths(vectors)
    return len(lengths) > 9 and (bool(_unit_by_gravity(vectors)) or _is_steady(vectors))


def _are_counts(channels: Sequence[Channel], values: Values, triple: Triple) -> bool:
    """A gyroscope's are too large for deg/s, or whole numbers beside other counts."""
    rates = np.nan_to_num(values[:, triple])
    if np.abs(rates).max() > _FASTEST_DEG_PER_S:
        return True
    is_marked = any("raw" in words(channels[column].name) for column in triple)
    is_beside_counts = any(
        channels[other[0]].quantity == Quantity.ACCELERATION
        and channels[other[0]].unit in ("", "counts")
        and np.any(_lengths(values[:, other]) > 100)
        for other in find_triples(channels)
    )
    return (is_marked or is_beside_counts) and bool(rates.any() and not np.any(rates % 1))


def _fits_gauss(vectors: Values, unit: str) -> bool:
    """The Earth's field is steady, at 0.25 to 0.65 gauss."""
    lengths = _lengths(vectors) / _GRAVITY_IN[unit]
    return len(lengths) > 9 and 0.2 < np.median(lengths) < 0.68 and _is_steady(vectors)


def _number_axes(channels: list[Channel]) -> None:
    """Give axes to sets that are only numbered, such as q0 to q3 or three nameless columns."""
    for quantity in (
        *ACCELERATIONS,
        Quantity.ANGULAR_VELOCITY,
        Quantity.QUATERNION,
        Quantity.OTHER,
    ):
        columns = [
            column
            for column, channel in enumerate(channels)
            if channel.quantity == quantity
            and not channel.axis
            and (is_bare(channel.name) or (quantity != Quantity.OTHER and _is_numbered(channel)))
        ]
        axes = "wxyz" if quantity == Quantity.QUATERNION else "xyz"
        if len(columns) % len(axes) == 0:
            for place, column in enumerate(columns):
                channels[column] = replace(channels[column], axis=axes[place % len(axes)])


def _is_numbered(channel: Channel) -> bool:
    return any(word.isdigit() for word in words(channel.name)[-1:])


def _find_quaternion(channels: list[Channel], values: Values) -> None:
    columns = [
        column
        for column, channel in enumerate(channels)
        if channel.quantity == Quantity.OTHER and (channel.axis or is_bare(channel.name))
    ]
    lengths = _lengths(values[:, columns])
    if len(columns) == 4 and len(lengths) and np.median(np.abs(lengths - 1)) < 0.002:
        for axis, column in zip("wxyz", columns, strict=True):
            channel = channels[column]
            channels[column] = Channel(
                channel.name, Quantity.QUATERNION.value, channel.axis or axis
            )


def _find_accelerometer(channels: list[Channel], values: Values) -> None:
    """Among nameless columns that make no sets of three, it is the three that feel gravity."""
    if any(channel.axis for channel in channels):
        return
    for first in range(min(len(channels) - 2, 12)):
        three, vectors = channels[first : first + 3], values[:, first : first + 3]
        is_open = all(is_bare(channel.name) and not channel.unit for channel in three)
        if is_open and _unit_by_gravity(vectors) and _is_steady(vectors):
            for column, axis in enumerate("xyz", first):
                channels[column] = replace(channels[column], axis=axis)
            return


def _lengths(vectors: Values) -> np.ndarray:
    lengths = np.linalg.norm(vectors[:: len(vectors) // 5000 + 1].astype(np.float64), axis=1)
    return lengths[np.isfinite(lengths) & (lengths > 0)]  # Zeros stand for no sample.


def _unit_by_gravity(vectors: Values) -> str:
    lengths = _lengths(vectors)
    typical = np.median(lengths) if len(lengths) else 0.0
    unit = next((unit for unit, g in _GRAVITY_IN.items() if 0.7 < typical / g < 1.6), "")
    # Acceleration without gravity can have any length, but it averages to nothing.
    if not unit:
        return ""
    measured = vectors[vectors.any(axis=1)]
    return unit if np.linalg.norm(np.nanmean(measured, 0, np.float64)) > 0.2 * typical else ""


def _is_steady(vectors: Values) -> bool:
    lengths = _lengths(vectors)
    return bool(lengths.std() < 0.3 * lengths.mean())


def _share_units(channels: list[Channel], values: Values, remarks: Remarks) -> None:
    """One device gives all its accelerations in one unit, and all its angles too."""
    known = next(
        (c.unit for c in channels if c.quantity in ACCELERATIONS and c.unit not in ("", "counts")),
        "",
    )
    angles = [
        i for i, c in enumerate(channels) if c.quantity == Quantity.EULER_ANGLE and not c.unit
    ]
    angle_unit = "deg" if np.any(np.abs(values[:, angles]) > 2 * np.pi + 0.01) else "rad"
    for column, channel in enumerate(channels):
        if column in angles:
            channels[column] = replace(channel, unit=angle_unit)
            remarks.note(f"The angles name no unit and are taken as {angle_unit}.")
        elif channel.quantity in ACCELERATIONS and channel.axis and not channel.unit:
            channels[column] = replace(channel, unit=known)
            if not known:
                remarks.warn(
                    "The acceleration names no unit, and gravity does not show one. "
                    "Set it with --unit, so that it compares with other devices."
                )
