from collections.abc import Sequence
from typing import Any

from annotations.signals.recording import Recording
from annotations.trials.models import Trial
from annotations.trials.services.loading import open_recording


class Recordings(Sequence[Recording]):
    """The example's trial, then the others, each opened only when it is read.

    An open trial holds its files open, and a large project has more than a process may.
    """

    def __init__(self, own: Trial, trials: Sequence[Trial]) -> None:
        self.own = open_recording(own)
        self.trials = [own, *(trial for trial in trials if trial != own)]

    def __len__(self) -> int:
        return len(self.trials)

    def __getitem__(self, at: Any) -> Any:
        return open_recording(self.trials[at]) if at else self.own
