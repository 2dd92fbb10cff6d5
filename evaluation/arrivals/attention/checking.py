"""What a saved model finds amiss in a recording's signals."""

from functools import cached_property

from annotations.signals.recording import Recording
from evaluation.arrivals.attention.descriptors import describe
from evaluation.arrivals.attention.novelty import SignalProfile
from evaluation.arrivals.attention.ranking import Finding
from evaluation.arrivals.attention.storage import EXTRA, training_descriptions
from evaluation.saved_models.portable.matching import as_trained
from evaluation.saved_models.portable.model import TrainedModel


class SignalCheck:
    """Make one for many recordings, since it first measures what is usual."""

    def __init__(self, model: TrainedModel) -> None:
        self.model = model

    @cached_property
    def _profile(self) -> SignalProfile:
        return SignalProfile(training_descriptions(self.model.extras.get(EXTRA, {})))

    def findings(self, recording: Recording) -> list[Finding]:
        worn = as_trained(recording, self.model.card)
        return self._profile.findings(describe(worn, self._profile.keys))
