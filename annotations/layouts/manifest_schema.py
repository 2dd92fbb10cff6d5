"""What harweb.json holds. A file is checked against these very types."""

import math
from functools import cache
from typing import Any, Required, TypedDict, get_args, get_origin, get_type_hints, is_typeddict

from harweb.errors import InputError

_KINDS = {str: "text", float: "a number", bool: "true or false", dict: "an object", list: "a list"}


class ManifestSpan(TypedDict, total=False):
    start_s: Required[float]
    end_s: Required[float]
    text: str


class ManifestActivity(TypedDict, total=False):
    name: Required[str]
    colour: str
    hotkey: str
    groups: dict[str, str]
    start_criterion: str
    stop_criterion: str


class ManifestTier(TypedDict, total=False):
    name: Required[str]
    activities: list[ManifestActivity]


class ManifestChannel(TypedDict, total=False):
    name: Required[str]
    quantity: str
    axis: str
    unit: str


class ManifestSamples(TypedDict, total=False):
    """Describes a stream that harweb exported, so that nothing is guessed on reading it."""

    rate_hz: Required[float]
    regular: Required[bool]
    channels: Required[list[ManifestChannel]]


class ManifestStream(TypedDict, total=False):
    file: Required[str]
    name: str
    kind: str
    placement: str
    options: dict[str, Any]
    """`ReadOptions`"""
    offset_s: float
    drift_ppm: float
    samples: ManifestSamples


class ManifestTrack(TypedDict, total=False):
    file: Required[str]
    tier: str
    done_until_s: float
    ignored: list[ManifestSpan]
    markers: list[ManifestSpan]
    model_labelled: list[ManifestSpan]


class ManifestTrial(TypedDict, total=False):
    subject: Required[str]
    name: Required[str]
    start: str
    """ISO 8601."""
    zone: str
    duration_s: float
    notes: str
    streams: list[ManifestStream]
    labels: list[ManifestTrack]


class Manifest(TypedDict, total=False):
    version: Required[float]
    project: str
    placements: dict[str, str]
    """By stream name."""
    subjects: dict[str, dict[str, str]]
    """Each subject's attributes."""
    tiers: list[ManifestTier]
    trials: list[ManifestTrial]


def check_manifest(value: Any) -> Manifest:
    """Return parsed JSON without its nulls, or say where it departs from `Manifest`."""
    manifest: Manifest = _checked(value, Manifest, "the file")
    return manifest


_fields = cache(get_type_hints)


def _checked(value: Any, declared: Any, place: str) -> Any:
    kind = dict if is_typeddict(declared) else get_origin(declared) or declared
    if kind is float:
        fits = type(value) in (int, float) and abs(value) < 1e9 and math.isfinite(value)
    else:
        fits = isinstance(value, kind) and (not isinstance(value, str) or _is_plain(value))
    if not fits:
        raise InputError(f"{place} must be {_KINDS[kind]}.")
    if kind is list:
        (inner,) = get_args(declared)
        return [_checked(item, inner, f"{place}[{n}]") for n, item in enumerate(value)]
    if kind is not dict or Any in get_args(declared):
        return value
    given = {key: inner for key, inner in value.items() if inner is not None}
    if is_typeddict(declared):
        fields = _fields(declared)
        for key in fields:
            if key in declared.__required_keys__ and key not in given:
                raise InputError(f"{place} lacks {key!r}.")
    else:
        fields = dict.fromkeys(filter(_is_plain, given), get_args(declared)[1])
    for key in given:
        if key not in fields:
            raise InputError(f"{place} has no key {key!r}. Choose from: {', '.join(fields)}.")
    prefix = "" if declared is Manifest else f"{place}."
    return {key: _checked(inner, fields[key], prefix + key) for key, inner in given.items()}


def _is_plain(text: str) -> bool:
    return "\0" not in text and text == text.encode(errors="replace").decode()
