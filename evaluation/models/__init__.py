from evaluation.models.experiments import Experiment
from evaluation.models.results import Result, ResultTrial

__all__ = ["Experiment", "Result", "ResultTrial"]
