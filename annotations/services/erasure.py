"""Erasing a subject for good, as withdrawn consent demands."""

import shutil
from functools import partial
from pathlib import Path

from django.db import transaction
from django.dispatch import Signal

from annotations.activities.models import Activity
from annotations.tracks.models import Label, Revision, Track
from annotations.tracks.services.leftovers import delete_labels_of
from annotations.trials.models import LabelPastEnd, Stream, Subject, Trial
from harweb.accounts.models import User
from harweb.comments.services import delete_threads, delete_threads_naming
from harweb.erasure import erasure
from harweb.jobs import ledger
from harweb.jobs.builds import BUILD
from harweb.jobs.models import UNFINISHED, Job
from harweb.projects.access import require
from harweb.projects.audit import erase_mentions, key_of, record
from harweb.projects.models import Project
from harweb.projects.redaction import Names, redact, register_text
from harweb.roles import Role
from harweb.storage import data_path

erasing = Signal()
"""Sent with `project` and `trials`, inside the transaction and before their rows go.

Whoever keeps something made from a trial, outside its folder, removes that here.
"""

register_text(Label, "text", project_path="track__trial__project")
register_text(LabelPastEnd, "text", project_path="track__trial__project")
register_text(Revision, "summary")
register_text(Track, "name")
register_text(Subject, "attributes")
register_text(Stream, "warnings")
register_text(Job, "arguments", "result")


def project_cache(project_id: int) -> Path:
    """Features, fitted models and prepared downloads. Any erasure empties it."""
    return data_path("cache", str(project_id))


def erase_subject(subject: Subject, user: User | None) -> None:
    if user:
        require(user, subject.project_id, Role.OWNER)
    with erasure():
        trials = list(Trial.with_binned.filter(subject=subject).select_related("subject"))
        erase_trials(subject.project, trials)
        erase_mentions([subject])
        subject.delete()
        _erase_names(subject.project, [*_spellings(subject), *map(str, trials)])
        # The log must not keep the name that was erased.
        record(subject.project, user, f"erased a subject with {len(trials)} trial(s)")


def erase_trial(trial: Trial, user: User | None) -> None:
    if user:
        require(user, trial.project_id, Role.OWNER)
    with erasure():
        erase_trials(trial.project, [trial])
        _erase_names(trial.project, [str(trial)])
        record(trial.project, user, "erased a trial from the bin")


def erase_all_trials(project: Project) -> None:
    trials = Trial.with_binned.filter(project=project).select_related("subject")
    erase_trials(project, list(trials))


def erase_trials(project: Project, trials: list[Trial]) -> None:
    # A running job may hold their samples, and would write them to the cache again.
    for job in project.jobs.filter(parent=None, state__in=UNFINISHED):
        ledger.cancel(job, "Recordings were erased from the project meanwhile. Start it again.")
    erasing.send(Subject, project=project, trials=trials)
    _erase_jobs(project, trials)
    erase_mentions(trials)
    delete_threads(trials)
    for folder in (project_cache(project.pk), *(trial.folder for trial in trials)):
        transaction.on_commit(partial(shutil.rmtree, folder, ignore_errors=True))
    tracks = Track.objects.filter(trial__in=trials).order_by("pk").select_for_update()
    delete_labels_of(tracks.values_list("pk", flat=True))
    Trial.with_binned.filter(pk__in=[trial.pk for trial in trials]).delete()


def _spellings(subject: Subject) -> list[str]:
    """A name such as 7 or A, or an activity's, means the subject only where the text says so."""
    name = subject.name
    activities = Activity.with_archived.filter(tier__project=subject.project_id)
    if len(name) > 1 and not name.isdecimal() and not activities.filter(name__iexact=name):
        return [name]
    return [f"subject {name}", f"subject={name}"]


def _erase_names(project: Project, erased: list[str]) -> None:
    trials = Trial.with_binned.filter(project=project).select_related("subject")
    names = Names(erased, staying=map(str, [*project.subjects.all(), *trials]))
    delete_threads_naming(project, names)
    redact(project, names)


def _erase_jobs(project: Project, trials: list[Trial]) -> None:
    """A step's title and result may name any trial, and so may the reason for a failure."""
    project.jobs.exclude(parent=None).delete()
    project.jobs.filter(kind=BUILD).delete()
    own = project.jobs.filter(about__in=[key_of(trial) for trial in trials])
    failed = project.jobs.exclude(error="")
    naming = [job for job in failed if any(str(trial) in job.error for trial in trials)]
    erase_mentions([*own, *naming])
    own.delete()
    reason = "It failed on a recording that has since been erased."
    project.jobs.filter(pk__in=[job.pk for job in naming]).update(error=reason)
