"""How arrivals take part in uploads, training, erasure, the timeline and other pages."""

from collections.abc import Callable
from typing import Any

from django.db.models.signals import post_delete, post_save
from django.dispatch import receiver

from annotations import timeline_extensions, trial_list_extensions
from annotations.services.erasure import erasing
from annotations.trials.models import Stream, Trial
from annotations.trials.signals import streams_stored
from annotations.uploads.signals import ingested
from evaluation.arrivals.attention.storage import EXTRA, describe_training
from evaluation.arrivals.ingesting import predict_now
from evaluation.arrivals.models import TrialPrediction
from evaluation.arrivals.services import offering, predicting, versions
from evaluation.arrivals.views import model_panels, result_panels, trial_panels
from evaluation.saved_models.models import SavedModel
from evaluation.saved_models.portable.training import register_extra
from evaluation.saved_models.services.training import model_ready
from harweb.accounts.models import User
from harweb.jobs.kinds import register_job
from harweb.jobs.ledger import job_ended
from harweb.jobs.models import Job, State
from harweb.projects.models import Project
from harweb.projects.redaction import register_text
from harweb.web.slots import register_panel

_PLAYBACK_FIELDS = {"media", "media_type"}

register_job(predicting.PREDICT, "evaluation.arrivals.tasks:predict", urgent=True, announced=False)
register_extra(EXTRA, describe_training)
register_text(TrialPrediction, "error", "reasons", "warnings")

trial_list_extensions.register(trial_panels.predicted_column)
timeline_extensions.register(trial_panels.on_timeline)
register_panel("trials.head", "arrivals/head.html")
register_panel("trial.head", "arrivals/head.html")
register_panel("trials.actions", "arrivals/predict.html", trial_panels.predict_button)
register_panel("trials.top", "arrivals/status.html", trial_panels.status)
register_panel("trial.top", "arrivals/trial.html", trial_panels.prediction)
register_panel("result.top", "arrivals/offer.html", result_panels.offer)
register_panel("result.top", "arrivals/tested.html", result_panels.tested)
register_panel("model.actions", "arrivals/model_actions.html", model_panels.actions)
register_panel("model.panels", "arrivals/unseen.html", model_panels.unseen_scores, order=10)
register_panel("models.top", "arrivals/current.html", model_panels.current)


@receiver(streams_stored)
def _predict_on_arrival(trial: Trial, user: User | None, **_: Any) -> None:
    predicting.predict_on_arrival(trial, user)


@receiver(ingested)
def _predict_without_a_server(project: Project, note: Callable[[str], None], **_: Any) -> None:
    predict_now(project, note)


@receiver(post_save, sender=Stream)
def _stream_changed(instance: Stream, created: bool, raw: bool, **more: Any) -> None:
    """A corrected placement, unit or alignment changes what a model finds."""
    if instance.store and not (created or raw or more["update_fields"] == _PLAYBACK_FIELDS):
        predicting.predict_again(instance.trial)


@receiver(post_delete, sender=Stream)
def _stream_deleted(instance: Stream, origin: Any, **_: Any) -> None:
    goes_alone = getattr(origin, "model", type(origin)) is Stream
    if instance.store and goes_alone:
        predicting.predict_again(instance.trial)


@receiver(model_ready)
def _compare_with_the_version_before(saved: SavedModel, **_: Any) -> None:
    if saved.previous_id:
        versions.predict_unseen(saved, None)


@receiver(job_ended)
def _give_up(job: Job, **_: Any) -> None:
    if job.kind == predicting.PREDICT and job.state != State.DONE:
        predicting.give_up(job)


@receiver(erasing)
def _offer_again(project: Project, **_: Any) -> None:
    offering.offer_again(project)
