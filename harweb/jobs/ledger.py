"""Every change of a job's state. Each is one conditional update, so that racing writers agree."""

from collections import Counter
from collections.abc import Mapping
from functools import partial
from typing import Any

from django.db import transaction
from django.db.models import F, Model, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.dispatch import Signal
from django.utils import timezone

from harweb.accounts.models import User
from harweb.jobs import identity
from harweb.jobs.kinds import LOCAL, Steps, kinds
from harweb.jobs.models import UNFINISHED, Job, State
from harweb.projects.models import Project

job_ended = Signal()
"""Sent with `job`, once, inside the transaction that ends it. Steps are left out."""


def start_job(
    kind: str,
    title: str,
    arguments: Mapping[str, Any] | None = None,
    *,
    project: Project | None = None,
    user: User | None = None,
    link: str = "",
    about: Model | str | None = None,
    local: bool = False,
    queue: str = "",
) -> Job:
    """Queue a job. A local one is left for `run_locally`, and needs no broker."""
    job = Job.objects.create(
        kind=kind,
        title=title,
        arguments=dict(arguments or {}),
        project=project,
        started_by=user,
        link=link,
        about=f"{about._meta.model_name}:{about.pk}" if isinstance(about, Model) else about or "",
        queue=LOCAL if local else queue or kinds[kind].queue,
        urgent=kinds[kind].urgent,
        beat_at=timezone.now(),
    )
    _wake_after_commit([job])
    return job


def _wake_after_commit(jobs: list[Job]) -> None:
    for queue, count in Counter(job.queue for job in jobs if job.queue != LOCAL).items():
        from harweb.jobs import broker  # slow to import, and a command has no need of it

        transaction.on_commit(partial(broker.wake_workers, queue, count))


def family_of(root_id: int) -> QuerySet[Job]:
    return Job.objects.filter(Q(pk=root_id) | Q(root=root_id))


def claim_next(jobs: QuerySet[Job]) -> Job | None:
    """Claim the queued job whose turn it is: projects take turns, and each goes in order."""
    claimed = Job.objects.filter(project=OuterRef("project"), claimed_at__isnull=False)
    last_turn = Subquery(claimed.order_by("-claimed_at").values("claimed_at")[:1])
    in_turn = jobs.filter(state=State.QUEUED).annotate(last_turn=last_turn)
    in_turn = in_turn.order_by(
        F("last_turn").asc(nulls_first=True), "-urgent", Coalesce("root", "id"), "id"
    )
    while job := in_turn.first():
        now = timezone.now()
        if Job.objects.filter(pk=job.pk, state=State.QUEUED, attempt=job.attempt).update(
            state=State.RUNNING,
            attempt=job.attempt + 1,
            worker=identity.this_process(),
            claimed_at=now,
            beat_at=now,
        ):
            job.state, job.attempt = State.RUNNING, job.attempt + 1
            return job
    return None


def held(job: Job) -> QuerySet[Job]:
    """The job's row, for as long as this attempt still owns it."""
    return Job.objects.filter(pk=job.pk, state=State.RUNNING, attempt=job.attempt)


def lock_family(job: Job) -> None:
    """Make a family's changes take turns, so that two last steps cannot each miss the other."""
    list(Job.objects.select_for_update().filter(pk=job.root_id or job.pk).values_list("pk"))


@transaction.atomic
def finish(job: Job, result: Any) -> None:
    lock_family(job)
    _end(job, held(job), State.DONE, result=result, progress=1.0, message="")


@transaction.atomic
def fail(job: Job, reason: str) -> None:
    lock_family(job)
    _end(job, held(job), State.FAILED, error=reason.replace("\0", ""))


@transaction.atomic
def cancel(job: Job, reason: str = "") -> None:
    """End the job and its steps at once. Their workers notice at the next beat."""
    lock_family(job)
    _end(job, _unfinished(job), State.FAILED if reason else State.CANCELLED, error=reason)


@transaction.atomic
def wait_for(job: Job, asked: Steps) -> None:
    lock_family(job)
    if not held(job).update(
        state=State.WAITING,
        phase=job.phase + 1,
        message=asked.message,
        progress_after_steps=asked.progress_after,
    ):
        return
    steps = Job.objects.bulk_create(
        Job(
            kind=step.kind,
            title=step.title,
            arguments=dict(step.arguments),
            project_id=job.project_id,
            started_by_id=job.started_by_id,
            parent=job,
            root_id=job.root_id or job.pk,
            parent_phase=job.phase,
            may_fail=asked.may_fail,
            queue=job.queue if job.queue == LOCAL else kinds[step.kind].queue,
            urgent=job.urgent,
        )
        for step in asked.steps
    )
    _wake_after_commit(steps)
    _resume_if_ready(job)


def requeue(job: Job, interrupted: bool = True) -> None:
    interruptions = F("interruptions") + int(interrupted)
    if held(job).update(state=State.QUEUED, interruptions=interruptions, worker=""):
        _wake_after_commit([job])


def _unfinished(job: Job) -> QuerySet[Job]:
    return Job.objects.filter(pk=job.pk, state__in=UNFINISHED)


def _end(job: Job, row: QuerySet[Job], state: State, **fields: Any) -> None:
    if not row.update(state=state, ended_at=timezone.now(), **fields):
        return
    job = Job.objects.get(pk=job.pk)
    if state != State.DONE:
        _cancel_steps([job.pk])
    if job.parent is None:
        job_ended.send(Job, job=job)
    elif state == State.DONE or job.may_fail:
        _resume_if_ready(job.parent)
    else:
        reason = f"{job.title}: {job.error}" if job.error else ""
        _end(job.parent, _unfinished(job.parent), state, error=reason)


def _cancel_steps(parent_ids: list[int]) -> None:
    while parent_ids:
        steps = Job.objects.filter(parent__in=parent_ids, state__in=UNFINISHED)
        parent_ids = list(steps.filter(state=State.WAITING).values_list("pk", flat=True))
        steps.update(state=State.CANCELLED, ended_at=timezone.now())


def _resume_if_ready(job: Job) -> None:
    if job.steps.filter(state__in=UNFINISHED).exists():
        return
    waiting = Job.objects.filter(pk=job.pk, state=State.WAITING)
    if waiting.update(state=State.QUEUED, progress=F("progress_after_steps")):
        _wake_after_commit([job])
