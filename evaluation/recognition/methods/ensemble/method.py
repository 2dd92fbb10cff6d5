"""`ensemble`: three classifiers vote on every step, and Viterbi decoding joins the steps up."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from annotations.core.spans import Spans, unite
from annotations.labels.track import NULL, Track
from annotations.signals.recording import Recording
from evaluation.recognition.decoding.viterbi import change_times, evidence_of
from evaluation.recognition.method import Example, Features, Method, Observation, Training
from evaluation.recognition.methods.ensemble.model import EnsembleModel, step_of
from evaluation.recognition.methods.ensemble.pictures import draw, observe_fold
from evaluation.recognition.methods.ensemble.table import feature_table
from evaluation.recognition.methods.ensemble.training import train
from evaluation.recognition.outputs import Bands, Curves, Log, Picture, Prediction
from evaluation.recognition.parameters import Parameter, Settings, Stage
from evaluation.recognition.sensors import find_sensors, require_sensors


class Ensemble(Method[EnsembleModel]):
    name = "ensemble"
    title = "Ensemble"
    summary = (
        "The default. Takes any mix of streams and needs no tuning: a linear model, trees and a "
        "small network vote on every moment, and their votes are smoothed into events."
    )
    parameters = (
        Parameter("step_s", 0.4, "Time between decisions.", Stage.FEATURES, 0.04, 10, unit="s"),
        Parameter(
            "training_steps",
            12_000,
            "The most steps to learn from. Rare classes are sampled more often.",
            Stage.FIT,
            100,
            100_000,
        ),
        Parameter("trees", 40, "Number of extra trees.", Stage.FIT, 1, 1000),
        Parameter(
            "turn_back",
            True,
            "Notice sensors that are worn the other way round, and turn them back.",
            Stage.FIT,
        ),
        Parameter(
            "smoothing",
            1.0,
            "The cost of changing class. More gives fewer, longer events; 0 gives the raw votes.",
            Stage.PREDICT,
            0,
            100,
        ),
    )

    def check(self, recordings: Sequence[Recording], settings: Settings) -> None:
        require_sensors(recordings)

    def extract(
        self, recording: Recording, settings: Settings, log: Log
    ) -> dict[str, NDArray[Any]]:
        sensors = find_sensors(recording)
        return feature_table(sensors, recording.duration_us, settings["step_s"], log)

    def fit(
        self, examples: Sequence[Example], settings: Settings, training: Training, log: Log
    ) -> EnsembleModel:
        return train(examples, settings, training, log)

    def predict(
        self, model: EnsembleModel, features: Features, settings: Settings, log: Log
    ) -> Prediction:
        curves = _vote(model, features, log)
        votes = curves.values
        with log.timing("decode"):
            path = model.transitions.decode(votes, step_of(features), settings["smoothing"])

        def track(classes: NDArray[np.intp]) -> Track:
            classes = np.where(np.isnan(votes[:, 0]), -1, classes)
            cuts_us, steps = change_times(classes, votes, curves.times_us)
            codes = np.r_[model.codes, NULL][classes[np.r_[0, steps + 1]]]
            # A point on each side of every cut, both at the cut itself.
            times_us = np.r_[0, np.repeat(cuts_us, 2), features.duration_us]
            return Track.from_steps(times_us, codes.repeat(2), model.names, features.duration_us)

        unsmoothed = Bands("Votes before smoothing", track(votes.argmax(axis=1)))
        return Prediction(track(path), probabilities=curves, lanes=(unsmoothed,))

    def classify(
        self, model: EnsembleModel, features: Features, events: Spans, settings: Settings, log: Log
    ) -> Prediction:
        curves = _vote(model, features, log)
        activities = model.codes != NULL
        evidence = evidence_of(curves.values[:, activities])
        firsts = np.searchsorted(curves.times_us, events[:, 0]).clip(max=len(evidence) - 1)
        stops = np.maximum(np.searchsorted(curves.times_us, events[:, 1]), firsts + 1)
        codes = np.full(len(events), NULL, dtype=np.int32)
        for event, (first, stop) in enumerate(zip(firsts, stops, strict=True)):
            if np.isfinite(evidence[first:stop]).any():
                codes[event] = model.codes[activities][np.nansum(evidence[first:stop], 0).argmax()]
        named, duration_us = codes != NULL, features.duration_us
        starts_us, ends_us = events[named].T
        known = unite([0, duration_us])
        track = Track(starts_us, ends_us, codes[named], model.names, duration_us, known)
        return Prediction(track, probabilities=curves)

    def observe(
        self, model: EnsembleModel, fold: Observation, settings: Settings
    ) -> dict[str, Any]:
        return observe_fold(model, fold)

    def pictures(self, observed: Sequence[Mapping[str, Any]], settings: Settings) -> list[Picture]:
        return draw(observed)


def _vote(model: EnsembleModel, features: Features, log: Log) -> Curves:
    with log.timing("classify"):
        probabilities = model.probabilities(features, log)
    names = tuple("NULL" if code == NULL else model.names[code] for code in model.codes)
    return Curves("Probabilities", names, np.array(features.arrays["centres_us"]), probabilities)
