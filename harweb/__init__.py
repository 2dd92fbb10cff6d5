"""harweb: label wearable-sensor recordings, run recognisers, and see how each one fails."""

from importlib import import_module
from typing import Any

from harweb import forwarding  # noqa: F401

__version__ = "0.1.0"

# Named in strings and loaded on first use: the ground floor imports nothing from above.
_PUBLIC = {
    "score": "evaluation.scoring",
    "score_frames": "evaluation.scoring",
    "pool": "evaluation.scoring",
    "make_scorer": "evaluation.scoring",
}


def __getattr__(name: str) -> Any:
    if name not in _PUBLIC:
        raise AttributeError(f"module 'harweb' has no attribute {name!r}")
    return getattr(import_module(_PUBLIC[name]), name)
