"""`harweb.load_model`, and the model that it returns."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from annotations.core.time import US_PER_S
from annotations.signals.recording import Recording, Samples, Stream
from annotations.trial_selection import listing
from evaluation.recognition.outputs import Log
from evaluation.recognition.parameters import resolve
from evaluation.recognition.registry import get_method, method_names
from evaluation.recognition.running.options import parameters_of
from evaluation.saved_models.portable.archive import read_archive, refusing_damage, write_archive
from evaluation.saved_models.portable.card import Card
from evaluation.saved_models.portable.encoding import decode, encode
from evaluation.saved_models.portable.events import Event, Predicted
from evaluation.saved_models.portable.paths import AnyPath, recordings_at
from evaluation.saved_models.portable.predictor import Predictor
from evaluation.saved_models.portable.samples import Collector, Rates
from evaluation.saved_models.portable.saveable import Saveable, require_saveable
from harweb.errors import InputError

if TYPE_CHECKING:
    from evaluation.saved_models.portable.streaming import LiveModel

Extras = Mapping[str, Mapping[str, NDArray[Any]]]
"""Named arrays that were computed at training beside the model, by who computed them."""

_TRIED_S = 10
_MOST_TRIED_VALUES = 20_000_000


@dataclass(frozen=True, eq=False, repr=False)
class TrainedModel:
    """What `load_model` returns. `card` says what it was trained on, needs and finds."""

    card: Card
    extras: Extras
    _predictor: Predictor
    _plain: Any

    @classmethod
    def of_plain(cls, card: Card, plain: Any, extras: Extras) -> "TrainedModel":
        """Take a fitted model as `decode` gives it."""
        method, fitted = get_method(card.method), plain
        if isinstance(method, Saveable):
            fitted = method.from_plain(plain, card.method_version)
        return cls(card, extras, Predictor(card, fitted), plain)

    def __repr__(self) -> str:
        return f"<{self.card}: {self.card.method}, finding {', '.join(self.card.activities)}>"

    def predict(
        self,
        source: Any,
        *,
        rate_hz: Rates = None,
        units: Mapping[str, str] | None = None,
        recipe: AnyPath | None = None,
        allow_missing: bool = False,
    ) -> list[Event]:
        """Return one recording's events, as rows of (start, end, label, confidence) in seconds.

        Args:
            source: a file, folder or zip that holds one trial; or samples by stream name, each an
                array of shape (samples, channels) or a data frame, which may have a `time` column.
            rate_hz: of samples with no times, for all or by stream. By default, training's.
            units: by quantity or by stream, as {"acceleration": "g"}. By default, training's.
            recipe: the path of a recipe that says how to read the files.
            allow_missing: warn of a sensor that is missing, in place of raising InputError.
        """
        if not isinstance(source, str | PathLike):
            collector = Collector(self.card, rate_hz, units)
            collector.add(source)
            recording = collector.recording("The recording")
            return self._events(recording, allow_missing, collector.log.warnings)
        if rate_hz or units:
            raise InputError("rate_hz and units describe arrays. For files, give a recipe.")
        with recordings_at(source, recipe) as recordings:
            if len(recordings) > 1:
                raise InputError(
                    f"It holds several trials: {listing(each.name for each in recordings)}. Give "
                    "one of them, or use predict_trials.",
                    file=str(source),
                )
            return self._events(recordings[0], allow_missing)

    def predict_trials(
        self, path: AnyPath, *, recipe: AnyPath | None = None, allow_missing: bool = False
    ) -> dict[str, list[Event]]:
        """Like `predict`, for every trial at a path. Returns their events by "subject/trial"."""
        with recordings_at(path, recipe) as recordings:
            return {each.name: self._events(each, allow_missing) for each in recordings}

    def stream(
        self,
        rate_hz: Rates = None,
        *,
        units: Mapping[str, str] | None = None,
        allow_missing: bool = False,
    ) -> "LiveModel":
        """Start to predict samples as they come. The arguments are as for `predict`."""
        from evaluation.saved_models.portable.streaming import LiveModel  # slow to import

        return LiveModel(self._predictor, rate_hz, units, allow_missing)

    def _events(
        self, recording: Recording, allow_missing: bool, warned: Sequence[str] = ()
    ) -> list[Event]:
        found = self.predict_recording(recording, allow_missing)
        for warning in (*warned, *found.warnings):
            warnings.warn(warning, stacklevel=3)
        return found.events()

    def predict_recording(self, recording: Recording, allow_missing: bool = False) -> Predicted:
        """Predict a `harweb.methods.Recording`, and return arrays with times in microseconds."""
        return self._predictor.predict(recording, allow_missing)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the model as one file, for `load_model`."""
        arrays: list[NDArray[Any]] = []
        stored = {"model": encode(self._plain, arrays), "extras": encode(self.extras, arrays)}
        write_archive(Path(path), {"card": self.card.to_json(), **stored}, arrays)


def load_model(path: str | PathLike[str]) -> TrainedModel:
    """Read a model file. It needs no database, and nothing in the file is run.

    Raises InputError for a file that is damaged, or from a newer harweb.
    """
    try:
        file = Path(path).open("rb")  # noqa: SIM115
    except OSError as error:
        raise InputError(f"It cannot be read: {error.strerror}.", file=str(path)) from None
    with file:
        return read_model(file, str(path))


def read_model(file: IO[bytes], name: str, is_trusted: bool = False) -> TrainedModel:
    """A model that is not trusted is tried out, which shows whether its parts fit together."""
    with refusing_damage(name):
        document, arrays = read_archive(file)
        card = _checked(Card.from_json(document["card"]))
        extras = _checked_extras(decode(document["extras"], arrays))
        model = TrainedModel.of_plain(card, decode(document["model"], arrays), extras)
        if not is_trusted:
            _try_out(model._predictor)
        return model


def _checked(card: Card) -> Card:
    if card.method not in method_names():
        raise InputError(
            f"This model needs the method {card.method[:100]!r}, which is not installed. Install "
            "its package, or upgrade harweb."
        )
    require_saveable(method := get_method(card.method))
    if card.method_version > method.version:
        raise InputError(
            f"This model was made by version {card.method_version} of {card.method}, which is "
            f"newer than the installed one ({method.version}). Upgrade harweb, or its package."
        )
    rates_hz = [stream.rate_hz for stream in card.streams]
    if not (card.name.strip() and 0 < card.version < 2**31 and rates_hz and min(rates_hz) > 0):
        raise ValueError("its card lacks a name, a version or its streams' rates")
    return replace(card, settings=resolve(parameters_of(method), card.settings))


def _checked_extras(extras: Any) -> Extras:
    arrays: Sequence[Any] = [array for own in extras.values() for array in own.values()]
    if not all(isinstance(array, np.ndarray) for array in arrays):
        raise ValueError("its extras are not arrays")
    return extras


def _try_out(predictor: Predictor) -> None:
    random, trained = np.random.default_rng(0), predictor.card.streams
    values_per_s = sum(each.rate_hz * len(each.channels) for each in trained)
    seconds = min(_TRIED_S, _MOST_TRIED_VALUES / values_per_s)
    streams = []
    for each in trained:
        shape = (max(int(seconds * each.rate_hz), 1), len(each.channels))
        noise = Samples(random.standard_normal(shape, dtype=np.float32), each.rate_hz)
        streams.append(Stream(each.name, each.kind, each.placement, each.channels, noise))
    recording, log = Recording("noise", "", round(seconds * US_PER_S), tuple(streams)), Log()
    predictor.answer(predictor.features(recording, log), log).events()
