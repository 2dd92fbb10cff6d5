"""Where Django looks for this app's models. Each is defined in its feature's folder."""

from evaluation.doubts.models import DoubtfulLabel
from evaluation.experiments.models import Experiment, ExperimentTrial, Run
from evaluation.results.models import Result, ResultTrial
from evaluation.reviews.models import Baseline, SignOff, Verdict
from evaluation.segmentation.models import SegmentSet
from evaluation.suggestions.models import Suggestion
from harweb.discovery import import_from_features

import_from_features("evaluation", "models")

__all__ = [
    "Baseline",
    "DoubtfulLabel",
    "Experiment",
    "ExperimentTrial",
    "Result",
    "ResultTrial",
    "Run",
    "SegmentSet",
    "SignOff",
    "Suggestion",
    "Verdict",
]
