"""Trials by selector: a subject, SUBJECT/TRIAL, a pattern of those with `*`, or ATTRIBUTE=VALUE."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fnmatch import fnmatchcase
from typing import Protocol

from annotations.core.names import name_key
from harweb.errors import InputError

_MOST_LISTED = 8


class Selectable(Protocol):
    @property
    def name(self) -> str:
        """SUBJECT/TRIAL."""

    @property
    def subject(self) -> str: ...

    @property
    def attributes(self) -> Mapping[str, object]:
        """The subject's."""


def listing(names: Iterable[str]) -> str:
    """Join names for a message, and count those that are too many to read."""
    every = list(names)
    more = f" and {len(every) - _MOST_LISTED} more" if len(every) > _MOST_LISTED else ""
    return ", ".join(every[:_MOST_LISTED]) + more


def select(trials: Sequence[Selectable], only: Sequence[str], without: Sequence[str]) -> set[int]:
    """Return the positions of the trials that are left. An empty `only` takes all."""
    return (matching(trials, only) if only else set(range(len(trials)))) - matching(trials, without)


def matching(trials: Sequence[Selectable], selectors: Sequence[str]) -> set[int]:
    named: defaultdict[str, set[int]] = defaultdict(set)
    for at, trial in enumerate(trials if selectors else ()):
        described = (f"{name}={value}" for name, value in trial.attributes.items())
        for name in (trial.name, trial.subject, *described):
            named[name].add(at)
    selected: set[int] = set()
    for selector in selectors:
        # A name as it is spelt goes first, for it may hold a * or differ from another only in case.
        found = (
            [selector]
            if selector in named
            else [name for name in named if _matches(name, selector)]
        )
        if not found:
            raise InputError(
                f"No trial matches {selector!r}. Give a subject, SUBJECT/TRIAL, a pattern with *, "
                f"or ATTRIBUTE=VALUE. The trials are: {listing(trial.name for trial in trials)}."
            )
        selected.update(*(named[name] for name in found))
    return selected


def _matches(name: str, selector: str) -> bool:
    same_kind = ("=" in name) == ("=" in selector)
    return same_kind and fnmatchcase(name_key(name), name_key(selector).replace("[", "[[]"))
