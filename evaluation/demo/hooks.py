"""The job that `harweb serve --demo` queues, and those that follow it."""

from typing import Any

from django.dispatch import receiver

from evaluation.demo.services import go_on_after
from harweb.jobs.kinds import register_job
from harweb.jobs.ledger import job_ended
from harweb.jobs.models import Job

register_job("demo", "evaluation.demo.tasks:load")
register_job("demo-model", "evaluation.demo.tasks:keep_model", announced=False)
register_job("demo-arrival", "evaluation.demo.tasks:add_new_subject", announced=False)


@receiver(job_ended)
def _go_on(job: Job, **_: Any) -> None:
    go_on_after(job)
