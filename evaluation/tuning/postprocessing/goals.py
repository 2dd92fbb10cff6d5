"""What tuning may aim for, each as a loss to make small."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from evaluation.scoring.terms import ERROR_PARTS
from evaluation.tuning.postprocessing.tallies import Numbers, Tallies
from harweb.errors import InputError

GOALS = {
    "balanced": "a balance",
    "serious": "fewest serious errors",
    "timing": "exact timing",
    "events": "right event counts",
    "costs": "your own costs",
    "catch": "catching one activity",
}
_MOST = 1e9


@dataclass(frozen=True)
class Goal:
    name: str = "balanced"
    costs: Mapping[str, float] = field(default_factory=dict)
    """For `costs`: what a second of each kind of error costs. Those not named cost 1."""
    activity: str = ""
    false_alarms_per_hour: float | None = None
    """For `catch`: how often `activity` may be inserted."""

    def __post_init__(self) -> None:
        if self.name not in GOALS:
            raise InputError(f"There is no goal {self.name!r}. Choose from: {', '.join(GOALS)}.")
        for part, cost in self.costs.items():
            if part not in ERROR_PARTS:
                kinds = ", ".join(ERROR_PARTS)
                raise InputError(f"There is no kind of error {part!r}. Choose from: {kinds}.")
            if not (isinstance(cost, int | float | np.number) and 0 <= cost < _MOST):
                raise InputError(f"The cost of {part} must be a number, 0 or more.")
        if self.costs and self.name != "costs":
            raise InputError("Costs belong to the goal costs. Choose that, or leave them out.")
        if self.name == "costs" and not any(self._costs.values()):
            raise InputError("Give some kind of error a cost above 0.")
        rate = self.false_alarms_per_hour
        if self.name != "catch" and (self.activity or rate is not None):
            raise InputError("An activity and its false alarms belong to the goal catch.")
        if self.name == "catch" and not (self.activity and rate is not None and 0 <= rate < _MOST):
            raise InputError("Name the activity to catch, and the false alarms an hour to allow.")

    def __str__(self) -> str:
        return f"catching {self.activity}" if self.activity else GOALS[self.name]

    def to_json(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value or value == 0}

    @property
    def _costs(self) -> dict[str, float]:
        return {part: self.costs.get(part, 1.0) for part in ERROR_PARTS}

    def loss(self, tallies: Tallies) -> Numbers:
        """Each has a little of other measures in it, so that it cannot be met by saying nothing."""
        missed = 1 - tallies.macro_f1
        match self.name:
            case "balanced":
                return missed + tallies.serious + 0.1 * (1 - tallies.event_f1)
            case "serious":
                return tallies.serious + 0.1 * missed
            case "timing":
                return 2 * tallies.timing + (tallies.serious - tallies.shifted) + 0.1 * missed
            case "events":
                return 1 - tallies.event_f1 + 0.5 * tallies.miscount + 0.2 * missed
            case "costs":
                total = sum(cost * tallies.share(part) for part, cost in self._costs.items())
                return np.asarray(total) / np.mean(list(self._costs.values()))
        allowed = self.false_alarms_per_hour or 0
        rate = tallies.false_alarms_per_hour(self.activity)
        excess = np.maximum(np.log((rate + 1) / (allowed + 1)), 0)
        caught = tallies.caught(self.activity) + 0.3 * tallies.f1(self.activity)
        return 1.3 - caught + 2 * excess + 0.1 * missed

    def outcome(self, tallies: Tallies) -> str:
        """Return a sentence on what the usual measures do not show, to append to another."""
        if not self.activity:
            return ""
        caught, rate = tallies.caught(self.activity), tallies.false_alarms_per_hour(self.activity)
        excess = ", which is more than you allow" * bool(rate > (self.false_alarms_per_hour or 0))
        return (
            f" Of the events of “{self.activity}”, {caught:.0%} are caught, with {rate:.1f} false "
            f"alarms an hour{excess}."
        )

    def guarded(self, tallies: Tallies) -> Numbers:
        """Return, along a new first axis, the measures that may not rise for the goal's sake."""
        guards = {
            "balanced": (-tallies.macro_f1, tallies.serious),
            "serious": (-tallies.macro_f1, tallies.serious),
            "timing": (-tallies.macro_f1, tallies.timing),
            "events": (-tallies.macro_f1, -tallies.event_f1),
        }
        return np.array(guards.get(self.name, ())).reshape(-1, *np.shape(tallies.macro_f1))
