"""Any method, kept from the time in which a trial has no samples."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from numpy.typing import NDArray

from annotations.core.spans import Spans
from annotations.signals.recording import Recording
from evaluation.recognition.method import Example, Features, Method, Model, Observation, Training
from evaluation.recognition.outputs import Log, Picture, Prediction
from evaluation.recognition.parameters import Settings
from evaluation.recognition.running import cropping
from evaluation.recognition.running.options import as_worn
from evaluation.recognition.running.splice import Splice
from harweb.errors import InputError

_SAMPLED = "harweb/sampled_us"
"""The array that goes with a method's own features, and that it is not shown."""


def splice_of(features: Features) -> Splice:
    """Take features that `SampledOnly` extracted."""
    return Splice(features.arrays[_SAMPLED], features.duration_us)


class SampledOnly(Method[Model]):
    """Neither learns from nor predicts time with no samples, and spends nothing on it.

    Callers give and get times on the trial's clock. The method inside sees the spliced trial, with
    the sensors and the rate that the settings choose.
    """

    def __init__(self, method: Method[Model]) -> None:
        self.method = method
        declared = ("name", "title", "summary", "version", "parameters")
        vars(self).update({name: getattr(method, name, "") for name in declared})

    def check(self, recordings: Sequence[Recording], settings: Settings) -> None:
        self.method.check(recordings, settings)

    def extract(
        self, recording: Recording, settings: Settings, log: Log
    ) -> dict[str, NDArray[Any]]:
        splice = Splice(recording.sampled(), recording.duration_us)
        arrays = self.method.extract(as_worn(splice.apply(recording), settings), settings, log)
        return {**arrays, _SAMPLED: splice.sampled}

    def fit(
        self, examples: Sequence[Example], settings: Settings, training: Training, log: Log
    ) -> Model:
        learnable = [each for each in map(_spliced_example, examples) if len(each.truth.known)]
        if not learnable:
            raise InputError(
                "None of the labelled time to learn from has samples. Align the streams with the "
                "labels, or label time that was recorded."
            )
        return self.method.fit(learnable, settings, training, log)

    def predict(self, model: Model, features: Features, settings: Settings, log: Log) -> Prediction:
        found = self.method.predict(model, _spliced(features), settings, log)
        return _on_trial_clock(found, splice_of(features))

    def classify(
        self, model: Model, features: Features, events: Spans, settings: Settings, log: Log
    ) -> Prediction:
        splice = splice_of(features)
        events = splice.from_trial(cropping.overlaps(events, splice.sampled)[0])
        found = self.method.classify(model, _spliced(features), events, settings, log)
        return _on_trial_clock(found, splice)

    def observe(self, model: Model, fold: Observation, settings: Settings) -> dict[str, Any]:
        predictions = [
            cropping.retimed_prediction(prediction, splice_of(example.features).from_trial)
            for example, prediction in zip(fold.tested, fold.predictions, strict=True)
        ]
        tested = list(map(_spliced_example, fold.tested))
        return self.method.observe(model, Observation(tested, predictions, fold.groups), settings)

    def pictures(self, observed: Sequence[Mapping[str, Any]], settings: Settings) -> list[Picture]:
        return self.method.pictures(observed, settings)


def _spliced(features: Features) -> Features:
    splice = splice_of(features)
    return replace(
        features,
        duration_us=int(splice.from_trial(features.duration_us)),
        arrays={name: values for name, values in features.arrays.items() if name != _SAMPLED},
        to_trial=splice.to_trial,
    )


def _spliced_example(example: Example) -> Example:
    splice = splice_of(example.features)
    truth = cropping.retimed(cropping.cropped(example.truth, splice.sampled), splice.from_trial)
    return Example(_spliced(example.features), truth)


def _on_trial_clock(prediction: Prediction, splice: Splice) -> Prediction:
    if not len(splice.gaps):
        return prediction
    found = cropping.cropped_prediction(prediction, splice.from_trial(splice.sampled))
    return cropping.retimed_prediction(found, splice.to_trial)
