"""A model holds what it learnt from a subject, and often whole examples, so it goes with them."""

from collections.abc import Sequence

from django.db import transaction

from annotations.trials.models import Trial
from annotations.trials.services.copies import fill_in_digests
from evaluation.saved_models.models import SavedModel
from evaluation.saved_models.services.using import trained_trials
from harweb.accounts.models import User
from harweb.jobs import ledger
from harweb.jobs.models import Job
from harweb.projects.audit import erase_mentions, key_of, record
from harweb.projects.models import Project


def erase_models_trained_on(project: Project, trials: Sequence[Trial]) -> None:
    models = list(SavedModel.with_binned.filter(project=project))
    if models:
        fill_in_digests(project.pk)
    erased = {trial.pk for trial in trials}
    for saved in models:
        if erased.intersection(trained_trials(saved).values_list("pk", flat=True)):
            delete_model(saved)
            record(project, None, f"erased the model {saved}, which had learnt from erased trials")


@transaction.atomic
def erase_model(saved: SavedModel, user: User) -> None:
    delete_model(saved)
    record(saved.project, user, f"erased the model {saved} from the bin")


def delete_model(saved: SavedModel) -> None:
    jobs = Job.objects.filter(about=key_of(saved))
    for job in jobs.filter(parent=None):
        ledger.cancel(job)
    erase_mentions([saved, *jobs])
    jobs.delete()
    saved.delete()
