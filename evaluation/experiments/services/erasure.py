"""Erasing an experiment, and taking erased trials out of what those that stay keep."""

import re
from collections.abc import Sequence

from django.db import transaction

from annotations.trials.models import Trial
from evaluation.experiments.json_types import DesignChoices
from evaluation.experiments.models import Experiment, Run
from harweb.accounts.models import User
from harweb.comments.services import delete_threads
from harweb.jobs.models import Job
from harweb.projects.audit import erase_mentions, key_of, record
from harweb.projects.models import Project


def erase_from_experiments(project: Project, trials: Sequence[Trial]) -> None:
    erased = {trial.pk for trial in trials}
    others = Trial.with_binned.filter(project=project).exclude(pk__in=erased)
    staying = set(others.values_list("subject", flat=True))
    names = {str(trial) for trial in trials}
    names |= {trial.subject.name for trial in trials if trial.subject_id not in staying}
    if not names:
        return
    mention = re.compile(rf"(?<!\w)({'|'.join(map(re.escape, names))})(?!\w)", re.IGNORECASE)
    for experiment in Experiment.with_binned.filter(project=project):
        tested = {pk for fold in experiment.folds for pk in fold["test"]}
        if tested and tested <= erased:
            # It predicted nothing but erased trials, and its name may be theirs.
            _delete(experiment)
            continue
        used = tested.union(*(fold["train"] for fold in experiment.folds))
        if used & erased:
            # Pictures hold examples and diaries, which cannot be told apart by trial.
            Run.objects.filter(experiment=experiment).update(pictures=[], warnings=[])
            error = "Some of its trials have been erased since. Start a new one."
            Job.objects.filter(about=key_of(experiment)).exclude(error="").update(error=error)
            Run.objects.filter(experiment=experiment).exclude(error="").update(error=error)
        experiment.warnings = [text for text in experiment.warnings if not mention.search(text)]
        experiment.choices = _without_erased(experiment.choices, mention)
        experiment.save(update_fields=["warnings", "choices"])


@transaction.atomic
def erase_experiment(experiment: Experiment, user: User) -> None:
    _delete(experiment)
    record(experiment.project, user, f"erased {experiment} from the bin")


def _delete(experiment: Experiment) -> None:
    """Take its jobs, its threads and its log entries and notifications along."""
    jobs = Job.objects.filter(about=key_of(experiment))
    erase_mentions([experiment, *jobs])
    delete_threads([experiment])
    jobs.delete()
    experiment.delete()


def _without_erased(choices: DesignChoices, erased: re.Pattern[str]) -> DesignChoices:
    def kept(selections: list[str]) -> list[str]:
        return [each for each in selections if not erased.fullmatch(each)]

    cleaned = choices.copy()
    for key in ("trials", "without"):
        if key in choices:
            cleaned[key] = kept(choices[key])
    if splits := choices.get("splits"):
        cleaned["splits"] = [{"train": kept(s["train"]), "test": kept(s["test"])} for s in splits]
    return cleaned
