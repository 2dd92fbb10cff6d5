"""Verdicts on errors, signing a result off, and the project's baseline."""

from collections.abc import Sequence
from typing import Any

from django.db import transaction
from django.db.models import Count, Q, QuerySet

from evaluation.experiments.models import Experiment
from evaluation.results.models import Result, ResultTrial
from evaluation.results.services.access import covers_blind_trial, require_result, require_results
from evaluation.results.services.storage import current_results, newest_results
from evaluation.reviews.models import Baseline, Decision, SignOff, Verdict, VerdictKind
from harweb.accounts.models import User
from harweb.errors import ConflictError, InputError
from harweb.projects.access import fetch, fetch_among, require
from harweb.projects.audit import record
from harweb.projects.models import Project
from harweb.projects.notifications import notify
from harweb.roles import Role


def verdicts_on(result: Result) -> QuerySet[Verdict]:
    return result.experiment.verdicts.filter(variant=result.variant)


def give_verdict(
    result: Result, author: User, trial_id: int, start_us: int, end_us: int, verdict: str | None
) -> None:
    """Set the author's own verdict on one stretch, or with None take it back."""
    require_result(author, result, Role.ANNOTATOR)
    scored = result.experiment.project.trials.filter(pk__in=result.trials.values("trial"))
    [trial] = fetch_among(scored, [trial_id], result.experiment.project)
    if not 0 <= start_us < end_us <= trial.duration_us:
        raise InputError(f"Give a stretch inside {trial}, with its start before its end.")
    error: dict[str, Any] = {"trial": trial, "start_us": start_us, "end_us": end_us}
    error |= {"variant": result.variant, "author": author}
    if verdict is None:
        result.experiment.verdicts.filter(**error).delete()
    else:
        result.experiment.verdicts.update_or_create(**error, defaults={"verdict": verdict})


def tally(result: Result) -> list[dict[str, Any]]:
    """An error counts once under each verdict that it got, however many people gave that."""
    given = set(verdicts_on(result).values_list("verdict", "trial", "start_us", "end_us"))
    return [
        {"verdict": kind.value, "title": kind.label, "count": len(times), "time_us": sum(times)}
        for kind in VerdictKind
        for times in [[end - start for verdict, _, start, end in given if verdict == kind]]
    ]


def fetch_experiment_to_review(user: User, pk: int, role: Role = Role.VIEWER) -> Experiment:
    experiment = fetch(user, Experiment, pk, role)
    require_results(user, experiment.project_id, experiment.results.all(), role)
    return experiment


@transaction.atomic
def sign_off(
    experiment: Experiment,
    reviewer: User,
    decision: str,
    note: str = "",
    result: Result | None = None,
) -> SignOff:
    """Decide on the result that the reviewer saw, by default the experiment's newest main one."""
    require_results(reviewer, experiment.project_id, experiment.results.all(), Role.REVIEWER)
    if not experiment.results.exists():
        raise ConflictError("This experiment has no result yet. Wait until it has finished.")
    if decision == Decision.CHANGES_REQUESTED and not note:
        raise InputError("Say in the note what should change.")
    deed = "signed off" if decision == Decision.SIGNED_OFF else "asked for changes to"
    result = result or current_results(experiment)[0]
    link = result.get_absolute_url()
    record(experiment.project, reviewer, f"{deed} {result}", experiment, link)
    if experiment.created_by not in (None, reviewer):
        text = f"{reviewer} {deed} {result}"
        notify(experiment.project, [experiment.created_by], text, experiment, link)
    return experiment.sign_offs.create(
        result=result, reviewer=reviewer, decision=decision, note=note
    )


def standing_sign_offs(project: Project) -> dict[int, SignOff]:
    """Return each experiment's newest decision, but for those on results since re-scored."""
    current = newest_results(Result.objects.filter(experiment__project=project))
    decisions = SignOff.objects.filter(result__in=current).select_related("reviewer")
    return {each.experiment_id: each for each in decisions.order_by("pk")}


@transaction.atomic
def pin_baseline(project: Project, result: Result | None, reviewer: User) -> None:
    require(reviewer, project, Role.REVIEWER)
    Baseline.objects.filter(project=project).delete()
    if result is None:
        record(project, reviewer, "unpinned the baseline")
        return
    Baseline.objects.create(project=project, experiment=result.experiment, variant=result.variant)
    record(project, reviewer, f"pinned {result} as the baseline", about=result.experiment)


def baseline_of(project: Project) -> Result | None:
    pinned = Baseline.objects.filter(project=project, experiment__deleted_at=None).first()
    return pinned.experiment.results.filter(variant=pinned.variant).last() if pinned else None


def visible_baseline(user: User, project: Project) -> Result | None:
    """Return None too where it covers a trial that the user is labelling blind."""
    baseline = baseline_of(project)
    return None if baseline and covers_blind_trial(user, baseline.experiment) else baseline


def scored_unlike(baseline: Result, results: Sequence[Result]) -> set[int]:
    """Return the ids of those that were scored on other trials or labels than the baseline."""
    scored = ResultTrial.objects.exclude(position=None).order_by()
    revisions = scored.filter(result=baseline).values("revision")
    counts = (
        scored.filter(result__in=[baseline, *results])
        .values_list("result")
        .annotate(own=Count("revision"), shared=Count("pk", filter=Q(revision__in=revisions)))
    )
    found = {result: (own, shared) for result, own, shared in counts}
    return {each.pk for each in results if found.get(each.pk) != found.get(baseline.pk)}
