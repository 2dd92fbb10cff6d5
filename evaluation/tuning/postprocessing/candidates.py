"""The settings that the search tries. They follow from the model's output, never from labels."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from annotations.core.time import US_PER_S
from evaluation.tuning.postprocessing.pipeline import Pipeline
from evaluation.tuning.postprocessing.runs import OUTSIDE
from evaluation.tuning.postprocessing.settings import LABELS, PROBABILITIES, REMEDIES, Settings

Stage = Callable[[Settings], list[Settings]]
"""Takes the settings so far, and returns others to try in their place."""

_LENGTHS_S = [
    round(digits * 10.0**power, 4) for power in range(-3, 3) for digits in (1, 1.5, 2, 3, 5, 7)
]
_BIASES = (-2, -1, -0.5, -0.25, 0.25, 0.5, 1, 2)
_DIPS = (0.3, 0.5, 0.65, 0.8)
_RARITIES = (0, 0.25, 0.5, 0.75)
_MOST_ACTIVITIES = 30


class Candidates:
    def __init__(self, pipeline: Pipeline) -> None:
        self._pipeline = pipeline
        self._is_soft = pipeline.has_probabilities

    def _run_lengths_s(self, settings: Settings) -> np.ndarray:
        runs = self._pipeline.runs(settings)
        lengths_us = runs.lengths_us[runs.codes != OUTSIDE]
        return np.sort(lengths_us) / US_PER_S if len(lengths_us) else np.ones(1)

    @cached_property
    def _short_s(self) -> float:
        """The length of a step, or of a short predicted run."""
        short = float(np.quantile(self._run_lengths_s(Settings()), 0.1, method="lower"))
        if self._is_soft:
            return min(short, float(np.median(self._pipeline.steps.lengths_us)) / US_PER_S)
        return short

    def _typical_s(self, settings: Settings) -> float:
        """The length of the run in which a typical moment lies."""
        lengths = self._run_lengths_s(settings)
        typical = lengths[np.searchsorted(lengths.cumsum(), lengths.sum() / 2)]
        return float(np.clip(typical, 16 * self._short_s, 3000 * self._short_s))

    def _stops(self, remedy: str, typical_s: float, most: int = 16) -> list[float]:
        """Return the values that suit runs of that length, in order and with 0 among them."""

        def lengths_s(low: float, high: float) -> list[float]:
            within = [each for each in _LENGTHS_S if low <= each <= high]
            return within[:: 1 + len(within) // most]

        short = self._short_s
        if remedy in ("start_s", "end_s"):
            shifts = lengths_s(min(short, 4) / 8, min(8 * short, typical_s / 4))
            return [*(-each for each in reversed(shifts)), 0, *shifts]
        values: dict[str, Sequence[float]] = {
            "switch_cost_s": lengths_s(short / 16, typical_s / 2),
            "bias": _BIASES,
            "dip": _DIPS,
        }
        return sorted([0, *values.get(remedy, lengths_s(short, typical_s))])

    def stops(self, remedy: str, now: Settings) -> list[float]:
        return self._stops(remedy, self._typical_s(now))

    def slider_stops(self, remedy: str) -> list[float]:
        """A hand may try more than the search does."""
        finer = {"bias": np.arange(-12, 13) / 4, "dip": np.arange(20) / 20}
        if remedy in finer:
            return finer[remedy].tolist()
        return self._stops(remedy, 5 * self._typical_s(Settings()), most=30)

    @cached_property
    def _rarity(self) -> dict[str, float]:
        """How much less probability each activity gets than the commonest class, as log odds."""
        steps = self._pipeline.steps
        mass = np.nan_to_num(steps.probabilities[:-1]) @ steps.lengths_us.astype(np.float32) + 1
        reference = mass[0] if mass[0] > 0.02 * mass.sum() else mass.max()
        rarity = np.log(reference / mass[1:]).clip(-4, 4)
        return dict(zip(self._pipeline.activities, rarity.tolist(), strict=True))

    def _favouring_rare(self, settings: Settings, strength: float) -> Settings:
        values = {key: value for key, value in settings.values.items() if key[0] != "bias"}
        if strength:
            values |= {("bias", name): round(strength * r, 1) for name, r in self._rarity.items()}
        return replace(settings, source=PROBABILITIES, values=values)

    def _sweep(self, remedy: str) -> Stage:
        return lambda now: [now.changed("", **{remedy: stop}) for stop in self.stops(remedy, now)]

    def _decodings(self, now: Settings) -> list[Settings]:
        costs = self._sweep("switch_cost_s")(now)
        if not self._is_soft:
            return costs
        soft = [self._favouring_rare(each, strength) for strength in _RARITIES for each in costs]
        return [*costs[1::2], *soft]

    def _leanings(self, now: Settings) -> list[Settings]:
        """Favour all activities, or NULL."""
        return self._sweep("bias")(replace(now, source=PROBABILITIES)) if self._is_soft else []

    def _shifts(self, sign: int) -> Stage:
        """Move both edges the same way, as for a lag, or apart."""
        return lambda now: [
            now.changed(
                start_s=round(now.get("start_s") + stop, 4),
                end_s=round(now.get("end_s") + sign * stop, 4),
            )
            for stop in self.stops("start_s", now)
        ]

    def shared(self) -> Iterator[Stage]:
        """The stages whose settings hold for all activities."""
        yield from (self._decodings, self._leanings, self._sweep("switch_cost_s"))
        yield from (self._sweep("gap_s"), self._sweep("shortest_s"))
        if self._is_soft:
            yield self._sweep("dip")
        yield from (self._shifts(1), self._shifts(-1))

    @property
    def activities(self) -> tuple[str, ...]:
        """Those that may get settings of their own."""
        return self._pipeline.activities * (len(self._pipeline.activities) <= _MOST_ACTIVITIES)

    def own_values(self, now: Settings, activity: str, remedy: str, wide: bool) -> list[float]:
        """Return the values to try for one activity: a few near its own, or if `wide` many."""
        value = now.get(remedy, activity)
        if REMEDIES[remedy].needs_probabilities and not self._is_soft:
            return []
        if remedy == "bias":
            steps = (-3, -2, -1.5, -1, -0.5, 0.5, 1, 1.5, 2, 3) if wide else (-1, -0.5, 0.5, 1)
            return [_bias(value + step) for step in steps if wide or now.source != LABELS]
        stops = self.stops(remedy, now)
        if wide:
            return stops
        return stops[1::3] if remedy != "switch_cost_s" else [value / 3, value * 3] * bool(value)


def _bias(value: float) -> float:
    return round(float(np.clip(value, REMEDIES["bias"].low, REMEDIES["bias"].high)), 1)
