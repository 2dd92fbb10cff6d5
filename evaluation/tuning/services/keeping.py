"""Keeping a tuning as one more result of its experiment, with no training."""

from dataclasses import replace
from itertools import count
from typing import Any

from django.db import transaction

from evaluation.experiments.json_types import StoredVariant
from evaluation.experiments.models import Experiment
from evaluation.results.models import Result
from evaluation.results.services.access import require_result
from evaluation.results.services.rescoring import todays_outcomes
from evaluation.results.services.staleness import changes_since
from evaluation.results.services.storage import score_result, scored_trials
from evaluation.tuning.models import Tuning
from evaluation.tuning.postprocessing.settings import Settings
from evaluation.tuning.services.trying import Proposal
from harweb.accounts.models import User
from harweb.errors import ConflictError
from harweb.projects.audit import record
from harweb.roles import Role

_LONGEST_PART = 90
"""Of a variant's name, which has two and a number."""


def keep(proposal: Proposal, user: User) -> Result:
    """Return the tuned result. Asking twice makes nothing twice."""
    source, choice = proposal.result, proposal.choice
    require_result(user, source, Role.REVIEWER)
    if set(choice.held_out) == {Settings()}:
        raise ConflictError("These settings change nothing, so there is nothing to keep.")
    goal = proposal.goal.to_json() if proposal.by_hand is None else None
    wanted = {"goal": goal, "folds": goal and proposal.folds, "settings": choice.settings.to_json()}
    experiment = source.experiment
    if earlier := _kept_before(source, wanted):
        return earlier
    _refuse_if_stale(source)
    ids = (trial.id for trial in scored_trials(source))
    tracks = dict(zip(ids, proposal.tuner.tracks(choice.held_out), strict=True))
    outcomes = [
        replace(outcome, prediction=tracks.get(outcome.trial_id))
        for outcome in todays_outcomes(source)
    ]
    scored = score_result(experiment, outcomes, user=user)
    with transaction.atomic():
        list(Experiment.objects.select_for_update().filter(pk=experiment.pk))
        if earlier := _kept_before(source, wanted):
            return earlier
        _refuse_if_stale(source)
        title = f"tuned for {proposal.goal}" if goal else "tuned by hand on test data"
        variant = scored.result.variant = _add_variant(source, title[:_LONGEST_PART])
        Tuning.objects.create(experiment=experiment, variant=variant, source=source, **wanted)
        result = scored.save()
        record(experiment.project, user, f"tuned {experiment}", experiment)
    return result


def _kept_before(source: Result, wanted: dict[str, Any]) -> Result | None:
    experiment = source.experiment
    for earlier in experiment.tunings.filter(source=source).values("variant", *wanted):
        if earlier == {"variant": earlier["variant"], **wanted}:
            return experiment.results.filter(variant=earlier["variant"]).latest("pk")
    return None


def is_stale(result: Result) -> bool:
    newer = result.experiment.results.filter(variant=result.variant, pk__gt=result.pk)
    return newer.exists() or bool(changes_since(result).reasons_to_rescore)


def _refuse_if_stale(result: Result) -> None:
    if is_stale(result) or not Result.objects.filter(key=result.key).exists():
        raise ConflictError(
            "The labels have moved on since this result was scored. Re-score it, and tune the "
            "newest."
        )


def _add_variant(source: Result, title: str) -> str:
    """List it with its run, whose classes re-scoring must use. Return a name that is still free."""
    taken = set(source.experiment.results.values_list("variant", flat=True))
    prefix = f"{source.variant[:_LONGEST_PART]}: " * bool(source.variant)
    titles = (title if number == 1 else f"{title} ({number})" for number in count(1))
    title = next(each for each in titles if prefix + each not in taken)
    for run in source.experiment.runs.only("experiment", "variants"):
        for own in [each["name"] for each in run.variants if each["result"] == source.variant]:
            name = f"{own}: {title}" if own else title
            run.variants.append(StoredVariant(name=name, result=prefix + title))
            run.save(update_fields=["variants"])
    return prefix + title
