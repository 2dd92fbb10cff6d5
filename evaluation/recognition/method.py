"""The contract between a recogniser and the experiment runner.

The runner calls `extract` once per trial, `fit` once per fold and `predict` once per test trial,
and caches each under the parameters of its stage. Test labels reach only `observe`, which cannot
change a prediction.

Time in which no stream has samples is never known. The runner also cuts the middle out of each
such gap that is longer than 30 s, from recording and labels alike, and puts it back in predictions.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from annotations.core.spans import Spans
from annotations.labels.track import Track
from annotations.signals.recording import Recording
from evaluation.recognition.outputs import Log, Picture, Prediction
from evaluation.recognition.parameters import Parameter, Settings

Model = TypeVar("Model")

Groups = Mapping[str, Mapping[str, str]]
"""Grouping → activity → group: `groups["intensity"]["running"] == "vigorous"`."""


@dataclass(frozen=True, eq=False)
class Features:
    """What `extract` made of one trial. The arrays may be read-only and memory-mapped.

    `trial` is SUBJECT/TRIAL, and `arrays` has the names and shapes that `extract` gave.

    >>> features = Features("s1/t1", "s1", 60_000_000, {"values": np.zeros((60, 6))})
    >>> features.arrays["values"].shape
    (60, 6)
    """

    trial: str
    subject: str
    duration_us: int
    arrays: Mapping[str, NDArray[Any]]
    to_trial: Callable[[ArrayLike], NDArray[np.int64]] = np.asarray
    """Puts the long gaps back into times, for a picture that shows them on the trial's clock."""


@dataclass(frozen=True, eq=False)
class Example:
    """One trial's features with its true labels. Learn only from `truth.known`.

    >>> truth = Track.from_rows([(0, 1_000_000, "walk")], duration_us=2_000_000)
    >>> example = Example(Features("s1/t1", "s1", 2_000_000, {}), truth)
    >>> example.truth.codes_at([500_000, 1_500_000], ["sit", "walk"]).tolist()
    [1, -1]
    """

    features: Features
    truth: Track


@dataclass(frozen=True)
class Training:
    """What a fit may know beside its examples. Take all randomness from `seed`.

    >>> random = np.random.default_rng(Training(seed=7).seed)
    """

    seed: int = 0
    adapt_to: str | None = None
    """Under `user-adapted`, the subject who will be tested."""


@dataclass(frozen=True, eq=False)
class Observation:
    """One fold after the fact, for pictures: each test trial, and its prediction in that order.

    `groups` maps a grouping to each activity's group: `groups["intensity"]["run"] == "vigorous"`.
    """

    tested: Sequence[Example]
    predictions: Sequence[Prediction]
    groups: Groups = field(default_factory=dict)


class Method(ABC, Generic[Model]):
    """A stateless recogniser. `Model` is whatever its `fit` returns, and must pickle.

    A subclass sets `name` (as `--method` takes it), `title`, `summary` and any `parameters`, and
    defines `extract`, `fit` and `predict`. This one always gives the activity labelled most often:

    >>> from statistics import mode
    >>> class Commonest(Method[str]):
    ...     name, title, summary = "commonest", "Commonest", "A baseline."
    ...
    ...     def extract(self, recording, settings, log):
    ...         return {}
    ...
    ...     def fit(self, examples, settings, training, log):
    ...         return mode(name for each in examples for _, _, name in each.truth.rows())
    ...
    ...     def predict(self, model, features, settings, log):
    ...         end_us = features.duration_us
    ...         return Prediction(Track.from_rows([(0, end_us, model)], end_us))
    >>> features = Features("s1/t1", "s1", 2_000_000, {})
    >>> list(Commonest().predict("walk", features, {}, Log()).track.rows())
    [(0, 2000000, 'walk')]
    """

    name: ClassVar[str]
    title: ClassVar[str]
    summary: ClassVar[str]
    version: ClassVar[int] = 1
    """Raise it when the same input would give other features or another model."""
    parameters: ClassVar[tuple[Parameter, ...]] = ()

    def check(self, recordings: Sequence[Recording], settings: Settings) -> None:
        """Raise InputError, reading no samples, if these trials lack what the method needs."""

    @abstractmethod
    def extract(
        self, recording: Recording, settings: Settings, log: Log
    ) -> dict[str, NDArray[Any]]:
        """Turn one trial into arrays of numbers or strings, knowing no labels or other trials."""

    @abstractmethod
    def fit(
        self, examples: Sequence[Example], settings: Settings, training: Training, log: Log
    ) -> Model:
        """Learn from the known time of the examples."""

    @abstractmethod
    def predict(self, model: Model, features: Features, settings: Settings, log: Log) -> Prediction:
        """Find and name the events of a whole trial."""

    def classify(
        self, model: Model, features: Features, events: Spans, settings: Settings, log: Log
    ) -> Prediction:
        """Name each given event as a whole. Events are sorted and may touch.

        `events` has shape (events, 2): start and end in microseconds. By default each takes the
        activity that `predict` gives most of it, if any.
        """
        found, rows = self.predict(model, features, settings, log).track, []
        for start_us, end_us in events.tolist():
            overlaps = np.minimum(found.ends_us, end_us) - np.maximum(found.starts_us, start_us)
            by_activity = np.bincount(found.codes, weights=np.maximum(overlaps, 0))
            if by_activity.any():
                rows.append((start_us, end_us, found.names[by_activity.argmax()]))
        return Prediction(Track.from_rows(rows, features.duration_us))

    def observe(self, model: Model, fold: Observation, settings: Settings) -> dict[str, Any]:
        """Keep, as small plain JSON, what `pictures` needs from one fold."""
        return {}

    def pictures(self, observed: Sequence[Mapping[str, Any]], settings: Settings) -> list[Picture]:
        """Draw what the method learnt, from what `observe` kept of every fold."""
        return []
