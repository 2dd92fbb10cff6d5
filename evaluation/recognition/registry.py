"""The methods on offer: ours, and those that installed packages add through an entry point."""

from functools import cache
from importlib.metadata import entry_points
from pkgutil import resolve_name
from typing import Any

from evaluation.recognition.method import Method
from harweb.errors import InputError

ENTRY_POINT_GROUP = "harweb.methods"
DEFAULT_METHOD = "ensemble"

_BUILT_IN = {
    "ensemble": "evaluation.recognition.methods.ensemble:Ensemble",
    "two-mic": "evaluation.recognition.methods.two_mic:TwoMic",
    "sliding-fusion": "evaluation.recognition.methods.sliding_fusion:SlidingFusion",
    "low-power": "evaluation.recognition.methods.low_power:LowPower",
    "windows": "evaluation.recognition.methods.windows:Windows",
    "svd": "evaluation.recognition.methods.svd:Svd",
    "sax": "evaluation.recognition.methods.sax:Sax",
    "quaternion-sax": "evaluation.recognition.methods.quaternion_sax:QuaternionSax",
}


@cache
def _locations() -> dict[str, str]:
    added = {point.name: point.value for point in entry_points(group=ENTRY_POINT_GROUP)}
    return _BUILT_IN | {name: value for name, value in added.items() if name not in _BUILT_IN}


def method_names() -> list[str]:
    return list(_locations())


def get_method(name: str) -> Method[Any]:
    if name not in _locations():
        raise InputError(f"There is no method {name!r}. Choose from: {', '.join(method_names())}.")
    return resolve_name(_locations()[name])()
