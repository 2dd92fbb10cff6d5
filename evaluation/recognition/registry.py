"""The methods on offer: ours, and those that installed packages add through an entry point."""

import logging
from functools import cache
from importlib.metadata import entry_points
from pkgutil import resolve_name
from typing import Any

from evaluation.recognition.method import Method
from harweb.errors import InputError

logger = logging.getLogger(__name__)

ENTRY_POINT_GROUP = "harweb.methods"
DEFAULT_METHOD = "ensemble"

_BUILT_IN = {
    "ensemble": "evaluation.recognition.methods.ensemble.method:Ensemble",
    "two-mic": "evaluation.recognition.methods.ward.two_mic:TwoMic",
    "sliding-fusion": "evaluation.recognition.methods.ward.sliding_fusion:SlidingFusion",
    "low-power": "evaluation.recognition.methods.ward.low_power:LowPower",
    "windows": "evaluation.recognition.methods.windows.method:Windows",
    "svd": "evaluation.recognition.methods.svd.method:Svd",
    "sax": "evaluation.recognition.methods.sax.sax:Sax",
    "quaternion-sax": "evaluation.recognition.methods.sax.quaternion_sax:QuaternionSax",
    "magnitude-sax": "evaluation.recognition.methods.sax.magnitude_sax:MagnitudeSax",
}


@cache
def _locations() -> dict[str, str]:
    points = sorted(entry_points(group=ENTRY_POINT_GROUP), key=lambda point: point.name)
    added = {point.name: f"{point.module}:{point.attr}" for point in points}
    return _BUILT_IN | {name: place for name, place in added.items() if name not in _BUILT_IN}


def method_names() -> list[str]:
    return list(_locations())


def get_method(name: str) -> Method[Any]:
    if name not in _locations():
        raise InputError(f"There is no method {name!r}. Choose from: {', '.join(method_names())}.")
    place = _locations()[name]
    try:
        method = resolve_name(place)()
    except Exception as error:
        raise InputError(
            f"The method {name} cannot be loaded from {place} ({type(error).__name__}: {error}). "
            "Mend or uninstall its package."
        ) from error
    if not (isinstance(method, Method) and getattr(method, "name", None) == name):
        raise InputError(f"{place} must be a subclass of Method whose name is {name!r}.")
    return method


def all_methods() -> list[Method[Any]]:
    """Return the methods that load, so that one broken package does not hide the others."""
    methods = []
    for name in method_names():
        try:
            methods.append(get_method(name))
        except InputError as error:
            logger.warning("%s", error)
    return methods
