"""Training a model's next version, and setting the two side by side."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from annotations.trials.models import Subject, Trial
from evaluation.arrivals.services.predicting import predict_trials
from evaluation.arrivals.services.testing import TrialSet, Unseen
from evaluation.results.models import Result
from evaluation.saved_models.models import SavedModel
from evaluation.saved_models.services.training import labelled_trials, train_new_version
from harweb.accounts.models import User

_HELD_OUT_SHARE = 1 / 3


def subjects_to_hold_out(unseen: Unseen) -> dict[Subject, bool]:
    """Return those who have new labels, newest first, and whether to hold each out by default.

    The only one is trained on, or the new version would learn nothing new.
    """
    newest = sorted(unseen.trials, key=lambda trial: -trial.pk)
    subjects = list(dict.fromkeys(trial.subject for trial in newest))
    count = round(len(subjects) * _HELD_OUT_SHARE)
    return {subject: at < count for at, subject in enumerate(subjects)}


def train_next_version(
    previous: SavedModel, held_out: Collection[Subject] | None, user: User
) -> SavedModel:
    """Train on every labelled trial, except those of these subjects that `previous` never saw."""
    unseen = Unseen(previous, user)
    if held_out is None:
        held_out = [each for each, is_held in subjects_to_hold_out(unseen).items() if is_held]
    spared = {trial for trial in unseen.trials if trial.subject in held_out}
    trials = [trial for trial in labelled_trials(previous.tier) if trial not in spared]
    return train_new_version(previous, user, trials)


@dataclass(frozen=True)
class Versions:
    """A model and the one before it, on the labelled trials that neither saw."""

    old: Unseen
    new: Unseen

    @classmethod
    def of(cls, new: Unseen) -> Self | None:
        previous = new.saved.previous
        if previous is None or previous.deleted_at or not previous.is_ready:
            return None
        return cls(Unseen(previous, new.user), new)

    @cached_property
    def trials(self) -> list[Trial]:
        unseen_by_old = set(self.old.trials)
        return [trial for trial in self.new.trials if trial in unseen_by_old]

    @cached_property
    def sets(self) -> tuple[TrialSet, TrialSet]:
        return self.old.shared_with(self.new), self.new.shared_with(self.old)

    @property
    def favours_new(self) -> bool:
        """Whether only the new one has learnt from other trials of a tested subject."""
        only_new = self.new.known_subjects - self.old.known_subjects
        return any(trial.subject_id in only_new for trial in self.trials)

    def stored_results(self) -> list[Result]:
        return [*map(Unseen.stored_result, (self.old, self.new), self.sets)]


def predict_unseen(saved: SavedModel, user: User | None) -> None:
    """Predict what its scores lack, and what the comparison with the version before lacks."""
    unseen = Unseen(saved, user)
    if unseen.trials:
        predict_trials(saved, unseen.trials, user, offered=False)
    if (versions := Versions.of(unseen)) and versions.trials:
        predict_trials(versions.old.saved, versions.trials, user, offered=False)
