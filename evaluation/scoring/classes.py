"""Bring the class names of several sources into one list, with NULL first."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from annotations.core.names import NULL_KEYS, name_key
from evaluation.scoring.terms import NULL_INDEX, NULL_NAME

_BATCH = 8192


def unify(
    name_lists: Sequence[Sequence[str]], null: Iterable[str] = ()
) -> tuple[tuple[str, ...], list[NDArray[np.int32]]]:
    """Return the classes and, for each list, the class of each of its names.

    Activities are in alphabetical order and keep the first spelling met.
    """
    null_keys = NULL_KEYS | {name_key(name) for name in null}
    key_of = {name: name_key(name) for name in dict.fromkeys(n for ns in name_lists for n in ns)}
    spellings: dict[str, str] = {}
    for name, key in key_of.items():
        if key not in null_keys:
            spellings.setdefault(key, name.strip())
    code_of = {key: code for code, key in enumerate(sorted(spellings), start=1)}
    recodings = [
        np.array([code_of.get(key_of[name], NULL_INDEX) for name in names], dtype=np.int32)
        for names in name_lists
    ]
    return (NULL_NAME, *(spellings[key] for key in code_of)), recodings


def class_name(label: object) -> str:
    """Spell any label as text: 3 and 3.0 are "3", and None and NaN are NULL."""
    if label is None:
        return ""
    if isinstance(label, bytes):
        return label.decode(errors="replace")
    if isinstance(label, float | np.floating):
        return "" if np.isnan(label) else str(int(label) if float(label).is_integer() else label)
    return str(label)


def factorise(labels: Iterable[object]) -> tuple[NDArray[np.int32], tuple[str, ...]]:
    """Return each label's index into the distinct labels, and those as text."""
    if isinstance(labels, np.ndarray) and labels.dtype.kind in "biuf":
        distinct, codes = np.unique(labels, return_inverse=True)
        return codes.astype(np.int32), tuple(map(class_name, distinct.tolist()))
    code_of: dict[object, int] = {}
    pieces = [np.zeros(0, dtype=np.int32)]
    for values in _batches(labels):
        for value in dict.fromkeys(values):
            code_of.setdefault(value, len(code_of))
        pieces.append(np.fromiter(map(code_of.__getitem__, values), np.int32, len(values)))
    return np.concatenate(pieces), tuple(map(class_name, code_of))


def _batches(labels: Iterable[object]) -> Iterable[list[object]]:
    """An array of a million names is never a million Python strings at once."""
    if not isinstance(labels, np.ndarray):
        return [list(labels)]
    return (labels[first : first + _BATCH].tolist() for first in range(0, len(labels), _BATCH))
