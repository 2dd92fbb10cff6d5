"""Live prediction: the latest stretch is predicted again and again, and its middle is kept."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from annotations.core.time import US_PER_S, to_us
from annotations.signals.recording import Recording
from evaluation.recognition.method import Features
from evaluation.recognition.methods.ensemble.inputs import read_rows
from evaluation.recognition.methods.ensemble.model import EnsembleModel, fingerprint
from evaluation.recognition.methods.ensemble.table import USUAL_STEP_S
from evaluation.recognition.parameters import AUTO
from evaluation.recognition.running.sampled_only import splice_of
from evaluation.saved_models.portable.events import Event, Predicted
from evaluation.saved_models.portable.excerpts import excerpt, has_samples, joined, placed
from evaluation.saved_models.portable.matching import check_sensors
from evaluation.saved_models.portable.predictor import Predictor
from evaluation.saved_models.portable.samples import Collector, Rates
from evaluation.saved_models.portable.saveable import STREAMING_METHODS
from harweb.errors import InputError

_ENSEMBLE_AHEAD_S, _ENSEMBLE_BEHIND_S, _ENSEMBLE_HOP_S = 8.0, 24.0, 2.0
"""Its features reach 6.3 s, and Viterbi decoding needs the rest to make up its mind."""
_FILTER_S = 0.5
_LONGEST_STRIDE_US = 600 * US_PER_S
_LONGEST_LAG_US = 120 * US_PER_S
"""How long a stream that has fallen behind the others is waited for."""
_LONGEST_GRID_US = 30 * US_PER_S
_FLIP_ROWS = 2000


class LiveModel:
    """What `TrainedModel.stream` returns. `push` samples as they come, and `close` at the end.

    An event is returned at most `delay_s` after its end, counted in the samples' own time.
    """

    def __init__(
        self,
        predictor: Predictor,
        rate_hz: Rates,
        units: Mapping[str, str] | None,
        allow_missing: bool,
    ) -> None:
        card, settings = predictor.card, predictor.card.settings
        if card.method not in STREAMING_METHODS:
            raise InputError(
                f"{card.method} needs whole recordings, so use predict. These methods can stream: "
                f"{', '.join(STREAMING_METHODS)}."
            )
        step_s = settings["window_s" if settings.get("windowing") == "shifting" else "step_s"]
        step_s = USUAL_STEP_S if step_s == AUTO else step_s
        if card.method == "ensemble":
            ahead_s, behind_s, hop_s = _ENSEMBLE_AHEAD_S, _ENSEMBLE_BEHIND_S, _ENSEMBLE_HOP_S
            ahead_s, behind_s = (each + 2 * max(step_s - 1, 0) for each in (ahead_s, behind_s))
        else:
            ahead_s = behind_s = settings["window_s"] / 2 + step_s + _FILTER_S
            hop_s = 1.0
        reach_s = _tuning_reach_s(predictor)
        self._ahead_us, self._behind_us = to_us(ahead_s + reach_s), to_us(behind_s + reach_s)
        self._hop_us, self._step_us = to_us(hop_s), to_us(step_s)
        self._predictor, self._allow_missing = predictor, allow_missing
        self._collector = Collector(card, rate_hz, units)
        self._flips = _RunningFlips(predictor.fitted) if card.method == "ensemble" else None
        self._settled_us, self._is_closed = 0, False
        self._ongoing: list[Predicted] = []

    @property
    def delay_s(self) -> float:
        return (self._ahead_us + self._hop_us) / US_PER_S

    @property
    def settled_s(self) -> float:
        """Nothing before this time will change."""
        return self._settled_us / US_PER_S

    @property
    def current(self) -> Event | None:
        """The event that is under way at `settled_s`, as far as it has come."""
        return self._ongoing[0].events()[0] if self._ongoing else None

    @property
    def warnings(self) -> list[str]:
        return list(self._collector.log.warnings)

    def push(self, samples: Any) -> list[Event]:
        """Take any number of new samples, as `predict` does, and return the events now settled."""
        if self._is_closed:
            raise InputError("This stream is closed. Start another with model.stream().")
        self._collector.add(samples)
        ends_us = self._collector.ends_us()
        card = self._predictor.card
        needed = [each.name for each in card.streams if set(each.sensors) & set(card.sensors)]
        awaited = [end for name, end in ends_us.items() if end or name in needed]
        now_us = max(min(awaited, default=0), max(ends_us.values()) - _LONGEST_LAG_US)
        if now_us - self._ahead_us < self._settled_us + self._hop_us:
            return []
        return self._settle(now_us - self._ahead_us)

    def close(self) -> list[Event]:
        """Return the remaining events, as the recording has ended."""
        if self._is_closed:
            return []
        duration_us = self._collector.recording("").duration_us
        events = self._settle(duration_us) if duration_us else []
        last, self._ongoing, self._is_closed = self.current, [], True
        return [*events, last] if last else events

    def _settle(self, until_us: int) -> list[Event]:
        recording, parts = self._collector.recording("The stream"), list(self._ongoing)
        if not self._settled_us:
            check_sensors(recording, self._predictor.card, self._allow_missing, self._collector.log)
        grid_us = _grid_us(self._step_us, recording)
        for start_us in range(self._settled_us, until_us, _LONGEST_STRIDE_US):
            end_us = min(start_us + _LONGEST_STRIDE_US, until_us)
            zero_us = max(start_us - self._behind_us, 0) // grid_us * grid_us
            part = excerpt(recording, zero_us, min(end_us + self._ahead_us, recording.duration_us))
            if has_samples(part):
                found = self._predict(part, start_us - zero_us, end_us - zero_us)
                parts.append(placed(replace(found, probabilities=None), zero_us, start_us, end_us))
        self._settled_us = until_us
        self._collector.drop_before(until_us - self._behind_us - grid_us)
        whole = joined(parts, until_us)
        events, track = whole.events(), whole.track
        goes_on = bool(events) and track.ends_us[-1] == until_us
        self._ongoing = [placed(whole, 0, int(track.starts_us[-1]), until_us)] if goes_on else []
        return events[:-1] if goes_on else events

    def _predict(self, part: Recording, start_us: int, end_us: int) -> Predicted:
        predictor, log = self._predictor, self._collector.log
        features = predictor.features(part, log)
        if self._flips:
            predictor = replace(predictor, fitted=self._flips.model_for(features, start_us, end_us))
        return replace(predictor.answer(features, log), warnings=())


class _RunningFlips:
    """Judges how the sensors are worn from all that has come, as one posture alone misleads."""

    def __init__(self, model: EnsembleModel) -> None:
        self.model, self.every, self.seen = model, 1, 0
        columns = model.flip_detector.columns if model.flip_detector else ()
        self.rows = np.empty((0, len(columns)), dtype=np.float32)

    def model_for(self, features: Features, start_us: int, end_us: int) -> EnsembleModel:
        if not (detector := self.model.flip_detector):
            return self.model
        edges_us = splice_of(features).from_trial([start_us, end_us])
        first, stop = np.searchsorted(features.arrays["centres_us"], edges_us)
        new = read_rows(features, slice(first, None), detector.columns)
        settled, coming = new[: stop - first], new[stop - first :: self.every]
        self.rows = np.vstack([self.rows, settled[-self.seen % self.every :: self.every]])
        self.seen += len(settled)
        while len(self.rows) > _FLIP_ROWS:
            self.rows, self.every = self.rows[::2].copy(), 2 * self.every
        flips = detector.find_flips(np.vstack([self.rows, coming]))
        return replace(self.model, trained_flips={fingerprint(features): flips})


def _tuning_reach_s(predictor: Predictor) -> float:
    """How far in time the post-processing looks."""
    values = predictor.tuning.values if predictor.tuning else {}

    def longest(*remedies: str) -> float:
        return max((abs(v) for (name, _), v in values.items() if name in remedies), default=0.0)

    shift_s = longest("start_s", "end_s")
    return 4 * longest("switch_cost_s") + longest("gap_s") + longest("shortest_s") + shift_s


def _grid_us(step_us: int, recording: Recording) -> int:
    """Stretches start on multiples of this, so that their windows hold a whole file's samples."""
    candidates = np.arange(step_us, max(_LONGEST_GRID_US, step_us) + 1, step_us)
    # An even number of samples, since halves round to even.
    rates_hz = np.array([stream.samples.rate_hz for stream in recording.streams])
    pairs = candidates[:, None] * rates_hz / (2 * US_PER_S)
    return int(candidates[np.all(np.abs(pairs - pairs.round()) < 1e-3, axis=1).argmax()])
