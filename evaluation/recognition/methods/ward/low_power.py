"""Ward's chapter 6 for a small battery: two sound frames a second, and naive Bayes for the HMMs."""

from collections.abc import Sequence

from evaluation.recognition.methods.ward.frames import Floats
from evaluation.recognition.methods.ward.motion_classifier import (
    ClassSequences,
    MotionClassifier,
    fit_naive_bayes,
)
from evaluation.recognition.methods.ward.sliding_fusion import SlidingFusion, wrist_parameters
from evaluation.recognition.outputs import Log
from evaluation.recognition.parameters import Settings


class LowPower(SlidingFusion):
    name = "low-power"
    title = "Sound and motion on low power"
    summary = (
        "Sliding-window fusion with little computation: sound twice a second, and naive Bayes on "
        "each window's mean motion. Needs one microphone and one accelerometer."
    )
    parameters = wrist_parameters(2.0)
    motion_step = "motion classifier (naive Bayes)"

    def fit_motion(
        self,
        frames: Floats,
        training_sets: Sequence[ClassSequences],
        names: Sequence[str],
        settings: Settings,
        log: Log,
    ) -> Sequence[MotionClassifier]:
        return [
            fit_naive_bayes(frames, [self.cut(events, settings) for events in sequences])
            for sequences in training_sets
        ]
