"""Ward's chapter 5: two microphones find the segments; sound and motion name them together."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from annotations.labels.track import NULL
from annotations.signals.recording import Recording
from evaluation.recognition.method import Features, Observation
from evaluation.recognition.methods.ward import intensity, motion, roc, smoothing
from evaluation.recognition.methods.ward.fused_method import FusedMethod, labelled
from evaluation.recognition.methods.ward.parameters import (
    FUSION,
    HMM,
    INTENSITY,
    class_models,
    motion_parameters,
)
from evaluation.recognition.methods.ward.sensor_selection import accelerometers, microphone_pair
from evaluation.recognition.methods.ward.sound_classifier import nearest_classes
from evaluation.recognition.methods.ward.training import Classifiers
from evaluation.recognition.outputs import Bands, Log, Picture, Prediction
from evaluation.recognition.parameters import Parameter, Settings, Stage

_SMOOTHING = Parameter(
    "smoothing",
    "classes",
    "How frames of interest become segments: as they are, by a vote against NULL, or by a vote "
    "among the classes that their sound suggests.",
    Stage.PREDICT,
    choices=("none", "binary", "classes"),
)


class TwoMic(FusedMethod):
    name = "two-mic"
    title = "Two microphones and motion"
    summary = (
        "Finds sounds made at the hand by comparing two microphones, then names each segment by "
        "its sound and its motion. Needs two microphones and an accelerometer."
    )
    parameters = (_SMOOTHING, *INTENSITY, *FUSION, *HMM, *motion_parameters(0.1, "them all"))

    def check(self, recordings: Sequence[Recording], settings: Settings) -> None:
        class_models(settings)
        for recording in recordings:
            microphone_pair(recording, settings["near"], settings["far"])
            accelerometers(recording, settings["accelerometers"], wrist_only=False)

    def extract(
        self, recording: Recording, settings: Settings, log: Log
    ) -> dict[str, NDArray[Any]]:
        sensors = accelerometers(recording, settings["accelerometers"], wrist_only=False)
        window_s = settings["peak_window_s"]
        return {
            **intensity.measure(recording, settings, log, with_spectra=True),
            **motion.extract(sensors, recording.duration_us, motion.peak_features, window_s, log),
        }

    def predict(
        self, model: Classifiers, features: Features, settings: Settings, log: Log
    ) -> Prediction:
        duration_us, energies = features.duration_us, features.arrays["energies"]
        distances = self.sound_distances(model, features, log)
        with log.timing("segmentation"):
            of_interest = intensity.of_interest(energies, settings, log)
            if settings["smoothing"] == "classes":
                codes = np.where(of_interest, nearest_classes(distances), NULL)
                segments = smoothing.class_vote(codes, len(model.names), duration_us, settings)
            else:
                segments = smoothing.without_classes(of_interest, duration_us, settings)
        if not len(segments):
            log.warn(intensity.NOTHING_FOUND)
        ranks = self.rank(model, features, distances, segments, settings, log)
        found = labelled(segments, np.zeros(len(segments), np.intp), ["segment"], duration_us)
        lanes = (*intensity.lanes(energies, duration_us, settings), Bands("Segments", found))
        return self.fuse(model, features, ranks, segments, settings, log, earlier_lanes=lanes)

    def observe(self, model: Classifiers, fold: Observation, settings: Settings) -> dict[str, Any]:
        return super().observe(model, fold, settings) | {"roc": roc.observe(fold, settings)}

    def pictures(self, observed: Sequence[Mapping[str, Any]], settings: Settings) -> list[Picture]:
        curves = roc.draw([fold["roc"] for fold in observed], settings["threshold"])
        return [*curves, *super().pictures(observed, settings)]
