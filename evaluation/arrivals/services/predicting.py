"""Asking for predictions. Rows say what is wanted, and one job a project works through them."""

from collections.abc import Iterable, Sequence

from django.db import transaction
from django.db.models import F, QuerySet
from django.urls import reverse

from annotations.activities.services import ensure_activities
from annotations.trials.models import Trial
from annotations.trials.services.loading import truth_tracks
from evaluation.arrivals.models import CurrentModel, TrialPrediction
from evaluation.arrivals.services.access import live_predictions
from evaluation.arrivals.services.offering import offer
from evaluation.arrivals.services.storage import failure_fields
from evaluation.saved_models.models import SavedModel
from evaluation.saved_models.services.access import require_ready
from evaluation.saved_models.services.using import trained_trials
from harweb.accounts.models import User
from harweb.errors import InputError
from harweb.jobs.kinds import LOCAL
from harweb.jobs.ledger import start_job
from harweb.jobs.models import UNFINISHED, Job, State
from harweb.projects.access import require
from harweb.projects.audit import record
from harweb.projects.models import Project
from harweb.roles import Role

PREDICT = "predict-trials"


def current_model(project: Project | int) -> SavedModel | None:
    named = CurrentModel.objects.filter(project=project, model__deleted_at=None)
    current = named.select_related("model").first()
    return current.model if current else None


@transaction.atomic
def set_current_model(project: Project, saved: SavedModel | None, user: User | None) -> None:
    """It also predicts the trials that have arrived already and wait for labels."""
    if user:
        require(user, project, Role.REVIEWER)
    _hold(project.pk)
    if saved == current_model(project):
        return
    CurrentModel.objects.filter(project=project).delete()
    if saved is None:
        record(project, user, "stopped predicting new trials")
        return
    require_ready(saved)
    CurrentModel.objects.create(project=project, model=saved)
    record(project, user, f"made {saved} the current model", saved)
    _add_missing_activities(saved)
    _request(saved, awaiting_labels(saved), user, offered=True)


def awaiting_labels(saved: SavedModel) -> QuerySet[Trial]:
    finished = truth_tracks(saved.tier).filter(finished=True).values("trial")
    trials = saved.project.trials.exclude(pk__in=finished)
    return trials.exclude(pk__in=trained_trials(saved).values("pk"))


@transaction.atomic
def predict_trials(
    saved: SavedModel,
    trials: Sequence[Trial],
    user: User | None,
    *,
    offered: bool = True,
    local: bool = False,
) -> Job | None:
    """Return the job, or None if the model has predicted all of these already.

    Predictions that are not `offered` serve scores and summaries, and leave timelines alone.
    """
    if user:
        require(user, saved.project_id, Role.REVIEWER)
    require_ready(saved)
    if not trials:
        raise InputError("No trial is chosen. Tick some in the list, or name them.")
    _hold(saved.project_id)
    if offered:
        _add_missing_activities(saved)
    return _request(saved, trials, user, offered=offered, local=local)


def predict_on_arrival(trial: Trial, user: User | None) -> None:
    predict_again(trial, user)
    if saved := current_model(trial.project_id):
        _hold(trial.project_id)
        _request(saved, [trial], user, offered=True)


def predict_again(trial: Trial, user: User | None = None) -> None:
    """Its streams have changed, so what models found in them no longer holds."""
    if trial.predictions.exclude(model=None).update(requests=F("requests") + 1):
        _queue(trial.project, user)


def wanted_predictions(project_id: int) -> QuerySet[TrialPrediction]:
    return live_predictions().filter(trial__project=project_id, requests__gt=0)


def unfinished_jobs(project: Project | int) -> QuerySet[Job]:
    return Job.objects.filter(project=project, kind=PREDICT, state__in=UNFINISHED)


def give_up(job: Job) -> None:
    """Leave nothing wanted after a job has stopped short, or one bad trial would stop them all."""
    if job.project_id and not unfinished_jobs(job.project_id).exists():
        wanted = wanted_predictions(job.project_id)
        if job.error:
            wanted.update(**failure_fields(job.error))
        else:
            wanted.delete()


def _hold(project_id: int) -> None:
    list(Project.objects.select_for_update().filter(pk=project_id).values_list("pk"))


def _add_missing_activities(saved: SavedModel) -> None:
    """A model from elsewhere may know activities that the tier lacks, and could suggest none."""
    if saved.is_imported:
        followed = {each["name"] for each in saved.activities}
        ensure_activities(saved.tier, [n for n in saved.card.activities if n not in followed])


def _request(
    saved: SavedModel,
    trials: Iterable[Trial],
    user: User | None,
    *,
    offered: bool,
    local: bool = False,
) -> Job | None:
    ids = {trial.pk for trial in trials}
    own = saved.predictions.filter(trial__in=ids)
    TrialPrediction.objects.bulk_create(
        TrialPrediction(trial_id=pk, tier_id=saved.tier_id, model=saved, requests=1)
        for pk in sorted(ids.difference(own.values_list("trial", flat=True)))
    )
    own.exclude(error="").update(requests=F("requests") + 1)
    if offered:
        offer(own)
    return _queue(saved.project, user, local) if own.filter(requests__gt=0).exists() else None


@transaction.atomic
def _queue(project: Project, user: User | None, local: bool = False) -> Job:
    """Join a job that has not begun. The lock keeps it from beginning before these rows commit."""
    waiting = unfinished_jobs(project).filter(state=State.QUEUED).exclude(queue=LOCAL)
    if not local and (job := waiting.select_for_update().first()):
        return job
    link = f"{reverse('project', args=[project.pk])}?order=attention"
    return start_job(
        PREDICT, "Predicting trials", project=project, user=user, link=link, local=local
    )
