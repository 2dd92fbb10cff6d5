"""A fitted model as JSON that points into a list of arrays, and back."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evaluation.saved_models.portable.estimators import as_arrays
from evaluation.saved_models.portable.parts import PARTS, part_name

ARRAY_KINDS = "biufU"
"""Truth values, numbers and text. Any other array would need pickling."""


def encode(value: Any, arrays: list[NDArray[Any]]) -> Any:
    """Append the value's arrays to `arrays`. Raise TypeError for what cannot be stored."""
    value = as_arrays(value)
    if isinstance(value, np.ndarray) and value.dtype.kind in ARRAY_KINDS:
        arrays.append(value)
        return {"array": len(arrays) - 1}
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return {"float": str(value)}
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if name := part_name(value):
        own = PARTS[name].fields_of(value)
        return {"part": name, "fields": {key: encode(each, arrays) for key, each in own.items()}}
    if isinstance(value, Mapping):
        return {"pairs": [[encode(each, arrays) for each in pair] for pair in value.items()]}
    if type(value) in (list, tuple):
        items = [encode(each, arrays) for each in value]
        return items if isinstance(value, list) else {"tuple": items}
    raise TypeError(f"a {type(value).__name__} is neither plain JSON nor a plain array")


def decode(given: Any, arrays: Sequence[NDArray[Any]]) -> Any:
    match given:
        case None | bool() | int() | float() | str():
            return given
        case list():
            return [decode(each, arrays) for each in given]
        case {"array": int(number)} if 0 <= number < len(arrays):
            return arrays[number]
        case {"float": "nan" | "inf" | "-inf" as text}:
            return float(text)
        case {"tuple": list(items)}:
            return tuple(decode(items, arrays))
        case {"pairs": list(pairs)}:
            return dict(decode(pairs, arrays))
        case {"part": str(name), "fields": dict(own)} if name in PARTS:
            return PARTS[name].build({key: decode(each, arrays) for key, each in own.items()})
    raise ValueError(f"it holds {str(given)[:60]}, which is no part of a model")
