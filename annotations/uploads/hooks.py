from typing import Any

from django.dispatch import receiver

from annotations.models import Trial
from annotations.services import uploads
from annotations.services.downloads import EXPORT_PROJECT
from annotations.services.erasure import erasing
from annotations.services.media import CONVERT_VIDEO
from annotations.services.trial_editing import erase_shared_originals
from harweb.jobs.kinds import UPLOADS, register_job
from harweb.jobs.ledger import job_ended
from harweb.jobs.models import Job
from harweb.projects.models import Project
from harweb.projects.roles import Role
from harweb.web.slots import register_panel, register_tab

register_tab("Upload", "upload", order=15, role=Role.REVIEWER)
register_tab("Export", "export", order=75, in_menu=True)
register_panel("trials.actions", "intake/export_button.html")

register_job(uploads.READ_UPLOAD, "annotations.tasks.uploads:read", UPLOADS, True, announced=False)
register_job(uploads.STORE_UPLOAD, "annotations.tasks.uploads:store", UPLOADS)
register_job(CONVERT_VIDEO, "annotations.services.media:convert", urgent=True)
register_job(EXPORT_PROJECT, "annotations.services.downloads:prepare", urgent=True)


@receiver(job_ended)
def free_the_upload(job: Job, **_: Any) -> None:
    if job.kind in (uploads.READ_UPLOAD, uploads.STORE_UPLOAD):
        uploads.after_job(job)


@receiver(erasing)
def erase_what_was_sent(project: Project, trials: list[Trial], **_: Any) -> None:
    erase_shared_originals(trials)
    uploads.discard_uploads_of(project, trials)
