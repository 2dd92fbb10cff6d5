"""A rule's `path`: fields such as {subject} among wildcards and plain text."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import takewhile

from harweb.errors import InputError

FIELDS = ("subject", "trial", "stream", "placement", "label")
_MOST_WILDCARDS = 20
_TOKEN = re.compile(r"(\{[^{}]*\}|(?:^|(?<=/))\*\*(?:/|$)|\*+)")
_FIELD = re.compile(rf"\{{({'|'.join(FIELDS)})(\d?)\}}")


@dataclass(frozen=True)
class PathMatch:
    fields: dict[str, str]
    """A field that stands in several parts, as {trial} and {trial2}, has them joined by _."""
    spans: tuple[tuple[int, int, str], ...]
    """Where each field lies in the path. What a wildcard took has no name."""


@dataclass(frozen=True)
class PathPattern:
    """A field matches as little as it can, and never a /. So does *; **/ matches any folders.

    >>> parse_pattern("**/{subject}_day{trial}.txt").match("raw/s1_day2.txt").fields
    {'subject': 's1', 'trial': '2'}
    """

    names: tuple[str, ...]
    expressions: tuple[re.Pattern[str], ...]
    """A field that is repeated is tried as the same text first."""

    @property
    def fields(self) -> set[str]:
        return {name.rstrip("0123456789") for name in self.names if name}

    def match(self, path: str, skipped_folders: int = 0) -> PathMatch | None:
        *skipped, rest = path.split("/", skipped_folders)
        found = next(filter(None, (each.fullmatch(rest) for each in self.expressions)), None)
        if not found or len(skipped) < skipped_folders:
            return None
        start = len(path) - len(rest)
        spans, values = [(0, start, "")], dict[str, list[str]]()
        for group, name in enumerate(self.names, 1):
            field = name.rstrip("0123456789")
            spans.append((start + found.start(group), start + found.end(group), field))
            earlier = (found[g].casefold() for g in range(1, group) if self.names[g - 1] == name)
            if name and found[group].casefold() not in earlier:
                values.setdefault(field, []).append(found[group])
        return PathMatch({field: "_".join(own) for field, own in values.items()}, tuple(spans))

    def match_all(self, paths: Sequence[str]) -> dict[str, PathMatch]:
        """Paths count from inside the folder or archive that was given.

        If nothing matches so, they count from its own name, or from a lone folder inside it.
        """
        for skipped_folders in (1, 0, *range(2, count_shared_folders(paths) + 1)):
            tried = ((path, self.match(path, skipped_folders)) for path in paths)
            if found := {path: match for path, match in tried if match}:
                return found
        return {}


def count_shared_folders(paths: Iterable[str]) -> int:
    levels = zip(*(path.split("/")[:-1] for path in paths), strict=False)
    return len(list(takewhile(lambda level: len(set(level)) == 1, levels)))


@lru_cache(256)
def parse_pattern(text: str) -> PathPattern:
    names: list[str] = []
    same: list[str] = []
    loose: list[str] = []
    for place, token in enumerate(_TOKEN.split(text.removeprefix("./").lstrip("/"))):
        if place % 2 == 0:
            same.append(re.escape(token))
            loose.append(re.escape(token))
            continue
        name, expression = _wildcard(token, text)
        is_repeated = name and name in names
        same.append(
            rf"((?P=g{names.index(name)}))" if is_repeated else f"(?P<g{len(names)}>{expression})"
        )
        loose.append(f"({expression})")
        names.append(name)
    if len(names) > _MOST_WILDCARDS:
        raise InputError(f"A path has at most {_MOST_WILDCARDS} fields and wildcards.")
    named = list(filter(None, names))
    tried = [same, loose] if len(set(named)) < len(named) else [loose]
    return PathPattern(tuple(names), tuple(re.compile("".join(each)) for each in tried))


def _wildcard(token: str, text: str) -> tuple[str, str]:
    if token == "**/":
        return "", "(?:[^/]*/)*"
    if token.startswith("*"):
        takes_the_rest = token == "**" and f"/{text}".endswith("/**")
        return "", ".*" if takes_the_rest else "[^/]*?"
    if not _FIELD.fullmatch(token):
        known = ", ".join(f"{{{field}}}" for field in FIELDS)
        raise InputError(f"{token} is no field of a path. They are {known}; * skips a part.")
    return token[1:-1], "[^/]+?"


def filled(template: str, fields: Iterable[tuple[str, str]]) -> str:
    """Put a path's fields into a name such as "{placement}_acc"."""
    for field, value in fields:
        template = template.replace(f"{{{field}}}", value)
    return template
