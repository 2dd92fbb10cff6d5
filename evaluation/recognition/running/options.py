"""The parameters that every method has, and the recording that a method then sees."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np

from annotations.core.time import US_PER_S
from annotations.signals.recording import Alignment, Recording, Samples, Stream
from evaluation.recognition.features.resampling import read
from evaluation.recognition.method import Method
from evaluation.recognition.parameters import Parameter, Settings, Stage
from evaluation.recognition.sensors import Sensor, find_sensors

ALL_SENSORS = "all"

OPTIONS = (
    Parameter(
        "sensors",
        ALL_SENSORS,
        "The placements, quantities or streams to use, such as wrist+ankle/acceleration.",
        Stage.FEATURES,
    ),
    Parameter(
        "sample_rate_hz",
        0.0,
        "Filter faster sensors and lower them to this rate. 0 keeps each as recorded. "
        "Sound is left as it is.",
        Stage.FEATURES,
        0,
        100_000,
        unit="Hz",
        sweep=(2.5, 5.0, 10.0, 25.0, 50.0),
    ),
    Parameter(
        "target",
        "",
        "A grouping of the activities, such as intensity, whose groups become the classes. "
        "Empty keeps the activities.",
        Stage.FIT,
    ),
)

_READ_AT_ONCE = 200_000
_SAME_RATE = 1.001


def parameters_of(method: Method[Any]) -> tuple[Parameter, ...]:
    """Return the method's own parameters, then those that all methods have."""
    common = {option.name for option in OPTIONS}
    return (*(each for each in method.parameters if each.name not in common), *OPTIONS)


def settings_up_to(stage: Stage, method: Method[Any], settings: Settings) -> dict[str, Any]:
    """Return the settings on which a stage's output depends."""
    return {p.name: settings[p.name] for p in parameters_of(method) if p.stage <= stage}


def sensor_selection(settings: Settings) -> str:
    """Return the selection as `find_sensors` takes it."""
    return "" if settings["sensors"].lower() == ALL_SENSORS else settings["sensors"]


def as_worn(recording: Recording, settings: Settings) -> Recording:
    """Return the recording as if only the chosen sensors had been worn, at the chosen rate."""
    selected = only_sensors(recording, sensor_selection(settings))
    return at_rate(selected, settings["sample_rate_hz"]) if settings["sample_rate_hz"] else selected


def only_sensors(recording: Recording, selection: str) -> Recording:
    if not selection:
        return recording
    streams: list[Stream] = []
    for stream, sensors in _by_stream(recording, selection):
        whole = sum(len(sensor.columns) for sensor in sensors) == len(stream.channels)
        streams += [stream] if whole else map(_on_its_own, sensors)
    return replace(recording, streams=tuple(streams))


def at_rate(recording: Recording, rate_hz: float) -> Recording:
    streams = (
        _lowered(sensors, recording.duration_us, rate_hz)
        if stream.samples.rate_hz > rate_hz * _SAME_RATE and not any(s.is_sound for s in sensors)
        else stream
        for stream, sensors in _by_stream(recording)
    )
    return replace(recording, streams=tuple(streams))


def _by_stream(recording: Recording, selection: str = "") -> Iterator[tuple[Stream, list[Sensor]]]:
    found = find_sensors(recording, selection)
    found.sort(key=lambda sensor: recording.streams.index(sensor.stream))
    return ((stream, list(sensors)) for stream, sensors in groupby(found, lambda s: s.stream))


def _on_its_own(sensor: Sensor) -> Stream:
    stream, columns = sensor.stream, sorted(sensor.columns)
    # A slice leaves memory-mapped samples on the disk.
    adjacent = columns[-1] - columns[0] == len(columns) - 1
    values = stream.samples.values[:, slice(columns[0], columns[-1] + 1) if adjacent else columns]
    channels = tuple(stream.channels[column] for column in columns)
    return replace(stream, channels=channels, samples=replace(stream.samples, values=values))


def _lowered(sensors: list[Sensor], duration_us: int, rate_hz: float) -> Stream:
    """Put the sensors of one stream on the trial's clock at a lower rate, in their own units."""
    stream = sensors[0].stream
    count = max(math.ceil(duration_us * rate_hz / US_PER_S), 1)
    piece = max(int(_READ_AT_ONCE * rate_hz / stream.samples.rate_hz), 1)
    values = np.empty((count, len(stream.channels)), dtype=np.float32)
    for first in range(0, count, piece):
        start_us, length = round(first * US_PER_S / rate_hz), min(piece, count - first)
        for sensor in sensors:
            values[first : first + length, sensor.columns] = read(sensor, start_us, length, rate_hz)
    values /= np.array([channel.to_standard for channel in stream.channels], dtype=np.float32)
    return replace(stream, samples=Samples(values, rate_hz), alignment=Alignment())
