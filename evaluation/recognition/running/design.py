"""What an experiment asks for, before it meets any data."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from evaluation.recognition.parameters import Value, resolve
from evaluation.recognition.registry import DEFAULT_METHOD, get_method
from evaluation.recognition.running.options import parameters_of
from harweb.errors import InputError

MOST_SWEEP_POINTS = 200
NESTED_NAME = "chosen in the training folds"
"""Of the run that a nested sweep adds, and each of its swept values."""
MOST_BLOCKS = 100
LONGEST_MARGIN_S = 86_400
LARGEST_SEED = 2**31 - 1


class Protocol(StrEnum):
    USER_INDEPENDENT = "user-independent"
    USER_DEPENDENT = "user-dependent"
    USER_ADAPTED = "user-adapted"
    FIXED = "fixed"


@dataclass(frozen=True)
class Split:
    """One fold of the fixed protocol, as selectors. An empty side takes the trials left over."""

    train: Sequence[str] = ()
    test: Sequence[str] = ()


@dataclass(frozen=True)
class Design:
    """A selector is a subject, SUBJECT/TRIAL, a pattern of those with `*`, or ATTRIBUTE=VALUE."""

    method: str = DEFAULT_METHOD
    parameters: Mapping[str, object] = field(default_factory=dict)
    sweep: Mapping[str, Sequence[object]] = field(default_factory=dict)
    """Every combination of these values is run."""
    protocol: str = Protocol.USER_INDEPENDENT
    folds: int | None = None
    splits: Sequence[Split] = ()
    trials: Sequence[str] = ()
    """Selectors of the trials to use. Empty takes all."""
    without: Sequence[str] = ()
    drop: Sequence[str] = ()
    """Activities whose time is neither trained on nor scored."""
    merge: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Each new class with the activities that it stands for. It may be NULL."""
    isolated: bool = False
    seed: int = 0
    blocks: int | None = None
    """Under user-dependent, cut a subject's only trial into this many blocks of time."""
    margin_s: float = 10.0
    """How much time on each side of a tested block is not trained on."""
    nested: bool = False
    """Add a run in which each fold takes the sweep's point that is best on its training trials."""

    def settings(self) -> dict[str, Any]:
        """Check the parameters, and fill in the defaults."""
        if not 0 <= self.seed <= LARGEST_SEED:
            raise InputError(f"The seed must be from 0 up to {LARGEST_SEED}, not {self.seed}.")
        return resolve(parameters_of(get_method(self.method)), self.parameters)

    def changed(self) -> dict[str, Any]:
        """Return the parameters that are neither at their defaults nor swept."""
        defaults = Design(self.method).settings()
        return {
            name: value
            for name, value in self.settings().items()
            if value != defaults[name] and name not in self.sweep
        }

    def swept_values(self) -> dict[str, list[Value]]:
        """Check the sweep, and drop repeated values."""
        declared = parameters_of(get_method(self.method))
        if empty := [name for name, values in self.sweep.items() if not values]:
            raise InputError(f"Give the sweep of {empty[0]} its values, separated by commas.")
        swept = {
            name: list(dict.fromkeys(resolve(declared, {name: value})[name] for value in values))
            for name, values in self.sweep.items()
        }
        if (count := math.prod(map(len, swept.values()))) > MOST_SWEEP_POINTS:
            raise InputError(
                f"This sweep has {count:,} points, and at most {MOST_SWEEP_POINTS} are run at "
                "once. Sweep fewer values."
            )
        return swept

    def points(self) -> list[dict[str, Value]]:
        """Return the swept values of each run. With no sweep that is one run, with none."""
        swept = self.swept_values()
        if self.nested and all(len(values) < 2 for values in swept.values()):
            raise InputError("To choose a point in the training folds, sweep two values or more.")
        if self.nested and "target" in swept:
            raise InputError(
                "Each target has other classes, so their scores cannot choose between them. "
                "Set one target, or sweep without choosing in the training folds."
            )
        return [dict(zip(swept, row, strict=True)) for row in itertools.product(*swept.values())]


def value_text(value: object) -> str:
    """Write a parameter's value as `--set` takes it."""
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def point_name(point: Mapping[str, object]) -> str:
    return ", ".join(f"{name}={value_text(value)}" for name, value in point.items())
