"""`ensemble`: three classifiers vote on every step, and Viterbi decoding joins the steps up."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from annotations.core.spans import Spans, unite
from annotations.labels.track import NULL, Track
from annotations.signals.recording import Recording
from evaluation.recognition.decoding.viterbi import change_times, evidence_of
from evaluation.recognition.features.columns import Floats, Numbers
from evaluation.recognition.method import Example, Features, Method, Observation, Training
from evaluation.recognition.methods.ensemble.choices import explain, observe_choices
from evaluation.recognition.methods.ensemble.decoding import Decoding, balance
from evaluation.recognition.methods.ensemble.frames import frame_table
from evaluation.recognition.methods.ensemble.inputs import spacing_s, step_times
from evaluation.recognition.methods.ensemble.model import EnsembleModel
from evaluation.recognition.methods.ensemble.pictures import draw, observe_fold
from evaluation.recognition.methods.ensemble.table import USUAL_STEP_S, feature_table
from evaluation.recognition.methods.ensemble.training import train
from evaluation.recognition.outputs import Bands, Curves, Log, Picture, Prediction
from evaluation.recognition.parameters import AUTO, Parameter, Settings, Stage
from evaluation.recognition.sensors import find_sensors, require_sensors


class Ensemble(Method[EnsembleModel]):
    name = "ensemble"
    title = "Ensemble"
    summary = (
        "The default. Takes any mix of streams and fits itself to the study: a linear model, trees "
        "and a small network vote on every moment, and their votes are smoothed into events."
    )
    version = 2
    parameters = (
        Parameter(
            "step_s",
            AUTO,
            "Time between decisions. auto takes it, and further windows, from how long the "
            "training labels last.",
            Stage.FEATURES,
            0.04,
            10,
            unit="s",
            sweep=(AUTO, 0.2, 0.4, 0.8),
        ),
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
            AUTO,
            "The cost of changing class. More gives fewer, longer events; 0 gives the raw votes. "
            "auto chooses it, with the weights of votes and classes, on the training subjects.",
            Stage.PREDICT,
            0,
            100,
            sweep=(AUTO, 0.0, 0.5, 1.0, 2.0),
        ),
    )

    def check(self, recordings: Sequence[Recording], settings: Settings) -> None:
        require_sensors(recordings)

    def extract(
        self, recording: Recording, settings: Settings, log: Log
    ) -> dict[str, NDArray[Any]]:
        sensors, duration_us = find_sensors(recording), recording.duration_us
        if settings["step_s"] != AUTO:
            return feature_table(sensors, duration_us, settings["step_s"], log)
        with log.timing("frames"):
            frames = frame_table(sensors, duration_us)
        return feature_table(sensors, duration_us, USUAL_STEP_S, log) | frames

    def fit(
        self, examples: Sequence[Example], settings: Settings, training: Training, log: Log
    ) -> EnsembleModel:
        return train(examples, settings, training, log)

    def predict(
        self, model: EnsembleModel, features: Features, settings: Settings, log: Log
    ) -> Prediction:
        decoding = model.decoding_for(settings["smoothing"])
        curves = _vote(model, features, decoding, log)
        with log.timing("decode"):
            balanced = balance(curves.values, model.class_shares, decoding.balance)
            step_s = spacing_s(curves.times_us, features.duration_us)
            path = model.transitions.decode(balanced, step_s, decoding.smoothing)

        def track(classes: Numbers, votes: Floats) -> Track:
            classes = np.where(np.isnan(votes[:, 0]), -1, classes)
            cuts_us, steps = change_times(classes, votes, curves.times_us)
            codes = np.r_[model.codes, NULL][classes[np.r_[0, steps + 1]]]
            # A point on each side of every cut, both at the cut itself.
            times_us = np.r_[0, np.repeat(cuts_us, 2), features.duration_us]
            return Track.from_steps(times_us, codes.repeat(2), model.names, features.duration_us)

        unsmoothed = Bands("Votes before smoothing", track(curves.values.argmax(1), curves.values))
        return Prediction(track(path, balanced), probabilities=curves, lanes=(unsmoothed,))

    def classify(
        self, model: EnsembleModel, features: Features, events: Spans, settings: Settings, log: Log
    ) -> Prediction:
        decoding = model.decoding_for(settings["smoothing"])
        curves = _vote(model, features, decoding, log)
        activities = model.codes != NULL
        balanced = balance(curves.values, model.class_shares, decoding.balance)
        evidence = evidence_of(balanced[:, activities])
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
        return observe_fold(model, fold) | {"choices": observe_choices(model)}

    def pictures(self, observed: Sequence[Mapping[str, Any]], settings: Settings) -> list[Picture]:
        return [explain([fold["choices"] for fold in observed], settings), *draw(observed)]


def _vote(model: EnsembleModel, features: Features, decoding: Decoding, log: Log) -> Curves:
    times_us = step_times(features, model.resolution)
    with log.timing("classify"):
        probabilities = model.probabilities(features, times_us, decoding, log)
    names = tuple("NULL" if code == NULL else model.names[code] for code in model.codes)
    return Curves("Probabilities", names, times_us, probabilities)
