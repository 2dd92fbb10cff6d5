"""How unlike its training trials a new trial's signals are, sensor by sensor.

Each window is compared with its nearest training windows, so a trial of one activity is as usual
as a trial of all. What is usual is measured on the training subjects, each left out in turn.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from evaluation.arrivals.attention.descriptors import Description, Windows
from evaluation.arrivals.attention.ranking import Finding

_NEIGHBOURS = 3
_FAR_OUT = 4.0
"""So many standard deviations beyond the left-out training subjects have the level 1."""
_LEAST_DEVIATION = 0.1
"""Of a logarithm. A few subjects can be alike by chance."""
_LEAST_IMBALANCE = 0.35
_NOTABLE_SHARE = 0.1
"""Of a trial's time. So much more than in training, flat or without samples, has the level 1."""
_NOTABLE_FACTOR = 3.0
_LIFELESS_FACTOR = 20.0
_QUIETEST = 1e-4
"""A spread below this share of the sensor's size counts as this."""


class _Usual(NamedTuple):
    centre: float
    deviation: float

    @classmethod
    def among(cls, values: Sequence[float], least: float = _LEAST_DEVIATION) -> "_Usual":
        """Robustly, since a training trial may be faulty too. Few values widen it."""
        centre = float(np.median(values))
        deviation = 1.48 * float(np.median(np.abs(np.subtract(values, centre))))
        return cls(centre, max(deviation, least) * (1 + 2 / len(values)))

    def level(self, value: float) -> float:
        return (value - self.centre) / self.deviation / _FAR_OUT


class _Neighbourhood:
    """One sensor's training windows, on scales that make its statistics comparable."""

    def __init__(self, trials: Sequence[Windows]) -> None:
        self.size = float(np.median([each.size for each in trials])) or 1.0
        self.liveliness = float(np.median([each.liveliness for each in trials]))
        self._tree = KDTree(np.vstack([self._points(each) for each in trials]))

    def _points(self, windows: Windows) -> NDArray[np.float64]:
        spreads = np.log(windows.spreads / self.size + _QUIETEST)
        means = np.arcsinh(windows.means / self.size)
        return np.hstack([means, spreads / 2, windows.correlations / 2])

    def distance(self, windows: Windows) -> float:
        """Return the logarithm of the mean distance to the nearest training windows."""
        distances, _ = self._tree.query(self._points(windows), min(_NEIGHBOURS, self._tree.n))
        return float(np.log(np.mean(distances) + 0.01))


class SignalProfile:
    """What the sensors of a model's training trials looked like."""

    def __init__(self, training: Sequence[Description]) -> None:
        self._training = training
        self._widths = {
            key: windows.means.shape[1]
            for trial in training
            for key, windows in trial.sensors.items()
            if len(windows)
        }
        self._all = self._neighbourhoods(training)

    @property
    def keys(self) -> list[str]:
        return list(self._widths)

    def findings(self, trial: Description) -> list[Finding]:
        """Return the gravest finding about each sensor, the gravest first."""
        found = [max(self._check(trial, key)) for key in self._widths]
        return sorted(found, reverse=True)

    def _check(self, trial: Description, key: str) -> Iterator[Finding]:
        name, windows = _spoken(key), trial.sensors.get(key)
        if windows is not None and windows.means.shape[1] != self._widths[key]:
            counts = f"{windows.means.shape[1]} channels, and had {self._widths[key]} in training"
            yield Finding(1 / _NOTABLE_SHARE, f"{name} has {counts}.")
            return
        absent = _absent_share(trial, key)
        usual = np.quantile([_absent_share(each, key) for each in self._training], 0.9)
        words = "is missing" if windows is None else f"has no samples for {absent:.0%} of the time"
        yield Finding(float(absent - usual) / _NOTABLE_SHARE, f"{name} {words}.")
        if not windows:
            return
        trained = _windows_of(self._training, key, self._widths[key])
        flat = windows.flat_share - max(each.flat_share for each in trained)
        if flat >= _NOTABLE_SHARE:
            words = f"does not change for {windows.flat_share:.0%} of the time"
            yield Finding(flat / _NOTABLE_SHARE, f"{name} {words}. Is the sensor dead?")
        elif key in self._usual:
            yield self._unlike(trial, key)

    def _unlike(self, trial: Description, key: str) -> Finding:
        """Try the plain explanations before saying only that it is unlike."""
        name, own, windows = _spoken(key), self._all[key], trial.sensors[key]
        usual_distance, usual_lead = self._usual[key]
        distance, imbalance = own.distance(windows), self._imbalance(trial, key)
        imbalance_level = abs(self._usual_imbalance[key].level(imbalance))
        level = max(usual_distance.level(distance), imbalance_level)
        factor = windows.size / own.size
        if factor and abs(np.log(factor)) > np.log(_NOTABLE_FACTOR):
            rescaled = own.distance(windows.scaled(1 / factor))
            if rescaled < distance and usual_distance.level(rescaled) < 1:
                way = f"{_times(factor)} {'larger' if factor > 1 else 'smaller'}"
                return Finding(level, f"{name} is about {way} than in training. Check its unit.")
        lead, rival = self._rival(self._all, key, windows)
        if imbalance < -np.log(_LIFELESS_FACTOR):
            return Finding(level, f"{name} barely changes. Was the sensor worn, and working?")
        if usual_lead and lead > 0 and usual_distance.level(distance - lead) < 1:
            level = max(level, usual_lead.level(lead))
            return Finding(level, f"{name} looks like {_spoken(rival)}. Check where it was worn.")
        return Finding(level, f"{name} is unlike any in training.")

    def _imbalance(self, trial: Description, key: str) -> float:
        """Return how much livelier than in training a sensor is, as far as the others are not.

        A subject who rests makes all sensors quiet, and a sensor left on a table only one.
        """
        changes = {
            other: windows.liveliness - self._all[other].liveliness
            for other, windows in trial.sensors.items()
            if windows and other in self._all
        }
        own = changes.pop(key)
        beyond_others = own - np.median([*changes.values()]) if changes else 0
        return float(np.median([0, own, beyond_others]))

    @cached_property
    def _usual_imbalance(self) -> dict[str, _Usual]:
        return {
            key: _Usual.among(
                [self._imbalance(each, key) for each in self._training if each.sensors.get(key)],
                _LEAST_IMBALANCE,
            )
            for key in self._all
        }

    def _rival(
        self, sensors: dict[str, _Neighbourhood], key: str, windows: Windows
    ) -> tuple[float, str]:
        """Return how much better the best like sensor elsewhere fits than its own, and its key."""
        rivals = [
            other
            for other in sensors
            if other != key and _measure(other) == _measure(key)
            if self._widths[other] == self._widths[key]
        ]
        if not rivals:
            return -np.inf, ""
        nearest, rival = min((sensors[other].distance(windows), other) for other in rivals)
        return sensors[key].distance(windows) - nearest, rival

    def _neighbourhoods(self, trials: Sequence[Description]) -> dict[str, _Neighbourhood]:
        found = {key: [*_windows_of(trials, key, width)] for key, width in self._widths.items()}
        return {key: _Neighbourhood(own) for key, own in found.items() if own}

    @cached_property
    def _usual(self) -> dict[str, tuple[_Usual, _Usual | None]]:
        """Each sensor's distance, and its rival's lead, in training trials that are left out."""
        measured: dict[str, list[tuple[float, float]]] = {key: [] for key in self._widths}
        for kept, left_out in _folds(self._training):
            sensors = self._neighbourhoods(kept)
            for key, own in sensors.items():
                for windows in _windows_of(left_out, key, self._widths[key]):
                    lead, _ = self._rival(sensors, key, windows)
                    measured[key].append((own.distance(windows), lead))

        def usual(pairs: list[tuple[float, float]]) -> tuple[_Usual, _Usual | None]:
            leads = [lead for _, lead in pairs if np.isfinite(lead)]
            distances = [distance for distance, _ in pairs]
            return _Usual.among(distances), _Usual.among(leads) if leads else None

        return {key: usual(pairs) for key, pairs in measured.items() if pairs}


def _folds(trials: Sequence[Description]) -> Iterator[tuple[list[Description], list[Description]]]:
    """Leave out subjects, in five folds at most. With one subject trials, and with one, halves."""
    if len(trials) == 1:
        subject, sensors, count = trials[0].subject, trials[0].sensors, trials[0].window_count
        halves = (slice(count // 2), slice(count // 2, None))
        trials = [
            Description(subject, {key: each[half] for key, each in sensors.items()}, count // 2)
            for half in halves
        ]
    subjects, groups = np.unique([each.subject for each in trials], return_inverse=True)
    folds = (groups if len(subjects) > 1 else np.arange(len(trials))) % 5
    for fold in np.unique(folds):
        yield (
            [each for each, own in zip(trials, folds, strict=True) if own != fold],
            [each for each, own in zip(trials, folds, strict=True) if own == fold],
        )


def _windows_of(trials: Sequence[Description], key: str, width: int) -> Iterator[Windows]:
    for trial in trials:
        if (windows := trial.sensors.get(key)) and windows.means.shape[1] == width:
            yield windows


def _absent_share(trial: Description, key: str) -> float:
    return 1 - len(trial.sensors.get(key, ())) / max(trial.window_count, 1)


def _measure(key: str) -> str:
    return key.rpartition("/")[2].partition("#")[0]


def _spoken(key: str) -> str:
    return key.replace("/", " ").replace("_", " ")


def _times(factor: float) -> str:
    rounded = float(f"{max(factor, 1 / factor):.2g}")
    return f"{rounded:,g} times"
