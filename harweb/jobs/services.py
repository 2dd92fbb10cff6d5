"""What a user may do to a job."""

from harweb.accounts.models import User
from harweb.jobs import ledger
from harweb.jobs.models import Job
from harweb.projects.access import require
from harweb.roles import Role


def cancel_job(job: Job, by: User) -> None:
    role = Role.ANNOTATOR if job.started_by_id == by.pk else Role.REVIEWER
    require(by, job.project_id or 0, role)
    ledger.cancel(job)
