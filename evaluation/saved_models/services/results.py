"""What a result passes on to the model that is kept from it."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from annotations.core.time import US_PER_S
from evaluation.experiments.models import Run
from evaluation.recognition.registry import get_method
from evaluation.recognition.running.design import Design
from evaluation.results.models import Result
from evaluation.results.services.storage import activities_of, load_score, scored_trials
from evaluation.saved_models.portable.card import Card, Validation
from evaluation.saved_models.portable.saveable import require_saveable
from evaluation.scoring import measures
from evaluation.tuning.services.loading import tuning_of
from harweb.errors import ConflictError


def card_from(result: Result) -> Card:
    """Say what to train: the run's settings, which of its answers, and the tuning."""
    experiment, tuning = result.experiment, tuning_of(result)
    if experiment.is_imported:
        raise ConflictError(
            "These predictions were made elsewhere, so harweb has no model of them to keep."
        )
    require_saveable(get_method(experiment.method))
    run, variant = _run_behind(tuning.source if tuning else result)
    design = Design(experiment.method, experiment.parameters | _point_of(run), seed=experiment.seed)
    names = (
        {name: each.name for name, each in activities_of(tuning.source).items()} if tuning else {}
    )
    is_picked = bool(run.swept and not run.is_nested) or bool(tuning and not tuning.goal)
    return Card(
        experiment.name,
        1,
        design.method,
        design.settings(),
        design.seed,
        variant,
        tuning=renamed_tuning(tuning.settings if tuning else None, names),
        validation=_validation(result, is_picked),
    )


def _run_behind(result: Result) -> tuple[Run, str]:
    """Also return the name of the method's answer, which is empty for its main one."""
    for run in result.experiment.runs.defer("pictures"):
        if run.name == result.variant:
            return run, ""
        for each in run.variants:
            if each["result"] == result.variant:
                return run, each["name"]
    raise ConflictError("This result has no run of a method behind it. Run the experiment again.")


def _point_of(run: Run) -> dict[str, Any]:
    """Of a nested sweep, take the point that most folds chose."""
    if not run.is_nested:
        return run.swept
    return dict(Counter(tuple(each["swept"].items()) for each in run.chosen).most_common(1)[0][0])


def renamed_tuning(
    tuning: Mapping[str, Any] | None, names: Mapping[str, str]
) -> dict[str, Any] | None:
    if tuning is None:
        return None
    own = {names.get(name, name): each for name, each in tuning.get("activities", {}).items()}
    return {**tuning, "activities": own}


def _validation(result: Result, chosen_on_test_data: bool) -> Validation | None:
    if not result.duration_us:
        return None
    score, experiment = load_score(result), result.experiment
    ratios = {score.classes[code]: measures.class_ratios(score, code) for code in score.activities}
    return Validation(
        experiment.protocol,
        experiment.isolated,
        len({trial.subject for trial in scored_trials(result)}),
        score.duration,
        score.accuracy,
        score.serious_error_level,
        score.macro_f1,
        {part: length_us / US_PER_S for part, length_us in score.parts_us.items()},
        {
            name: {measure: own[measure] for measure in ("precision", "recall", "f1")}
            for name, own in ratios.items()
        },
        chosen_on_test_data,
    )
