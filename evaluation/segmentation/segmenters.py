"""Segments to start labelling from, found with no classifier and no labels."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from annotations.core.spans import Spans
from annotations.core.time import US_PER_S, to_us
from annotations.signals.change_points import change_points
from annotations.signals.recording import Recording
from evaluation.recognition.methods.ward import intensity, smoothing
from evaluation.recognition.methods.ward.parameters import INTENSITY, WINDOWS
from evaluation.recognition.methods.ward.sensor_selection import microphone_pair
from evaluation.recognition.outputs import Bands, Curves, Log
from evaluation.recognition.parameters import Parameter, Settings, Stage
from evaluation.recognition.sensors import find_sensors, require_sensors
from harweb.errors import InputError

_CHANGES_BLOCK_US = 60 * US_PER_S


@dataclass(frozen=True, eq=False)
class Segmentation:
    segments: Spans
    """Sorted and never overlapping, though they may touch."""
    lanes: tuple[Curves | Bands, ...] = ()


@dataclass(frozen=True)
class Segmenter:
    name: str
    title: str
    summary: str
    parameters: tuple[Parameter, ...]
    check: Callable[[Recording, Settings], object]
    """Raises InputError, reading no samples, if the trial lacks what `find` needs."""
    find: Callable[[Recording, Settings, Log], Segmentation]


def _check_microphones(recording: Recording, settings: Settings) -> None:
    microphone_pair(recording, settings["near"], settings["far"])


def _by_intensity(recording: Recording, settings: Settings, log: Log) -> Segmentation:
    energies = intensity.measure(recording, settings, log, with_spectra=False)["energies"]
    with log.timing("segmentation"):
        of_interest = intensity.of_interest(energies, settings, log)
        segments = smoothing.without_classes(of_interest, recording.duration_us, settings)
    if not len(segments):
        log.warn(intensity.NOTHING_FOUND)
    return Segmentation(segments, intensity.lanes(energies, recording.duration_us, settings))


def _check_duration(recording: Recording, settings: Settings) -> None:
    if recording.duration_us <= 0:
        raise InputError(f"{recording.name} has no samples to cut up. Add a stream to it first.")


def _by_windows(recording: Recording, settings: Settings, log: Log) -> Segmentation:
    window_us, step_us = to_us(settings["window_s"]), to_us(settings["step_s"])
    windows = smoothing.sliding_windows(recording.duration_us, window_us, step_us)
    overlap = step_us < window_us
    return Segmentation(
        smoothing.owned_spans(windows, recording.duration_us) if overlap else windows
    )


def _check_sensor(recording: Recording, settings: Settings) -> None:
    require_sensors([recording], settings["sensor"])


def _by_changes(recording: Recording, settings: Settings, log: Log) -> Segmentation:
    sensor = min(find_sensors(recording, settings["sensor"]), key=lambda each: each.is_sound)
    shortest_us, end_us = to_us(settings["shortest_s"]), recording.duration_us
    cuts = [0]
    for start_us in range(0, end_us, _CHANGES_BLOCK_US):
        block = start_us, start_us + _CHANGES_BLOCK_US
        for at_us in change_points(sensor.stream, *block, settings["per_minute"]).tolist():
            if cuts[-1] + shortest_us <= at_us <= end_us - shortest_us:
                cuts.append(at_us)
    if len(cuts) == 1:
        log.warn(f"{sensor.stream.name} shows no clear change. Try another sensor.")
    return Segmentation(np.column_stack([cuts, [*cuts[1:], end_us]]).astype(np.int64))


_CHANGES = (
    Parameter(
        "sensor",
        "",
        "A placement or a stream's name. Empty takes the first that is no microphone.",
        Stage.FEATURES,
    ),
    Parameter("per_minute", 12, "The most cuts in a minute.", Stage.PREDICT, 1, 60),
    Parameter("shortest_s", 1.0, "The shortest segment.", Stage.PREDICT, 0.1, 600, unit="s"),
)

_SMOOTHING = Parameter(
    "smoothing",
    "binary",
    "How frames of interest become segments: as they are, or by a vote against NULL.",
    Stage.PREDICT,
    choices=("none", "binary"),
)

SEGMENTERS = {
    segmenter.name: segmenter
    for segmenter in (
        Segmenter(
            "intensity",
            "Intensity analysis",
            "Finds where sound is made at the hand, by comparing two microphones.",
            (_SMOOTHING, *INTENSITY),
            _check_microphones,
            _by_intensity,
        ),
        Segmenter(
            "changes",
            "Changes in the signal",
            "Cuts wherever a sensor's level or liveliness changes, as between sitting and walking.",
            _CHANGES,
            _check_sensor,
            _by_changes,
        ),
        Segmenter(
            "windows",
            "Sliding windows",
            "Cuts the trial into equal pieces. Overlapping windows share their time at the middle.",
            WINDOWS,
            _check_duration,
            _by_windows,
        ),
    )
}
