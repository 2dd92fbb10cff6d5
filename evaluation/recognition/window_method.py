"""From labels to one class per window, and from each window's scores back to a track."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from annotations.core.spans import Spans
from annotations.core.time import to_us
from annotations.labels.track import NULL, UNKNOWN, Track
from annotations.signals.recording import Recording
from evaluation.recognition.method import Features, Method, Model
from evaluation.recognition.outputs import Curves, Log, Prediction
from evaluation.recognition.parameters import Settings
from evaluation.recognition.sensors import require_sensors
from evaluation.recognition.windowing import class_names, window_codes
from harweb.errors import InputError

UNUSED = -1
"""The class of a window that is not to be learnt from."""


@dataclass(frozen=True, eq=False)
class WindowClasses:
    """The classes that fill most of some training window. NULL, if it is one, comes first."""

    activities: tuple[str, ...]
    codes: NDArray[np.int32]
    """Each class's index into `activities`, or NULL."""

    @classmethod
    def of(
        cls, trials: Sequence[tuple[Track, NDArray[np.int64]]], window_s: float, log: Log
    ) -> tuple[Self, list[NDArray[np.intp]]]:
        """Take each trial's truth and window centres; also return the class of each window."""
        activities = class_names([truth for truth, _ in trials])
        codes = [window_codes(truth, centres, window_s, activities) for truth, centres in trials]
        seen = np.setdiff1d(np.concatenate([np.zeros(0, np.int32), *codes]), UNKNOWN)
        if not np.any(seen >= 0):
            raise InputError(
                f"No activity fills most of a {window_s:g} s window of training data. "
                "Label more of the recordings, or shorten window_s."
            )
        if unlearnt := [name for code, name in enumerate(activities) if code not in seen]:
            log.warn(
                f"No training window is mostly {' or '.join(unlearnt)}, which therefore cannot "
                "be predicted. Shorten window_s."
            )
        classes = [np.where(own == UNKNOWN, UNUSED, np.searchsorted(seen, own)) for own in codes]
        return cls(activities, seen.astype(np.int32)), classes

    @property
    def names(self) -> tuple[str, ...]:
        return tuple("NULL" if code == NULL else self.activities[code] for code in self.codes)

    def at(self, truth: Track, centres_us: NDArray[np.int64], window_s: float) -> NDArray[np.intp]:
        """Return the class of each window of a test trial; UNUSED where it is none of these."""
        matches = window_codes(truth, centres_us, window_s, self.activities)[:, None] == self.codes
        return np.where(matches.any(axis=1), matches.argmax(axis=1), UNUSED)


@dataclass(frozen=True, eq=False)
class Scores:
    """How well each window of a trial matches each class. Windows with no data are all NaN."""

    classes: WindowClasses
    centres_us: NDArray[np.int64]
    values: NDArray[np.floating]
    duration_us: int

    @property
    def scored(self) -> NDArray[np.bool_]:
        return ~np.isnan(self.values[:, 0])

    def track(self) -> Track:
        codes = np.where(self.scored, self.classes.codes[self.values.argmax(axis=1)], NULL)
        return Track.from_steps(self.centres_us, codes, self.classes.activities, self.duration_us)

    def name_events(self, events: Spans, window_s: float) -> Track:
        """Give each event the activity with the best mean score over the windows inside it.

        An event shorter than a window is named by the nearest one; an event with no data, not.
        """
        activities = self.classes.codes != NULL
        codes, values = self.classes.codes[activities], self.values[self.scored][:, activities]
        centres, half_us = self.centres_us[self.scored], to_us(window_s / 2)
        rows = []
        for start, end in events.tolist() if len(centres) else []:
            first, stop = np.searchsorted(centres, [start + half_us, end - half_us + 1])
            if first >= stop:
                first = np.abs(centres - (start + end) // 2).argmin()
                stop = first + 1
            if start - half_us <= centres[first] <= end + half_us:
                best = codes[values[first:stop].mean(axis=0).argmax()]
                rows.append((start, end, self.classes.activities[best]))
        return Track.from_rows(rows, self.duration_us)

    def curves(self, title: str, every: int = 1) -> Curves:
        values = self.values[::every].astype(np.float32)
        return Curves(title, self.classes.names, self.centres_us[::every], values)


def evenly(count: int, most: int) -> NDArray[np.intp]:
    """Return at most `most` indices below `count`, spread evenly and clear of the ends."""
    taken = min(count, most)
    return ((np.arange(taken) + 0.5) * count / max(taken, 1)).astype(np.intp)


class WindowMethod(Method[Model]):
    """A method that scores each window of `window_s` on its own."""

    def check(self, recordings: Sequence[Recording], settings: Settings) -> None:
        require_sensors(recordings)

    @abstractmethod
    def scores(self, model: Model, features: Features, settings: Settings, log: Log) -> Scores: ...

    def explain(self, track: Track, scores: Scores, settings: Settings) -> Prediction:
        return Prediction(track, probabilities=scores.curves("Class probabilities"))

    def predict(self, model: Model, features: Features, settings: Settings, log: Log) -> Prediction:
        scores = self.scores(model, features, settings, log)
        if not scores.scored.any():
            log.warn(f"{features.trial} has no data from the sensors of the training trials.")
        return self.explain(scores.track(), scores, settings)

    def classify(
        self, model: Model, features: Features, events: Spans, settings: Settings, log: Log
    ) -> Prediction:
        scores = self.scores(model, features, settings, log)
        return self.explain(scores.name_events(events, settings["window_s"]), scores, settings)
