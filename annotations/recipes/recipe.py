"""A recipe as data. It is checked here, whether it comes as TOML or as JSON."""

from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from difflib import get_close_matches
from typing import Any, Self

from annotations.core.options import ReadOptions
from annotations.labels.overlap import RULES
from annotations.layouts.entry import Use
from annotations.recipes.patterns import parse_pattern
from harweb.errors import InputError, errors_under

VERSION = 1
Json = dict[str, Any]
_MOST_RULES = 200


@dataclass(frozen=True)
class FileRule:
    """How the files whose path matches are read."""

    path: str
    options: Json = field(default_factory=dict)
    """ReadOptions, which a recipe writes beside the other keys."""
    use: str = ""
    subject: str = ""
    """Like the next three, a name for all its files, which may hold the path's fields."""
    trial: str = ""
    stream: str = ""
    label: str = ""
    labels_from: str = ""
    """The stream whose label column counts, where several files of a trial have one."""
    tier: str = ""
    overlap: str = ""

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        own = [each.name for each in fields(cls) if each.name != "options"]
        _check_keys(data, [*own, *(each.name for each in fields(ReadOptions))])
        texts = {key: _text(data[key], key) for key in own if data.get(key) is not None}
        if not texts.get("path"):
            raise InputError('It needs a path, such as "**/{subject}_{trial}.csv".')
        for key, allowed in (("use", list(Use)), ("overlap", list(RULES))):
            if texts.get(key) and texts[key] not in allowed:
                raise InputError(f"{key} is one of {', '.join(allowed)}, not {texts[key]!r}.")
        parse_pattern(texts["path"])
        options = _options(data, own)
        return cls(options=options, **texts)

    def to_json(self) -> Json:
        own = {key: value for key, value in asdict(self).items() if value and key != "options"}
        return own | self.options


@dataclass(frozen=True)
class ShapeRule:
    """A correction: reading options for all files with the same columns, wherever they lie."""

    shape: str
    options: Json
    stream: str = ""
    """Set for a placement, which belongs to one sensor and not to all of its make."""
    example: str = ""
    stated: Json = field(default_factory=dict)
    """What the corrected file said itself. A file that says otherwise is believed."""

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        own = ("shape", "stream", "example", "stated")
        _check_keys(data, [*own, *(each.name for each in fields(ReadOptions))])
        shape, stream, example = (_text(data.get(key, ""), key) for key in own[:3])
        stated = _table(data.get("stated", {}), "stated")
        if not shape or not all(isinstance(each, str | int | float) for each in stated.values()):
            raise InputError("It needs its shape and stated values as harweb wrote them.")
        options = _options(data, own)
        return cls(shape, options, stream, example, dict(stated))

    def to_json(self) -> Json:
        own = {key: value for key, value in asdict(self).items() if value and key != "options"}
        return own | self.options


@dataclass(frozen=True)
class Recipe:
    files: tuple[FileRule, ...] = ()
    labels: dict[str, str] = field(default_factory=dict)
    """Each code's activity, or "null" or "ignored"."""
    placements: dict[str, str] = field(default_factory=dict)
    """By the name of the stream."""
    corrections: tuple[ShapeRule, ...] = ()

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        _check_keys(data, ["version", *(each.name for each in fields(cls))])
        version = data.get("version", VERSION)
        if type(version) is not int or version < 1:
            raise InputError(f"version must be {VERSION}, not {version!r}.")
        if version > VERSION:
            raise InputError(
                f"It has version {version}, and this harweb reads up to {VERSION}. Upgrade harweb."
            )
        return cls(
            _rules(data, "files", FileRule),
            _names(data.get("labels", {}), "labels"),
            _names(data.get("placements", {}), "placements"),
            _rules(data, "corrections", ShapeRule),
        )

    def to_json(self) -> Json:
        return {
            "version": VERSION,
            "files": [rule.to_json() for rule in self.files],
            "labels": self.labels,
            "placements": self.placements,
            "corrections": [rule.to_json() for rule in self.corrections],
        }

    def over(self, earlier: "Recipe") -> Self:
        """Return this recipe, followed by what `earlier` says of other files and codes."""
        paths = {rule.path for rule in self.files}
        others = (rule for rule in earlier.files if rule.path not in paths)
        return replace(
            self,
            files=(*self.files, *others)[:_MOST_RULES],
            labels=earlier.labels | self.labels,
            placements=earlier.placements | self.placements,
            corrections=(*self.corrections, *earlier.corrections),
        )


def _rules(data: Mapping[str, Any], key: str, kind: Any) -> tuple[Any, ...]:
    listed = data.get(key, [])
    if not isinstance(listed, list) or len(listed) > _MOST_RULES:
        raise InputError(
            f"{key} is a list of up to {_MOST_RULES} rules. Begin each with [[{key}]]."
        )
    rules = []
    for number, rule in enumerate(listed, 1):
        with errors_under(f"In rule {number} of {key}"):
            rules.append(kind.from_json(rule))
    return tuple(rules)


def _table(value: object, key: str) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{key} must be a table of keys and values.")
    return value


def _check_keys(data: object, known: list[str]) -> None:
    for key in _table(data, "It"):
        if key not in known:
            near = get_close_matches(key, known, 1)
            way_out = f"Is it {near[0]}?" if near else f"The keys are {', '.join(known)}."
            raise InputError(f"There is no key {key!r}. {way_out}")


def _text(value: object, key: str) -> str:
    """A whole number stands for its digits, as in `label_column = 8`."""
    if type(value) is int:
        return str(value)
    if not (isinstance(value, str) and value.isprintable() and len(value) <= 1000):
        raise InputError(f"{key} must be a line of text, not {value!r}.")
    return value


def _names(table: object, key: str) -> dict[str, str]:
    names: dict[str, str] = {}
    for code, name in _table(table, key).items():
        if isinstance(name, Mapping):  # TOML reads the bare key 1.0 as 0 inside 1.
            names |= {f"{code}.{rest}": inner for rest, inner in _names(name, key).items()}
        elif name := _text(name, f"{key}.{code}").strip():
            names[_text(code, key)] = name
    return names


def _options(data: Mapping[str, Any], others: Collection[str]) -> Json:
    return ReadOptions.from_json({k: v for k, v in data.items() if k not in others}).to_json()
