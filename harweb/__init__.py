"""harweb: label wearable-sensor recordings, run recognisers, and see how each one fails.

The public interface is this module, `harweb.methods` and `harweb.formats`. The rest is internal.

>>> import harweb
>>> harweb.score([(0, 4, "saw")], [(0.5, 5, "saw")], duration=10).accuracy
0.85
"""

from importlib import import_module
from typing import TYPE_CHECKING

from harweb import forwarding  # noqa: F401

__version__ = "0.2.0"
__all__ = [
    "ApiError",
    "InputError",
    "Score",
    "TrainedModel",
    "Tuned",
    "apply_tuning",
    "connect",
    "load_model",
    "make_scorer",
    "mcnemar_test",
    "paired_test",
    "pool",
    "score",
    "score_frames",
    "spread",
    "tune",
]

# Editors and type checkers read the imports. Python loads each on first use, to start quickly.
if TYPE_CHECKING:
    from evaluation.saved_models.portable.model import TrainedModel, load_model
    from evaluation.scoring import make_scorer, pool, score, score_frames
    from evaluation.scoring.result import Score
    from evaluation.scoring.statistics import mcnemar_test, paired_test, spread
    from evaluation.tuning.postprocessing.tuned import Tuned, apply_tuning, tune
    from harweb.client import ApiError, connect
    from harweb.errors import InputError
else:
    _HOMES = {
        "ApiError": "harweb.client",
        "InputError": "harweb.errors",
        "Score": "evaluation.scoring.result",
        "TrainedModel": "evaluation.saved_models.portable.model",
        "Tuned": "evaluation.tuning.postprocessing.tuned",
        "apply_tuning": "evaluation.tuning.postprocessing.tuned",
        "connect": "harweb.client",
        "load_model": "evaluation.saved_models.portable.model",
        "make_scorer": "evaluation.scoring",
        "mcnemar_test": "evaluation.scoring.statistics",
        "paired_test": "evaluation.scoring.statistics",
        "pool": "evaluation.scoring",
        "score": "evaluation.scoring",
        "score_frames": "evaluation.scoring",
        "spread": "evaluation.scoring.statistics",
        "tune": "evaluation.tuning.postprocessing.tuned",
    }

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'harweb' has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
