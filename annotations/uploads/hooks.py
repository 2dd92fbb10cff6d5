from typing import Any

from django.dispatch import receiver

from annotations.services.erasure import erasing
from annotations.trials.models import Trial
from annotations.uploads.services import erasure, lifecycle
from harweb.jobs.kinds import UPLOADS, register_job
from harweb.jobs.ledger import job_ended
from harweb.jobs.models import Job
from harweb.projects.models import Project
from harweb.projects.services import erasing_project
from harweb.roles import Role
from harweb.web.slots import register_tab

register_tab("Upload", "upload", order=15, role=Role.REVIEWER)

register_job(
    lifecycle.READ_UPLOAD, "annotations.uploads.tasks:read", UPLOADS, True, announced=False
)
register_job(lifecycle.STORE_UPLOAD, "annotations.uploads.tasks:store", UPLOADS)


@receiver(job_ended)
def free_the_upload(job: Job, **_: Any) -> None:
    lifecycle.after_job(job)


@receiver(erasing)
def erase_what_was_sent(project: Project, trials: list[Trial], **_: Any) -> None:
    erasure.erase_sent_files(project, trials)


@receiver(erasing_project)
def discard_uploads(project: Project, **_: Any) -> None:
    erasure.discard_all_uploads(project)
