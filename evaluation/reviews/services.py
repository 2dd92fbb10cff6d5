"""Verdicts on errors, signing an experiment off, and the project's baseline."""

from collections.abc import Sequence
from typing import Any

from django.db import transaction
from django.db.models import Count, F, Q, QuerySet, Sum

from annotations.services.tracks import blind_trial_ids
from annotations.trials.models import Trial
from evaluation.experiments.models import Experiment
from evaluation.results.models import Result, ResultTrial
from evaluation.reviews.models import Baseline, Decision, SignOff, Verdict, VerdictKind
from harweb.accounts.models import User
from harweb.errors import ConflictError, InputError
from harweb.projects.audit import record
from harweb.projects.models import Project
from harweb.projects.notifications import notify


def covers_blind_trial(user: User, experiment: Experiment) -> bool:
    blind = blind_trial_ids(user, experiment.project_id)
    return bool(blind) and experiment.results.filter(trials__trial__in=blind).exists()


def verdicts_on(result: Result) -> QuerySet[Verdict]:
    return result.experiment.verdicts.filter(variant=result.variant)


def give_verdict(
    result: Result, author: User, trial: Trial, start_us: int, end_us: int, verdict: str | None
) -> None:
    """Set the verdict on one stretch, or with None take it back."""
    if not 0 <= start_us < end_us <= trial.duration_us:
        raise InputError(f"Give a stretch inside {trial}, with its start before its end.")
    error: dict[str, Any] = {"trial": trial, "start_us": start_us, "end_us": end_us}
    error["variant"] = result.variant
    if verdict is None:
        result.experiment.verdicts.filter(**error).delete()
    else:
        result.experiment.verdicts.update_or_create(
            **error, defaults={"verdict": verdict, "author": author}
        )


def tally(result: Result) -> list[dict[str, Any]]:
    sums = verdicts_on(result).order_by().values("verdict")
    sums = sums.annotate(count=Count("id"), time_us=Sum(F("end_us") - F("start_us")))
    found = {row["verdict"]: row for row in sums}
    return [
        {"verdict": blame.value, "title": blame.label, "count": 0, "time_us": 0}
        | found.get(blame, {})
        for blame in VerdictKind
    ]


@transaction.atomic
def sign_off(experiment: Experiment, reviewer: User, decision: str, note: str = "") -> SignOff:
    if not experiment.results.exists():
        raise ConflictError("This experiment has no result yet. Wait until it has finished.")
    if decision == Decision.CHANGES_REQUESTED and not note:
        raise InputError("Say in the note what should change.")
    deed = "signed off" if decision == Decision.SIGNED_OFF else "asked for changes to"
    record(experiment.project, reviewer, f"{deed} {experiment}", about=experiment)
    if experiment.created_by not in (None, reviewer):
        text = f"{reviewer} {deed} {experiment}"
        notify(experiment.project, [experiment.created_by], text, about=experiment)
    return experiment.sign_offs.create(reviewer=reviewer, decision=decision, note=note)


@transaction.atomic
def pin_baseline(project: Project, result: Result | None, reviewer: User) -> None:
    Baseline.objects.filter(project=project).delete()
    if result is None:
        record(project, reviewer, "unpinned the baseline")
        return
    Baseline.objects.create(project=project, experiment=result.experiment, variant=result.variant)
    record(project, reviewer, f"pinned {result} as the baseline", about=result.experiment)


def baseline_of(project: Project) -> Result | None:
    pinned = Baseline.objects.filter(project=project, experiment__deleted_at=None).first()
    return pinned.experiment.results.filter(variant=pinned.variant).last() if pinned else None


def scored_unlike(baseline: Result, results: Sequence[Result]) -> set[int]:
    """Return the ids of those that were scored on other trials or labels than the baseline."""
    scored = ResultTrial.objects.exclude(position=None).order_by()
    pinned = scored.filter(result=baseline).values("revision")
    counts = (
        scored.filter(result__in=[baseline, *results])
        .values_list("result")
        .annotate(own=Count("revision"), shared=Count("pk", filter=Q(revision__in=pinned)))
    )
    found = {result: (own, shared) for result, own, shared in counts}
    return {each.pk for each in results if found.get(each.pk) != found.get(baseline.pk)}
