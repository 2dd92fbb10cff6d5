"""Scoring a frozen model on the labelled trials that it never saw."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from django.db import transaction

from annotations.core.spans import Spans, intersect, unite
from annotations.services.tracks import blind_trial_ids, refuse_if_blind
from annotations.tracks.models import Label, LabelKind, Origin, is_live
from annotations.trials.models import Trial
from annotations.trials.services.loading import sampled_spans, truth_tracks
from evaluation.arrivals.models import ModelTest
from evaluation.arrivals.services.storage import Activities, load_events
from evaluation.experiments.json_types import StoredVariant
from evaluation.experiments.models import Experiment, Run
from evaluation.recognition.running.design import Protocol
from evaluation.results.models import Result
from evaluation.results.services.rescoring import todays_truths
from evaluation.results.services.staleness import changes_since
from evaluation.results.services.storage import Outcome, save_result, scored_trials
from evaluation.saved_models.models import SavedModel
from evaluation.saved_models.services.access import require_ready
from evaluation.saved_models.services.using import classes_of, todays_names, trained_trials
from evaluation.scoring import Score, pool, score_tracks
from evaluation.scoring.archive import read_predictions
from harweb.accounts.models import User
from harweb.errors import ConflictError
from harweb.projects.access import require
from harweb.roles import Role

LATER_SUBJECTS, KNOWN_SUBJECTS = "later-subjects", "known-subjects"
TITLES = {LATER_SUBJECTS: "later subjects", KNOWN_SUBJECTS: "new trials of known subjects"}


@dataclass(frozen=True)
class Tested:
    """One labelled trial, with the model's prediction of it."""

    trial: Trial
    outcome: Outcome
    labelled_us: int
    accepted_us: int
    """Of the labelled time, that under accepted suggestions."""

    @property
    def accepted_share(self) -> float | None:
        return self.accepted_us / self.labelled_us if self.labelled_us else None

    @cached_property
    def score(self) -> Score:
        assert self.outcome.prediction is not None
        return score_tracks(self.outcome.truth, self.outcome.prediction, sampled_spans(self.trial))


@dataclass(frozen=True)
class TrialSet:
    key: str
    title: str
    trials: Sequence[Tested]

    @cached_property
    def score(self) -> Score:
        return pool(each.score for each in self.trials)

    @property
    def subject_count(self) -> int:
        return len({each.trial.subject_id for each in self.trials})

    @property
    def accepted_share(self) -> float | None:
        labelled_us = sum(each.labelled_us for each in self.trials)
        return sum(each.accepted_us for each in self.trials) / labelled_us if labelled_us else None


class Unseen:
    """The labelled trials that a model was not trained on, as far as a user may see them."""

    def __init__(self, saved: SavedModel, user: User | None, only: Trial | None = None) -> None:
        if user:
            require(user, saved.project_id, Role.VIEWER)
        require_ready(saved)
        self.saved, self.user = saved, user
        seen = dict(trained_trials(saved).values_list("pk", "subject"))
        self.known_subjects = set(seen.values())
        self._truths = {
            pk: own
            for pk, own in todays_truths(saved.tier, only).items()
            if len(own[1].known) and pk not in seen
        }
        self.hidden = blind_trial_ids(user, saved.project_id) & set(self._truths) if user else set()
        trials = saved.project.trials.filter(pk__in=set(self._truths) - self.hidden)
        self.trials = list(trials.select_related("subject").prefetch_related("streams"))

    @cached_property
    def tested(self) -> dict[int, Tested]:
        """By the trial's id."""
        saved, activities = self.saved, Activities(self.saved.tier_id)
        rows = saved.predictions.filter(trial__in=self.trials, requests=0, error="")
        predictions = {row.trial_id: load_events(row, activities).track for row in rows}
        classes, accepted = classes_of(saved).renamed(todays_names(saved)), self._accepted()
        tested = {}
        for trial in (each for each in self.trials if each.pk in predictions):
            revision, labels = self._truths[trial.pk]
            truth = classes.apply(labels, saved.card.settings["target"])
            spans = intersect(unite(np.column_stack([truth.starts_us, truth.ends_us])), truth.known)
            tested[trial.pk] = Tested(
                trial,
                Outcome(trial.pk, revision, truth, predictions[trial.pk]),
                _length_us(spans),
                _length_us(intersect(spans, unite(accepted.get(trial.pk, [])))),
            )
        return tested

    @property
    def unpredicted(self) -> list[Trial]:
        return [trial for trial in self.trials if trial.pk not in self.tested]

    @cached_property
    def sets(self) -> dict[str, TrialSet]:
        """Those that hold a trial. A subject whom it knows is easier, so the two stay apart."""
        found: dict[str, list[Tested]] = {key: [] for key in TITLES}
        for each in self.tested.values():
            is_known = each.trial.subject_id in self.known_subjects
            found[KNOWN_SUBJECTS if is_known else LATER_SUBJECTS].append(each)
        return {key: TrialSet(key, TITLES[key], own) for key, own in found.items() if own}

    def shared_with(self, other: "Unseen") -> TrialSet:
        both = [each for pk, each in self.tested.items() if pk in other.tested]
        return TrialSet(f"beside-{other.saved.pk}", f"trials that {other.saved} never saw", both)

    def last_result(self, trials: TrialSet) -> Result | None:
        test = self.saved.tests.filter(key=trials.key, experiment__deleted_at=None).first()
        return test.experiment.results.filter(variant="").last() if test else None

    def stored_result(self, trials: TrialSet | None) -> Result:
        """Return the score as a result, for the explorer. Asking twice makes nothing twice."""
        if self.user:
            require(self.user, self.saved.project_id, Role.ANNOTATOR)
            refuse_if_blind(self.user, self.hidden)
        if not (trials and trials.trials):
            raise ConflictError(f"No such trial is both labelled and predicted by {self.saved}.")
        outcomes = [each.outcome for each in trials.trials]
        with transaction.atomic():
            list(SavedModel.objects.select_for_update().filter(pk=self.saved.pk))
            last = self.last_result(trials)
            if last and _holds(last, outcomes):
                return last
            experiment = last.experiment if last else self._new_experiment(trials)
            return save_result(experiment, outcomes, user=self.user, rescored_from=last)

    def _accepted(self) -> dict[int, list[tuple[int, int]]]:
        labels = Label.objects.filter(
            is_live(),
            track__in=truth_tracks(self.saved.tier).filter(trial__in=self.trials).values("pk"),
            kind=LabelKind.ACTIVITY,
            origin=Origin.MODEL,
        )
        spans: dict[int, list[tuple[int, int]]] = {}
        for pk, start_us, end_us in labels.values_list("track__trial", "start_us", "end_us"):
            spans.setdefault(pk, []).append((start_us, end_us))
        return spans

    def _new_experiment(self, trials: TrialSet) -> Experiment:
        saved = self.saved
        saved.tests.filter(key=trials.key).delete()
        experiment = Experiment.objects.create(
            project=saved.project,
            tier=saved.tier,
            name=f"{saved} on {trials.title}"[:200],
            method=saved.card.method,
            parameters=dict(saved.card.settings),
            protocol=Protocol.FIXED,
            choices=saved.classes,
            activities=saved.activities,
            versions={"harweb": saved.card.harweb_version},
            created_by=self.user,
        )
        Run.objects.create(experiment=experiment, variants=[StoredVariant(name="", result="")])
        ModelTest.objects.create(model=saved, key=trials.key, experiment=experiment)
        return experiment


def _holds(result: Result, outcomes: Iterable[Outcome]) -> bool:
    """Whether it scored just these predictions, against today's labels."""
    wanted = {each.trial_id: each.prediction for each in outcomes}
    ids = [trial.id for trial in scored_trials(result)]
    if set(ids) != set(wanted) or changes_since(result).reasons_to_rescore:
        return False
    stored = zip(ids, read_predictions(result.folder), strict=True)
    return all(
        (now := wanted[pk]) is not None and [*now.rows()] == [*then.rows()] for pk, then in stored
    )


def _length_us(spans: Spans) -> int:
    return int(np.diff(spans).sum())
