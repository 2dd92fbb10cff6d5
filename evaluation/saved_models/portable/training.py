"""Fit a method once, and freeze what it learnt as plain arrays."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

import harweb
from annotations.core.time import US_PER_S
from annotations.labels.track import Track
from annotations.signals.recording import Recording
from evaluation.recognition.method import Example, Features, Training
from evaluation.recognition.outputs import Log
from evaluation.recognition.registry import get_method
from evaluation.recognition.running.cropping import cropped
from evaluation.recognition.running.options import sensor_selection
from evaluation.recognition.running.sampled_only import SampledOnly, splice_of
from evaluation.recognition.sensors import find_sensors
from evaluation.saved_models.portable.card import Card, TrainedStream, TrainedTrial
from evaluation.saved_models.portable.encoding import decode, encode
from evaluation.saved_models.portable.model import TrainedModel
from evaluation.saved_models.portable.predictor import Predictor
from evaluation.saved_models.portable.saveable import Saveable, require_saveable
from harweb.errors import InputError


@dataclass(frozen=True, eq=False)
class TrainingTrial:
    recording: Recording
    truth: Track
    digests: tuple[str, ...] = ()
    features: Features | None = None
    """If they are at hand."""


Extra = Callable[[Sequence[TrainingTrial], Card], Mapping[str, NDArray[Any]]]
_extras: dict[str, Extra] = {}


def register_extra(name: str, compute: Extra) -> None:
    """Have named arrays computed at each training, and kept in the file as `extras[name]`."""
    _extras[name] = compute


def train(card: Card, trials: Sequence[TrainingTrial]) -> TrainedModel:
    """Take a card that says what to train, and complete it from the trials."""
    require_saveable(method := get_method(card.method))
    unfitted, log = Predictor(card, None), Log()
    examples = [
        Example(trial.features or unfitted.features(trial.recording, log), trial.truth)
        for trial in trials
    ]
    fitted = SampledOnly(method).fit(examples, card.settings, Training(card.seed), log)
    truths = [cropped(each.truth, splice_of(each.features).sampled) for each in examples]
    card = replace(
        _with_sensors(card, [trial.recording for trial in trials]),
        method_version=method.version,
        harweb_version=harweb.__version__,
        activities=_seconds_by_activity(truths),
        trials=tuple(map(_described, trials, truths)),
        warnings=tuple(dict.fromkeys([*card.warnings, *log.warnings])),
    )
    arrays: list[NDArray[Any]] = []
    plain = method.to_plain(fitted) if isinstance(method, Saveable) else fitted
    try:
        encoded = encode(plain, arrays)
    except TypeError as error:
        raise InputError(f"The model of {card.method} cannot be saved: {error}.") from None
    extras = {name: dict(compute(trials, card)) for name, compute in _extras.items()}
    return TrainedModel.of_plain(card, decode(encoded, arrays), extras)


def _described(trial: TrainingTrial, truth: Track) -> TrainedTrial:
    labelled_s = int(np.diff(truth.known).sum()) / US_PER_S
    return TrainedTrial(trial.recording.name, trial.recording.subject, labelled_s, trial.digests)


def _seconds_by_activity(truths: Sequence[Track]) -> dict[str, float]:
    lengths_us: Counter[str] = Counter()
    for truth in truths:
        for start_us, end_us, name in cropped(truth, truth.known).rows():
            lengths_us[name] += end_us - start_us
    return {name: lengths_us[name] / US_PER_S for name in sorted(lengths_us)}


def _with_sensors(card: Card, recordings: Sequence[Recording]) -> Card:
    """Describe each sensor by a stream that held it, from the best equipped trial first."""
    worn = [find_sensors(each, sensor_selection(card.settings)) for each in recordings]
    counts = Counter(sensor.key for sensors in worn for sensor in sensors)
    streams: list[TrainedStream] = []
    for sensors in sorted(worn, key=len, reverse=True):
        described = {key for stream in streams for key in stream.sensors}
        new = [sensor for sensor in sensors if sensor.key not in described]
        for stream in dict.fromkeys(sensor.stream for sensor in new):
            keys = tuple(sensor.key for sensor in new if sensor.stream is stream)
            about = stream.name, stream.kind, stream.placement, float(stream.samples.rate_hz)
            streams.append(TrainedStream(*about, stream.channels, keys))
    return replace(
        card,
        streams=tuple(sorted(streams, key=lambda stream: stream.name)),
        sensors=tuple(sorted(key for key in counts if counts[key] == len(worn))),
        optional_sensors=tuple(sorted(key for key in counts if counts[key] < len(worn))),
    )
