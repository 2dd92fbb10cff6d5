"""The settings of post-processing: one small JSON value, with a version."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from annotations.core.names import name_key
from harweb.errors import InputError

FORMAT_VERSION = 1
LABELS, PROBABILITIES = "labels", "probabilities"
_LONGEST_S = 3600


class Remedy(NamedTuple):
    title: str
    answers: tuple[str, ...]
    """The kinds of error that it is for."""
    low: float
    high: float
    needs_probabilities: bool = False


REMEDIES = {
    "switch_cost_s": Remedy("Cost of switching", ("fragmenting", "substitution"), 0, _LONGEST_S),
    "bias": Remedy("Class bias", ("deletion", "substitution"), -5, 5, True),
    "gap_s": Remedy("Bridge gaps under", ("fragmenting",), 0, _LONGEST_S),
    "shortest_s": Remedy("Shortest length", ("insertion",), 0, _LONGEST_S),
    "dip": Remedy("Split at dips under", ("merge",), 0, 1, True),
    "start_s": Remedy("Shift starts", ("overfill", "underfill"), -_LONGEST_S, _LONGEST_S),
    "end_s": Remedy("Shift ends", ("overfill", "underfill"), -_LONGEST_S, _LONGEST_S),
}
"""In the order in which they are applied. At 0 each does nothing."""


@dataclass(frozen=True)
class Settings:
    """As they are by default, they leave a prediction unchanged."""

    source: str = LABELS
    """Whether to start from the model's own labels, or from its probabilities."""
    values: Mapping[tuple[str, str], float] = field(default_factory=dict)
    """By remedy and activity, where "" is all. One's own value replaces that, or as a bias adds."""

    def __hash__(self) -> int:
        return hash((self.source, frozenset(self.values.items())))

    def get(self, remedy: str, activity: str = "") -> float:
        inherited = 0.0 if remedy == "bias" else self.values.get((remedy, ""), 0.0)
        return self.values.get((remedy, activity), inherited)

    def changed(self, activity: str = "", **values: float) -> Self:
        merged = {**self.values, **{(name, activity): float(v) for name, v in values.items()}}
        return replace(self, values={key: v for key, v in merged.items() if v or key[1]})

    def by_class(self, remedy: str, activities: Sequence[str]) -> NDArray[np.float64]:
        """Return the value for all, and then each activity's."""
        own = {name_key(name): v for (key, name), v in self.values.items() if key == remedy}
        shared = self.get(remedy)
        if own.keys() <= {""}:
            return np.full(1 + len(activities), shared)
        if remedy == "bias":
            return shared + np.array([0, *(own.get(name_key(name), 0) for name in activities)])
        return np.array([shared, *(own.get(name_key(name), shared) for name in activities)])

    def uses(self, remedy: str) -> bool:
        return any(value for (name, _), value in self.values.items() if name == remedy)

    @property
    def needs_probabilities(self) -> bool:
        used = (about for remedy, about in REMEDIES.items() if self.uses(remedy))
        return self.source == PROBABILITIES or any(each.needs_probabilities for each in used)

    def to_json(self) -> dict[str, Any]:
        activities: dict[str, dict[str, float]] = {}
        for (remedy, activity), value in sorted(self.values.items()):
            if activity:
                activities.setdefault(activity, {})[remedy] = value
        shared = {remedy: self.get(remedy) for remedy in REMEDIES}
        return {
            "version": FORMAT_VERSION,
            "source": self.source,
            **shared,
            "activities": activities,
        }

    @classmethod
    def from_json(cls, given: Any) -> Self:
        shared = _object(given, "The settings")
        version, source = shared.pop("version", FORMAT_VERSION), shared.pop("source", LABELS)
        if version != FORMAT_VERSION:
            raise InputError(
                f"These settings are in format {version!r}, and this harweb reads format "
                f"{FORMAT_VERSION}. Upgrade harweb."
            )
        if source not in (LABELS, PROBABILITIES):
            raise InputError(f"source must be {LABELS} or {PROBABILITIES}, not {source!r}.")
        activities = _object(shared.pop("activities", {}), "activities")
        settings = cls(source)
        for activity, own in (("", shared), *activities.items()):
            settings = settings.changed(activity, **_checked(_object(own, repr(activity))))
        if source == LABELS and settings.uses("bias"):
            raise InputError(f"A class bias acts on probabilities. Set source to {PROBABILITIES}.")
        return settings


def _object(given: Any, name: str) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise InputError(f"{name} must be a JSON object.")
    return dict(given)


def _checked(values: dict[str, Any]) -> dict[str, Any]:
    for name, value in values.items():
        if name not in REMEDIES:
            raise InputError(f"There is no setting {name!r}. Choose from: {', '.join(REMEDIES)}.")
        _, _, low, high, _ = REMEDIES[name]
        number = value if type(value) in (int, float) else math.nan
        if not low <= number <= high:
            raise InputError(f"{name} must be a number from {low:g} to {high:g}, not {value!r}.")
    return values
