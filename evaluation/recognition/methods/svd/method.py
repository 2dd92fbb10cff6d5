"""Jolly, "Activity Recognition using Singular Value Decomposition", MSc thesis, 2006.

Departures: features are standardised, since most projects mix sensors, and each length of
collection window weighs the same; examples are taken evenly from each subject's labels; and k is
searched on training subjects only.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from annotations.core.time import US_PER_S, to_us
from annotations.labels.track import Track
from annotations.signals.recording import Recording
from evaluation.recognition.features.decomposition import k_for_share
from evaluation.recognition.method import Example, Features, Observation, Training
from evaluation.recognition.methods.svd import pictures
from evaluation.recognition.methods.svd.collection import (
    collect,
    collection_lengths_s,
    feature_weights,
    vectors,
    windows_with_data,
)
from evaluation.recognition.methods.svd.examples import select_examples
from evaluation.recognition.methods.svd.matcher import (
    CANDIDATE_KS,
    CosineMatcher,
    accuracy_by_k,
    best_k,
)
from evaluation.recognition.outputs import Bands, Log, Picture, Prediction
from evaluation.recognition.parameters import Parameter, Settings, Stage
from evaluation.recognition.window_method import UNUSED, Scores, WindowClasses, WindowMethod, evenly
from evaluation.recognition.windowing import window_centres

_BATCH_WINDOWS = 500
_OBSERVED_WINDOWS = 300
_LANE_STEP_S = 0.5


@dataclass(frozen=True, eq=False)
class SvdModel:
    columns: list[str]
    classes: WindowClasses
    matcher: CosineMatcher
    """Keeps more dimensions than k, for the picture of accuracy against k."""
    k: int
    search: list[float]
    """The accuracy of each candidate k on held-out training examples, if k was searched."""


class Svd(WindowMethod[SvdModel]):
    name = "svd"
    title = "Singular value decomposition"
    summary = "Matches each window by cosine to a few examples of each activity (Jolly)."
    parameters = (
        Parameter("window_s", 3.0, "Length of a window.", Stage.FEATURES, 0.1, 300, unit="s"),
        Parameter(
            "windowing",
            "sliding",
            "Slide by step_s, or shift by a whole window.",
            Stage.FEATURES,
            choices=("sliding", "shifting"),
        ),
        Parameter("step_s", 0.1, "Step of sliding windows.", Stage.FEATURES, 0.02, 300, unit="s"),
        Parameter(
            "collection_s",
            "1+0.25",
            "Lengths of the collection windows inside a window, joined by +; or none.",
            Stage.FEATURES,
            unit="s",
        ),
        Parameter("examples", 8, "Examples of each activity from each subject.", Stage.FIT, 1, 100),
        Parameter("scale", True, "Standardise features, as unlike sensors need.", Stage.FIT),
        Parameter(
            "rule",
            "average",
            "Choose the class by its examples' average or greatest cosine.",
            Stage.FIT,
            choices=("average", "greatest"),
        ),
        Parameter(
            "k",
            0,
            "Dimensions to keep. 0 leaves it to share.",
            Stage.FIT,
            0,
            2000,
            sweep=(3, 5, 10, 20, 50),
        ),
        Parameter(
            "share",
            0.0,
            "Share of the singular values' sum to keep. 0 searches for k on the training subjects.",
            Stage.FIT,
            0,
            1,
        ),
    )

    def check(self, recordings: Sequence[Recording], settings: Settings) -> None:
        super().check(recordings, settings)
        _lengths_s(settings)

    def extract(
        self, recording: Recording, settings: Settings, log: Log
    ) -> dict[str, NDArray[Any]]:
        centres_us = window_centres(recording.duration_us, _step_s(settings))
        with log.timing("features"):
            return collect(recording, centres_us, _lengths_s(settings))

    def fit(
        self, examples: Sequence[Example], settings: Settings, training: Training, log: Log
    ) -> SvdModel:
        selected = select_examples(examples, settings["window_s"], settings["examples"], log)
        rows, targets = selected.rows, selected.targets
        weights = None
        if settings["scale"]:
            weights = feature_weights(_lengths_s(settings), len(selected.columns))
        with log.timing("decomposition"):
            matcher = CosineMatcher.of(rows, targets, len(selected.classes.codes), weights)
        search = []
        if settings["k"]:
            k = settings["k"]
            if k > matcher.space.k:
                log.warn(f"k is {k}, but the examples span only {matcher.space.k} dimensions.")
        elif settings["share"]:
            k = k_for_share(matcher.space.singular_values, settings["share"])
        else:
            with log.timing("search for k"):
                owners = [selected.subjects, selected.trials]
                accuracies = accuracy_by_k(rows, targets, owners, settings["rule"], weights)
            k, search = best_k(accuracies), accuracies.tolist()
        kept = matcher.leading(max(k, CANDIDATE_KS[-1]))
        return SvdModel(selected.columns, selected.classes, kept, min(k, kept.space.k), search)

    def scores(self, model: SvdModel, features: Features, settings: Settings, log: Log) -> Scores:
        centres_us, matcher = features.arrays["centres_us"], model.matcher.leading(model.k)
        values = np.full((len(centres_us), matcher.class_count), np.nan, dtype=np.float32)
        windows = windows_with_data(features, model.columns)
        with log.timing("matching"):
            for first in range(0, len(windows), _BATCH_WINDOWS):
                batch = windows[first : first + _BATCH_WINDOWS]
                queries = matcher.project(vectors(features, batch, model.columns))
                values[batch] = matcher.class_cosines(queries, settings["rule"])
        return Scores(model.classes, centres_us, values, features.duration_us)

    def explain(self, track: Track, scores: Scores, settings: Settings) -> Prediction:
        cosines = scores.curves("Cosines", every=max(round(_LANE_STEP_S / _step_s(settings)), 1))
        entries = Bands("Activity diary", diary(track, to_us(settings["window_s"])))
        return Prediction(track, lanes=(entries, cosines))

    def observe(self, model: SvdModel, fold: Observation, settings: Settings) -> dict[str, Any]:
        matcher, names = model.matcher, model.classes.names
        points = np.pad(matcher.examples, ((0, 0), (0, 2)))[:, :3].round(4)
        window_us = to_us(settings["window_s"])
        return {
            "k": model.k,
            "search": model.search,
            "test": _test_accuracy_by_k(model, fold.tested, settings),
            "names": list(names),
            "examples": {
                name: points[matcher.classes == at].tolist() for at, name in enumerate(names)
            },
            "similarity": matcher.class_similarity(model.k).round(4).tolist(),
            "cosines": _cosines(model, fold.tested[0].features, settings) if fold.tested else None,
            "diary": {
                example.features.trial: [
                    [*example.features.to_trial([start_us, end_us]).tolist(), name]
                    for start_us, end_us, name in diary(prediction.track, window_us).rows()
                ]
                for example, prediction in zip(fold.tested, fold.predictions, strict=True)
            },
        }

    def pictures(self, observed: Sequence[Mapping[str, Any]], settings: Settings) -> list[Picture]:
        return [
            pictures.accuracy_against_k(observed),
            *(pictures.examples_in_space(fold, count) for fold in observed[:1] for count in (2, 3)),
            pictures.closest_pairs(observed),
            *[pictures.cosines_over_time(fold) for fold in observed if fold["cosines"]][:1],
            pictures.activity_diary(observed),
        ]


def _lengths_s(settings: Settings) -> list[float]:
    return collection_lengths_s(settings["collection_s"], settings["window_s"])


def _step_s(settings: Settings) -> float:
    return settings["step_s" if settings["windowing"] == "sliding" else "window_s"]


def _sample(model: SvdModel, features: Features) -> tuple[NDArray[np.int64], NDArray[np.float32]]:
    """Return the centres and the features of a few windows spread over a trial."""
    windows = windows_with_data(features, model.columns)
    windows = windows[evenly(len(windows), _OBSERVED_WINDOWS)]
    return features.arrays["centres_us"][windows], vectors(features, windows, model.columns)


def _test_accuracy_by_k(
    model: SvdModel, tested: Sequence[Example], settings: Settings
) -> list[float]:
    hits, count = np.zeros(len(CANDIDATE_KS)), 0
    for example in tested:
        centres_us, rows = _sample(model, example.features)
        targets = model.classes.at(example.truth, centres_us, settings["window_s"])
        hits += model.matcher.hits_by_k(rows, targets, settings["rule"])
        count += int(np.count_nonzero(targets != UNUSED))
    return (hits / count).tolist() if count else []


def _cosines(model: SvdModel, features: Features, settings: Settings) -> dict[str, Any]:
    centres_us, rows = _sample(model, features)
    queries = model.matcher.project(rows)[:, : model.k]
    return {
        "trial": features.trial,
        "times_s": (features.to_trial(centres_us) / US_PER_S).tolist(),
        "values": model.matcher.class_cosines(queries, settings["rule"]).T.round(3).tolist(),
    }


def diary(track: Track, window_us: int) -> Track:
    """Return the activity diary: what was done, when, and for how long.

    It drops the events and closes the breaks that last no longer than a window.
    The windows that straddle an edge span just that long, and may look like anything.
    """
    entries: list[tuple[int, int, str]] = []
    for start, end, name in track.rows():
        if entries and entries[-1][2] == name and start - entries[-1][1] <= window_us:
            entries[-1] = (entries[-1][0], end, name)
        elif end - start > window_us:
            entries.append((start, end, name))
    return Track.from_rows(entries, track.duration_us)
