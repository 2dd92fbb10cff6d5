from typing import Any

from django.dispatch import receiver
from django.http import HttpRequest

from annotations.services.erasure import erase_all_trials, erase_trial
from annotations.trials.models import Trial
from annotations.trials.services.damage import damage_in_trials
from annotations.trials.services.media import CONVERT_VIDEO
from annotations.trials.services.overview import hides_comments
from annotations.trials.services.rebuilding import REBUILD_SAMPLES
from annotations.trials.services.rereading import READ_AGAIN, remove_sent_file
from harweb.comments.services import register_target
from harweb.hosting.damage import register_check
from harweb.jobs.kinds import UPLOADS, register_job
from harweb.jobs.ledger import job_ended
from harweb.jobs.models import Job
from harweb.projects.bin import register_binnable
from harweb.projects.models import Project
from harweb.projects.services import erasing_project
from harweb.web.slots import register_panel, register_tab

register_job(CONVERT_VIDEO, "annotations.trials.tasks:convert", urgent=True)
register_job(READ_AGAIN, "annotations.trials.tasks:read_again", UPLOADS, announced=False)
register_job(REBUILD_SAMPLES, "annotations.trials.tasks:rebuild", UPLOADS, announced=False)
register_check(damage_in_trials)


def _bin_button(request: HttpRequest, trial: Trial) -> dict[str, Any]:
    return {"kind": "trial", "id": trial.pk}


register_tab("Trials", "project", order=10)
register_tab("Subjects", "subjects", order=60, in_menu=True)
register_target(Trial, is_hidden_from=hides_comments)
register_binnable(Trial, erase_trial)
register_panel("trial.actions", "projects/to_bin.html", _bin_button, order=10)


@receiver(erasing_project)
def _erase_files(project: Project, **_: Any) -> None:
    erase_all_trials(project)


@receiver(job_ended)
def _remove_sent_file(job: Job, **_: Any) -> None:
    if job.kind == READ_AGAIN:
        remove_sent_file(job.arguments)
