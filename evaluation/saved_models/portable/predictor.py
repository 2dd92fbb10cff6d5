"""From a recording to events, with a fitted model and its card."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from annotations.core.time import US_PER_S
from annotations.signals.recording import Recording
from evaluation.recognition.method import Features
from evaluation.recognition.outputs import Log
from evaluation.recognition.parameters import AUTO
from evaluation.recognition.registry import get_method
from evaluation.recognition.running.cropping import cropped
from evaluation.recognition.running.sampled_only import SampledOnly, splice_of
from evaluation.saved_models.portable.card import Card
from evaluation.saved_models.portable.events import Predicted, confidences_of, probabilities_of
from evaluation.saved_models.portable.excerpts import excerpt, has_samples, joined, placed, release
from evaluation.saved_models.portable.matching import as_trained, check_sensors
from evaluation.saved_models.portable.saveable import is_built_in
from evaluation.tuning.postprocessing import pipeline
from evaluation.tuning.postprocessing.settings import Settings as Tuning
from harweb.errors import InputError

BLOCK_US = 2 * 3600 * US_PER_S
"""A longer recording is predicted in blocks, so that its length does not decide the memory."""
MARGIN_US = 60 * US_PER_S
"""What is read on each side of a block."""


@dataclass(frozen=True, eq=False)
class Predictor:
    card: Card
    fitted: Any
    """As the method's `predict` takes it."""

    @cached_property
    def method(self) -> SampledOnly[Any]:
        return SampledOnly(get_method(self.card.method))

    @cached_property
    def tuning(self) -> Tuning | None:
        return None if self.card.tuning is None else Tuning.from_json(self.card.tuning)

    def predict(self, recording: Recording, allow_missing: bool = False) -> Predicted:
        recording, log = as_trained(recording, self.card), Log()
        check_sensors(recording, self.card, allow_missing, log)
        # A plug-in is promised whole trials.
        if recording.duration_us <= BLOCK_US or not is_built_in(self.method.method):
            return self.answer(self.features(recording, log), log)
        parts = []
        for start_us in range(0, recording.duration_us, BLOCK_US):
            end_us = min(start_us + BLOCK_US, recording.duration_us)
            zero_us = max(start_us - MARGIN_US, 0)
            block = excerpt(recording, zero_us, min(end_us + MARGIN_US, recording.duration_us))
            if has_samples(block):
                found = self.answer(self.features(block, log), log)
                parts.append(placed(found, zero_us, start_us, end_us))
            release(recording)
        return joined(parts, recording.duration_us)

    def features(self, recording: Recording, log: Log) -> Features:
        # Not at the top, where every command would wait for them.
        from evaluation.recognition.methods.ensemble.model import EnsembleModel
        from evaluation.recognition.methods.ensemble.table import USUAL_STEP_S

        settings = self.card.settings
        is_plain = isinstance(self.fitted, EnsembleModel) and not self.fitted.inputs.short_windows
        if is_plain and settings["step_s"] == AUTO:
            # Training chose no short windows, which spares their frames.
            settings = {**settings, "step_s": USUAL_STEP_S}
        arrays = self.method.extract(recording, settings, log)
        return Features(recording.name, recording.subject, recording.duration_us, arrays)

    def answer(self, features: Features, log: Log) -> Predicted:
        prediction = self.method.predict(self.fitted, features, self.card.settings, log)
        track = (
            prediction.variants.get(self.card.variant) if self.card.variant else prediction.track
        )
        if track is None:
            raise InputError(f"{self.card.method} gives no answer called {self.card.variant!r}.")
        # A method's probabilities lie behind its main answer alone.
        curves = None if self.card.variant else prediction.probabilities
        probabilities = probabilities_of(curves, features.duration_us)
        if self.tuning:
            track = pipeline.apply(self.tuning, pipeline.ModelOutput(track, probabilities))
        track = cropped(track, splice_of(features).sampled)
        confidences = confidences_of(track, replace(prediction, probabilities=curves))
        return Predicted(track, confidences, probabilities, tuple(log.warnings))
