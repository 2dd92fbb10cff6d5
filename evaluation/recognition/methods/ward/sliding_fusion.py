"""Ward's chapter 6: the wrist alone, in sliding windows that sound and motion must agree on."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from annotations.core.time import to_us
from annotations.signals.recording import Recording
from evaluation.recognition.method import Example, Features, Training
from evaluation.recognition.methods.ward import intensity, motion
from evaluation.recognition.methods.ward.frames import FRAME_RATE_HZ, Ranges, frame_times_us
from evaluation.recognition.methods.ward.fused_method import FusedMethod
from evaluation.recognition.methods.ward.parameters import (
    FUSION,
    HMM,
    NEAR,
    WINDOWS,
    class_models,
    motion_parameters,
    sound_rate,
)
from evaluation.recognition.methods.ward.sensor_selection import accelerometers, near_microphone
from evaluation.recognition.methods.ward.smoothing import owned_spans, sliding_windows
from evaluation.recognition.methods.ward.training import Classifiers
from evaluation.recognition.outputs import Log, Prediction
from evaluation.recognition.parameters import Parameter, Settings


def wrist_parameters(sound_rate_hz: float) -> tuple[Parameter, ...]:
    motions = motion_parameters(1.0, "the one at the wrist")
    return (*WINDOWS, sound_rate(sound_rate_hz), *FUSION, NEAR, *motions)


class SlidingFusion(FusedMethod):
    name = "sliding-fusion"
    title = "Sound and motion in sliding windows"
    summary = (
        "Names every window by its sound and by its motion, and calls it NULL where they "
        "disagree. Needs one microphone and one accelerometer."
    )
    parameters = (*wrist_parameters(40.0), *HMM)

    def check(self, recordings: Sequence[Recording], settings: Settings) -> None:
        if "class_models" in settings:
            class_models(settings)
        for recording in recordings:
            near_microphone(recording, settings["near"])
            accelerometers(recording, settings["accelerometers"], wrist_only=True)

    def extract(
        self, recording: Recording, settings: Settings, log: Log
    ) -> dict[str, NDArray[Any]]:
        duration_us, window_s = recording.duration_us, settings["peak_window_s"]
        microphone = near_microphone(recording, settings["near"])
        sensors = accelerometers(recording, settings["accelerometers"], wrist_only=True)
        times_us = frame_times_us(duration_us, settings["sound_rate_hz"])
        _, spectra = intensity.listen(microphone, times_us, log, with_spectra=True)
        moves = motion.extract(sensors, duration_us, motion.second_features, window_s, log)
        return {"spectra": spectra, **moves}

    def fit(
        self, examples: Sequence[Example], settings: Settings, training: Training, log: Log
    ) -> Classifiers:
        lengths_us = defaultdict(list)
        for start_us, end_us, name in (row for one in examples for row in one.truth.rows()):
            lengths_us[name].append(end_us - start_us)
        half_us = to_us(settings["window_s"] / 2)
        if brief := sorted(name for name, own in lengths_us.items() if np.median(own) < half_us):
            log.warn(
                f"Most events of {', '.join(brief)} fill less than half a window, and will seldom "
                "be found. Shorten window_s and step_s."
            )
        return super().fit(examples, settings, training, log)

    def cut(self, events: Ranges, settings: Settings) -> Ranges:
        """An event shorter than a window is one window; a longer one gives only whole ones."""
        width, step = (round(settings[name] * FRAME_RATE_HZ) for name in ("window_s", "step_s"))
        windows = [
            (start, min(start + width, stop))
            for first, stop in events.tolist()
            for start in range(first, max(stop - width, first) + 1, step)
        ]
        return np.array(windows, dtype=np.intp)

    def predict(
        self, model: Classifiers, features: Features, settings: Settings, log: Log
    ) -> Prediction:
        duration_us = features.duration_us
        windows = sliding_windows(
            duration_us, to_us(settings["window_s"]), to_us(settings["step_s"])
        )
        ranks = self.rank(
            model, features, self.sound_distances(model, features, log), windows, settings, log
        )
        return self.fuse(model, features, ranks, owned_spans(windows, duration_us), settings, log)
