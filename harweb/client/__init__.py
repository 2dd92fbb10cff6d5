"""A harweb server from Python, through its public API alone. Start with `harweb.connect`."""

from harweb.client.connection import Connection, connect
from harweb.client.errors import ApiError
from harweb.client.experiments import Experiment
from harweb.client.models import Model
from harweb.client.projects import Project
from harweb.client.results import Comparison, Result
from harweb.client.trials import Stream, Trial
from harweb.client.windows import Windows

__all__ = [
    "ApiError",
    "Comparison",
    "Connection",
    "Experiment",
    "Model",
    "Project",
    "Result",
    "Stream",
    "Trial",
    "Windows",
    "connect",
]
