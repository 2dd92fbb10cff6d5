"""The model card: all that a model file says about its model, as plain JSON."""

import json
from collections.abc import Mapping
from dataclasses import MISSING, asdict, dataclass, field, fields, is_dataclass
from types import UnionType
from typing import Any, Self, get_args, get_origin, get_type_hints

from annotations.signals.channels import Channel

_LARGEST = 1e12


@dataclass(frozen=True)
class TrainedStream:
    """A stream as training had it. Bare arrays are taken to be like this."""

    name: str
    kind: str
    placement: str
    rate_hz: float
    channels: tuple[Channel, ...]
    sensors: tuple[str, ...]
    """Those of its sensors that the model was given."""


@dataclass(frozen=True)
class TrainedTrial:
    name: str
    """SUBJECT/TRIAL."""
    subject: str
    labelled_s: float
    digests: tuple[str, ...] = ()
    """Of its streams' samples, by which it is recognised under any name."""


@dataclass(frozen=True)
class Validation:
    """The pooled score of the result that the model was kept from. It names no subject."""

    protocol: str
    isolated: bool
    subjects: int
    duration_s: float
    accuracy: float | None
    serious_error_level: float | None
    macro_f1: float | None
    time_s: Mapping[str, float]
    """Each part of the breakdown of all time."""
    activities: Mapping[str, Mapping[str, float | None]]
    """Each one's `precision`, `recall` and `f1`."""
    chosen_on_test_data: bool = False
    """Whether the result is one point of a sweep, or was tuned by hand."""


@dataclass(frozen=True)
class Card:
    name: str
    version: int
    method: str
    settings: Mapping[str, Any]
    seed: int = 0
    variant: str = ""
    """Which of the method's answers it gives, such as a fusion. Empty for the main one."""
    drop: tuple[str, ...] = ()
    """Activities whose time it did not learn from."""
    merge: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Each of its classes that stands for several activities."""
    tuning: Mapping[str, Any] | None = None
    validation: Validation | None = None
    method_version: int = 1
    harweb_version: str = ""
    activities: Mapping[str, float] = field(default_factory=dict)
    """The seconds of each that it learnt from."""
    streams: tuple[TrainedStream, ...] = ()
    sensors: tuple[str, ...] = ()
    """Those that every training trial had, such as "wrist/acceleration"."""
    optional_sensors: tuple[str, ...] = ()
    trials: tuple[TrainedTrial, ...] = ()
    warnings: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"{self.name} v{self.version}"

    @property
    def subjects(self) -> list[str]:
        return list(dict.fromkeys(trial.subject for trial in self.trials))

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, given: Any) -> Self:
        """Raise ValueError, naming the place, for a value of the wrong type."""
        if b"\\u0000" in json.dumps(given, ensure_ascii=False, allow_nan=False).encode():
            raise ValueError("its card holds a null character")
        return _typed(cls, given, "card")


def _typed(wanted: Any, given: Any, place: str) -> Any:
    origin, inner = get_origin(wanted), get_args(wanted)
    if wanted is Any:
        return given
    if origin is UnionType:
        return None if given is None else _typed(inner[0], given, place)
    if origin is tuple and isinstance(given, list | tuple):
        return tuple(_typed(inner[0], each, place) for each in given)
    if origin is Mapping and isinstance(given, dict):
        return {key: _typed(inner[1], each, f"{place}.{key}") for key, each in given.items()}
    if isinstance(wanted, type) and is_dataclass(wanted) and isinstance(given, dict):
        hints = get_type_hints(wanted)
        return wanted(
            **{
                each.name: _typed(hints[each.name], given.get(each.name), f"{place}.{each.name}")
                for each in fields(wanted)
                if each.name in given or each.default is each.default_factory is MISSING
            }
        )
    if wanted is float and type(given) in (int, float) and abs(given) < _LARGEST:
        return float(given)
    if wanted is str and isinstance(given, str):
        return str(given)
    if wanted in (int, bool) and type(given) is wanted:
        return given
    raise ValueError(f"{place} is missing or of the wrong type")
