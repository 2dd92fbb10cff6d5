"""What names give away: a column's quantity and axis, and a stream's kind and placement."""

import re
from collections.abc import Sequence
from functools import lru_cache

from annotations.signals.channels import Channel, Kind, Quantity
from annotations.signals.units import QUANTITY_OF_UNIT

# Each pattern is tried on a name's words, joined by spaces. The first to match wins.
_QUANTITIES = [
    (quantity, re.compile(pattern))
    for quantity, pattern in (
        (Quantity.OTHER, r"accura|status|quality|\bcounts?\b|covar|\bbias|angular ?acc|magnitude"),
        (Quantity.QUATERNION, r"quat|\bq ?[wxyz0-4]\b|rotation ?vector|^[wxyz] element"),
        (Quantity.LINEAR_ACCELERATION, r"(lin(ear)?e?|user|free|body) ?(acc|beschl)|\blacc"),
        (Quantity.GRAVITY, r"grav"),
        (
            Quantity.ANGULAR_VELOCITY,
            r"gyr|giro|rotation ?rate|ang(ular)? ?(vel|rate|speed)|drehrate|角速度"
            r"|\b[gw] ?[xyz]\b|^as ?[xyz]",
        ),
        (Quantity.ACCELERATION, r"\bacc|acc(el|[xyz]?\b)|acel|beschl|加速度|\b(ac?|g ?f) ?[xyz]\b"),
        (Quantity.MAGNETIC_FIELD, r"\bmag|magnet|\b[mbh] ?[xyz]\b|compass [xyz]\b"),
        (Quantity.EULER_ANGLE, r"euler|(roll|pitch|yaw|azimuth)\b|\bangle ?[xyz]\b"),
        (Quantity.HEART_RATE, r"heart ?rate|^hr\b|\bpulse\b|\bbpm\b"),
        (Quantity.TEMPERATURE, r"\btemp\b|temperat|thermist"),
        (Quantity.PRESSURE, r"pressure|\bbaro"),
        (Quantity.LIGHT, r"\blight\b|\blux\b|illumin"),
    )
]
ACCELERATIONS = (Quantity.ACCELERATION, Quantity.LINEAR_ACCELERATION, Quantity.GRAVITY)
VECTORS = (*ACCELERATIONS, Quantity.ANGULAR_VELOCITY, Quantity.MAGNETIC_FIELD)
_GLUED_AXIS = re.compile(
    r"(?:^(?:[agmbhwqf]|gf|as)|acc|accel|tion|gyro?|scope|mag|magn|meter|rate|gravity|quat|axis"
    r"|field|angle)([xyzw])$|^([xyz])(?:acc|gyr|mag|axis)"
)
_FILLERS = {"x", "y", "z", "w", "axis", "column", "value", "values", "val", "data", "raw", "attr"}
_FILLERS |= {"uncalibrated", "sensor", "imu"}
_PLACES = {
    "upper arm": "upper ?arm|oberarm",
    "forearm": "fore ?arm|lower ?arm|unterarm",
    "lower back": "lower ?back|lumbar",
    "wrist": "wrist|handgelenk",
    "ankle": "ankle",
    "thigh": "thigh|upper ?leg",
    "shin": "shin|shank|lower ?leg|calf",
    "chest": "chest|sternum",
    "torso": "torso|trunk",
    "waist": "waist|belt",
    "foot": "foot|shoe",
    **{
        place: place
        for place in (
            "hand", "finger", "elbow", "arm", "shoulder", "neck", "head", "ear", "back", "hip",
            "pelvis", "pocket", "knee", "leg",
        )
    },
}  # fmt: skip


def words(name: str) -> list[str]:
    """Part at punctuation, at digits and where capitals begin, in lower case."""
    parted = re.sub(
        r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|(?<=[一-鿿])(?=[A-Za-z])", " ", name[:200]
    )
    return re.findall(r"[^\W\d_]+|\d+", parted.lower())


@lru_cache(4096)
def guess_quantity(name: str) -> str:
    text = " ".join(words(name))
    return next((quantity for quantity, pattern in _QUANTITIES if pattern.search(text)), "")


@lru_cache(4096)
def guess_channel(name: str, unit: str, stream_name: str = "") -> Channel:
    """Go by the column's name, then by its unit, then by the name of the file or sensor."""
    axis, quantity = _guess_axis(name), guess_quantity(name)
    by_unit = QUANTITY_OF_UNIT.get(unit, "")
    if unit == "Hz":  # Not the z of a field H.
        return Channel(name, unit=unit)
    if unit in ("g", "mg") and not quantity and is_bare(name) and _is_magnetometer(stream_name):
        quantity = Quantity.MAGNETIC_FIELD
    if unit in ("g", "mg") and quantity == Quantity.MAGNETIC_FIELD:
        unit, by_unit = f"{unit}auss", quantity
    if quantity == Quantity.ANGULAR_VELOCITY and by_unit == Quantity.ACCELERATION:
        quantity = ""  # gx in g is no gyroscope.
    if not quantity and is_bare(name):
        by_stream = guess_quantity(stream_name)
        agrees = by_stream in ACCELERATIONS and by_unit == Quantity.ACCELERATION
        quantity = by_stream if agrees or not by_unit else ""
    quantity = quantity or by_unit or Quantity.OTHER
    if quantity in VECTORS and axis in ("roll", "pitch", "yaw"):
        axis = {"roll": "x", "pitch": "y", "yaw": "z"}[axis]
    if quantity == Quantity.EULER_ANGLE:
        axis = {"x": "roll", "y": "pitch", "z": "yaw"}.get(axis, axis)
    return Channel(name, str(quantity), axis, unit)


def _is_magnetometer(stream_name: str) -> bool:
    """Surer than `guess_quantity`, since it overrules a unit and the name may be a person's."""
    is_named = re.search(
        r"\b(magn?|magnet\w*|magfield|mgn|compass)\b", " ".join(words(stream_name))
    )
    return bool(is_named) and guess_quantity(stream_name) not in ACCELERATIONS


def is_bare(name: str) -> bool:
    """Whether a name says no more than an axis, a number or a place on the body."""
    placement = guess_placement(name).split()
    return all(word in _FILLERS or word in placement or word.isdigit() for word in words(name))


def _guess_axis(name: str) -> str:
    parts = words(name)
    for word in reversed(parts):
        if word in ("x", "y", "z", "w"):
            return word
        if angle := re.search(r"(roll|pitch|yaw|azimuth)$", word):
            return angle[1].replace("azimuth", "yaw")
        if match := _GLUED_AXIS.search(word):
            return match[1] or match[2]
    return ""


def guess_kind(channels: Sequence[Channel]) -> str:
    quantities = {channel.quantity for channel in channels}
    moving = quantities & set(VECTORS)
    orientations = quantities & {Quantity.QUATERNION, Quantity.EULER_ANGLE}
    if moving or (not orientations and {"x", "y", "z"} <= {channel.axis for channel in channels}):
        return Kind.MOTION.value
    if orientations:
        return Kind.ORIENTATION.value
    return Kind.AUDIO.value if quantities == {Quantity.SOUND} else Kind.OTHER.value


@lru_cache(4096)
def guess_placement(name: str) -> str:
    """Return the place on the body that a name mentions, or "".

    >>> guess_placement("s1_LeftWrist")
    'left wrist'
    """
    text = " ".join(words(name))
    for place, pattern in _PLACES.items():
        if match := re.search(
            rf"\b(?:(left|right|l|r) ?)?(?:{pattern})\b(?: (left|right|l|r)\b)?", text
        ):
            if match[0] == "rear":
                continue
            side = {"l": "left ", "r": "right "}.get((match[1] or match[2] or " ")[0], "")
            return side + place
    return ""
