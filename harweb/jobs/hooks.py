from typing import Any

from django.dispatch import receiver

from harweb.jobs import ledger
from harweb.jobs.builds import BUILD
from harweb.jobs.kinds import UPLOADS, kinds, register_job
from harweb.jobs.ledger import job_ended
from harweb.jobs.models import UNFINISHED, Job, State
from harweb.projects.audit import key_of
from harweb.projects.bin import binning
from harweb.projects.notifications import notify
from harweb.web.slots import register_tab

register_tab("Jobs", "jobs", order=80, in_menu=True)
register_job(BUILD, "harweb.jobs.tasks:build", UPLOADS, urgent=True, announced=False)


@receiver(job_ended)
def tell_who_started_it(job: Job, **_: Any) -> None:
    announced = job.kind in kinds and kinds[job.kind].announced and job.state != State.CANCELLED
    if announced and job.project and job.started_by:
        text = f"{job.title} failed: {job.error}" if job.error else f"{job.title} has finished"
        notify(job.project, [job.started_by], text, about=job, link=job.link)


@receiver(binning)
def _cancel_its_jobs(thing: Any, **_: Any) -> None:
    for job in Job.objects.filter(about=key_of(thing), parent=None, state__in=UNFINISHED):
        ledger.cancel(job)
