"""Channels matched across trials by placement, quantity and axis.

File names, column order, units and rates play no part, so that trials from different devices meet.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from annotations.core.names import name_key
from annotations.signals.channels import Kind, Quantity
from annotations.signals.recording import Recording, Stream
from harweb.errors import InputError

_AXIS_ORDER = {axis: at for at, axis in enumerate(("w", "x", "y", "z", "roll", "pitch", "yaw"))}
_ORIENTATION_AXES = {("w", "x", "y", "z"), ("roll", "pitch", "yaw")}


@dataclass(frozen=True, eq=False)
class Sensor:
    """The channels of one stream that measure one quantity, in the order of their axes.

    Get them from `find_sensors`, match them across trials by `key`, such as "wrist/acceleration",
    and read their samples with `cut_windows`.
    """

    key: str
    """The same in every trial: "wrist/acceleration"."""
    stream: Stream
    columns: tuple[int, ...]

    @property
    def placement(self) -> str:
        return _plain(self.stream.placement)

    @property
    def quantity(self) -> str:
        return self.stream.channels[self.columns[0]].quantity

    @property
    def axes(self) -> tuple[str, ...]:
        return tuple(self.stream.channels[column].axis for column in self.columns)

    @property
    def rate_hz(self) -> float:
        return self.stream.samples.rate_hz

    @property
    def channel_keys(self) -> tuple[str, ...]:
        return tuple(f"{self.key}/{axis}" if axis else self.key for axis in self.axes)

    @property
    def is_vector(self) -> bool:
        return self.axes == ("x", "y", "z") and self.quantity != Quantity.QUATERNION

    @property
    def is_orientation(self) -> bool:
        angular = self.quantity in (Quantity.QUATERNION, Quantity.EULER_ANGLE)
        return angular and self.axes in _ORIENTATION_AXES

    @property
    def is_sound(self) -> bool:
        return self.quantity == Quantity.SOUND


def find_sensors(recording: Recording, pick: str = "") -> list[Sensor]:
    """List a trial's sensors, sorted by key. Each channel of a sound is a sensor of its own.

    `pick` selects by placements, quantities, stream names or keys, joined by `+`:
    `find_sensors(recording, "wrist+hip/acceleration")`. It reads no samples.
    """
    found = [
        (key, stream, columns)
        for stream in sorted(recording.streams, key=lambda stream: name_key(stream.name))
        if stream.kind != Kind.VIDEO and len(stream.samples)
        for key, columns in _split(stream)
    ]
    seen: Counter[str] = Counter()
    sensors = []
    for key, stream, columns in found:
        # Like sensors in one place can be told apart only by the order of their names.
        seen[key] += 1
        sensors.append(Sensor(key if seen[key] == 1 else f"{key}#{seen[key]}", stream, columns))
    wanted = _items(pick)
    kept = (sensor for sensor in sensors if not wanted or wanted & _names(sensor))
    return sorted(kept, key=lambda sensor: sensor.key)


def require_sensors(recordings: Sequence[Recording], pick: str = "") -> None:
    """Raise InputError if `pick` names something that no trial has, or leaves a trial nothing.

    Call it in `Method.check`: `require_sensors(recordings, "acceleration")`.
    """
    present = [sensor for recording in recordings for sensor in find_sensors(recording)]
    choices = ", ".join(sorted({sensor.key for sensor in present})) or "none"
    if unknown := sorted(_items(pick).difference(*map(_names, present))):
        raise InputError(f"No trial has a sensor {unknown[0]!r}. The sensors are: {choices}.")
    for recording in recordings:
        if not find_sensors(recording, pick):
            which = f"none of the sensors {pick!r}" if pick else "no sensor data"
            raise InputError(f"{recording.name} has {which}. Add a stream or leave the trial out.")


def _split(stream: Stream) -> Iterator[tuple[str, tuple[int, ...]]]:
    groups: defaultdict[tuple[str, int], list[int]] = defaultdict(list)
    repeats: Counter[tuple[str, str]] = Counter()
    by_name = sorted(enumerate(stream.channels), key=lambda pair: (len(pair[1].name), pair[1].name))
    for column, channel in by_name:
        measure, axis = str(channel.quantity), channel.axis
        if measure == Quantity.OTHER:
            # Only its name says what it is. An axis in the name is dropped, to keep triples whole.
            measure = _plain(channel.name).removesuffix(axis).rstrip("_") or measure
        elif measure == Quantity.SOUND:
            axis = ""
        groups[measure, repeats[measure, axis]].append(column)
        repeats[measure, axis] += 1
    for (measure, _), columns in groups.items():
        columns.sort(key=lambda column: _axis_rank(stream.channels[column].axis))
        yield "/".join(filter(None, (_plain(stream.placement), measure))), tuple(columns)


def _axis_rank(axis: str) -> tuple[int, str]:
    return _AXIS_ORDER.get(axis, len(_AXIS_ORDER)), axis


def _plain(name: str) -> str:
    return "_".join(name_key(name).replace("-", " ").replace("_", " ").split())


def _items(pick: str) -> set[str]:
    return {_plain(item) for item in pick.split("+")} - {""}


def _names(sensor: Sensor) -> set[str]:
    measure = sensor.key.removeprefix(f"{sensor.placement}/")
    return {sensor.key, sensor.placement, sensor.quantity, measure, _plain(sensor.stream.name)}
