"""A method declares each parameter once; the form, the API, `--set` and the docs read it here."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

from harweb.errors import InputError

Value = bool | int | float | str
Settings = Mapping[str, Any]
"""Every parameter's name with its checked value."""

AUTO = "auto"
"""The default of a number that the method chooses for itself unless it is given."""

_TRUTH = {"true": True, "yes": True, "on": True, "1": True}
_TRUTH |= {"false": False, "no": False, "off": False, "0": False}


class Stage(IntEnum):
    """The first stage that a parameter touches. Earlier stages are shared across its values.

    FEATURES is `extract`, FIT is `fit`, and PREDICT is `predict` or `classify`.
    """

    FEATURES = 1
    FIT = 2
    PREDICT = 3


@dataclass(frozen=True)
class Parameter:
    """A setting of a method, offered in the form, the API, `--set` and `--sweep`.

    Its type is that of its default. Lists are text with `+` between the items. `stage` is the
    first stage that reads it, and `minimum` and `maximum` are inclusive. With a default of "auto"
    and a `minimum`, it takes a number or that word.

    >>> window = Parameter("window_s", 2.0, "Window length.", Stage.FEATURES, 0.2, 60, unit="s")
    >>> window.parse("5"), window.allowed
    (5.0, 'a number from 0.2 up to 60')
    """

    name: str
    default: Value
    help: str
    stage: Stage
    minimum: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] = ()
    unit: str = ""
    sweep: tuple[Value, ...] = ()
    """Values worth sweeping, which the form suggests."""

    @property
    def is_automatic(self) -> bool:
        return self.default == AUTO and self.minimum is not None

    @property
    def kind(self) -> type:
        """The type of the values that a user gives."""
        return float if self.is_automatic else type(self.default)

    @property
    def allowed(self) -> str:
        if self.choices:
            return "one of " + ", ".join(self.choices)
        kind = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}
        low = "" if self.minimum is None else f" from {self.minimum:g}"
        high = "" if self.maximum is None else f" up to {self.maximum:g}"
        return kind[self.kind] + low + high + (f", or {AUTO}" if self.is_automatic else "")

    @property
    def suggested_sweep(self) -> tuple[Value, ...]:
        if self.sweep or isinstance(self.default, str):
            return self.sweep or self.choices
        if isinstance(self.default, bool):
            return False, True
        around = (type(self.default)(self.default * factor) for factor in (0.5, 1, 2))
        return tuple(value for value in dict.fromkeys(around) if self._is_in_range(value))

    def parse(self, given: object) -> Value:
        try:
            return self._convert(str(given).strip())
        except (KeyError, ValueError):
            raise InputError(f"{self.name} must be {self.allowed}, not {given!r}.") from None

    def _convert(self, text: str) -> Value:
        if isinstance(self.default, bool):
            return _TRUTH[text.lower()]
        if self.is_automatic and text.lower() == AUTO:
            return AUTO
        if self.kind is str:
            return (
                {choice: choice for choice in self.choices}[text.lower()] if self.choices else text
            )
        number = float(text)
        whole = isinstance(self.default, int)
        if not self._is_in_range(number) or (whole and number % 1):
            raise ValueError(text)
        return int(number) if whole else number

    def _is_in_range(self, number: float) -> bool:
        low = -math.inf if self.minimum is None else self.minimum
        high = math.inf if self.maximum is None else self.maximum
        return math.isfinite(number) and low <= number <= high


def resolve(parameters: Sequence[Parameter], given: Mapping[str, object]) -> dict[str, Any]:
    """Check the given values and fill in the defaults."""
    names = [parameter.name for parameter in parameters]
    if unknown := sorted(set(given) - set(names)):
        raise InputError(f"There is no parameter {unknown[0]!r}. Choose from: {', '.join(names)}.")
    return {p.name: p.parse(given[p.name]) if p.name in given else p.default for p in parameters}
