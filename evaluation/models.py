from evaluation.models.assistance import SegmentSet, Suggestion
from evaluation.models.experiments import Experiment, ExperimentTrial, Run
from evaluation.models.results import Result, ResultTrial
from evaluation.models.reviews import Baseline, DoubtfulLabel, SignOff, Verdict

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
