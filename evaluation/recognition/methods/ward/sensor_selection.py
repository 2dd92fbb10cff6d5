"""Which microphones and accelerometers of a trial to use. Reads no samples."""

import re

from annotations.core.names import name_key
from annotations.signals.channels import Kind, Quantity
from annotations.signals.recording import Recording
from evaluation.recognition.sensors import Sensor, find_sensors
from harweb.errors import InputError

_BY_THE_HAND = {"wrist", "hand", "finger", "glove", "watch", "forearm", "near"}
_CHANNEL_NUMBERS = {"left": "1", "right": "2"}


def is_by_the_hand(sensor: Sensor) -> bool:
    words = re.findall("[a-z]+", sensor.placement or name_key(sensor.stream.name))
    return not _BY_THE_HAND.isdisjoint(words)


def describe(microphone: Sensor) -> str:
    if len(microphone.stream.channels) == 1:
        return microphone.stream.name
    return f"{microphone.stream.name}, channel {microphone.columns[0] + 1}"


def near_microphone(recording: Recording, selection: str) -> Sensor:
    microphones = _microphones(recording, selection)
    if not microphones:
        raise InputError(
            f"{recording.name} has no microphone. Add a sound file to it, leave the trial out, "
            "or choose a method that needs no sound, such as ensemble."
        )
    return min(microphones, key=lambda microphone: not is_by_the_hand(microphone))


def microphone_pair(
    recording: Recording, near_selection: str, far_selection: str
) -> tuple[Sensor, Sensor]:
    """Prefer two files to two channels of one, since a stereo file may be one microphone twice."""
    near, fars = near_microphone(recording, near_selection), _microphones(recording, far_selection)
    if far_selection and not near_selection:
        others = [sensor for sensor in _microphones(recording, "") if sensor.key != fars[0].key]
        near = _most_apart(others, fars[0], by_the_hand=True) if others else near
    others = [sensor for sensor in fars if sensor.key != near.key]
    if not others and near_selection and far_selection:
        raise InputError(f"near and far both name {describe(near)}. Choose two microphones.")
    if not others:
        raise InputError(
            f"{recording.name} has no second microphone beside {describe(near)}, and intensity "
            "analysis compares two. Add the other as a file or as a stereo channel, or use "
            "sliding windows (sliding-fusion, low-power), which need only one."
        )
    return near, _most_apart(others, near, by_the_hand=False)


def accelerometers(recording: Recording, selection: str, *, wrist_only: bool) -> list[Sensor]:
    found = _accelerations(find_sensors(recording, selection))
    if not found:
        which = f" that matches {selection!r}" if selection else ""
        raise InputError(
            f"{recording.name} has no accelerometer{which}. Add one, set the quantity of its "
            "channels to acceleration on the trial's page, or leave the trial out."
        )
    if wrist_only and not selection:
        return [min(found, key=lambda sensor: not is_by_the_hand(sensor))]
    return found


def _accelerations(sensors: list[Sensor]) -> list[Sensor]:
    """Failing accelerometers, take any three axes of motion that name no quantity."""
    for quantity in (Quantity.ACCELERATION, Quantity.LINEAR_ACCELERATION):
        if found := [sensor for sensor in sensors if sensor.quantity == quantity]:
            return found
    return [
        sensor
        for sensor in sensors
        if sensor.quantity == Quantity.OTHER
        and sensor.is_vector
        and sensor.stream.kind == Kind.MOTION
    ]


def _most_apart(candidates: list[Sensor], other: Sensor, *, by_the_hand: bool) -> Sensor:
    return min(
        candidates,
        key=lambda sensor: (sensor.stream is other.stream, is_by_the_hand(sensor) != by_the_hand),
    )


def _microphones(recording: Recording, selection: str) -> list[Sensor]:
    present = [sensor for sensor in find_sensors(recording) if sensor.is_sound]
    number = _CHANNEL_NUMBERS.get(name_key(selection), selection)
    selected = [sensor for sensor in find_sensors(recording, selection) if sensor.is_sound] or [
        sensor for sensor in present if str(sensor.columns[0] + 1) == number
    ]
    if present and not selected:
        keys = ", ".join(sensor.key for sensor in present)
        raise InputError(f"{recording.name} has no microphone {selection!r}. Choose from: {keys}.")
    return selected
