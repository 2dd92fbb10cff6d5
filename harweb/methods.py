"""All that a method plug-in imports. Importing it loads neither Django nor Celery.

A method is a subclass of `Method`, named in the entry point group `harweb.methods`.
`docs/adding-a-method.md` has a whole one. Times are integer microseconds from the trial's start,
intervals are half-open, and missing samples are NaN.

This cuts four seconds of a made-up accelerometer into windows:

>>> import numpy as np
>>> channels = tuple(Channel(axis, Quantity.ACCELERATION, axis) for axis in "xyz")
>>> samples = Samples(np.zeros((200, 3), np.float32), rate_hz=50)
>>> stream = Stream("imu", "motion", "wrist", channels, samples)
>>> recording = Recording("s1/t1", "s1", 4 * US_PER_S, (stream,))
>>> [sensor] = find_sensors(recording)
>>> sensor.key
'wrist/acceleration'
>>> centres_us = window_centres(recording.duration_us, step_s=1)
>>> next(cut_windows(sensor, centres_us, window_s=2, rate_hz=25)).shape
(4, 3, 50)
"""

from annotations.core.spans import Spans
from annotations.core.time import US_PER_S
from annotations.labels.track import NULL, UNKNOWN, Track
from annotations.signals.channels import Channel, Quantity
from annotations.signals.recording import Recording, Samples, Stream
from evaluation.recognition.method import Example, Features, Method, Observation, Training
from evaluation.recognition.outputs import (
    Bands,
    Curves,
    Figure,
    Log,
    Picture,
    PictureTable,
    Prediction,
)
from evaluation.recognition.parameters import Parameter, Settings, Stage
from evaluation.recognition.sensors import Sensor, find_sensors, require_sensors
from evaluation.recognition.windowing import (
    align_columns,
    class_names,
    cut_windows,
    window_centres,
    window_codes,
)
from evaluation.saved_models.portable.saveable import Saveable
from harweb.errors import InputError

__all__ = [
    "NULL",
    "UNKNOWN",
    "US_PER_S",
    "Bands",
    "Channel",
    "Curves",
    "Example",
    "Features",
    "Figure",
    "InputError",
    "Log",
    "Method",
    "Observation",
    "Parameter",
    "Picture",
    "PictureTable",
    "Prediction",
    "Quantity",
    "Recording",
    "Samples",
    "Saveable",
    "Sensor",
    "Settings",
    "Spans",
    "Stage",
    "Stream",
    "Track",
    "Training",
    "align_columns",
    "class_names",
    "cut_windows",
    "find_sensors",
    "require_sensors",
    "window_centres",
    "window_codes",
]
