"""A stored result's truth, labels and probabilities, ready to tune."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

from annotations.activities.models import Activity
from annotations.labels.track import Track
from annotations.trials.models import Trial
from evaluation.experiments.models import Run
from evaluation.experiments.services.snapshots import stage_cache
from evaluation.imports.probabilities import imported_probabilities
from evaluation.predictions.probabilities import Probabilities
from evaluation.results.models import Result
from evaluation.results.services.storage import (
    ScoredTrial,
    load_score,
    scored_trials,
    successor,
)
from evaluation.scoring.archive import read_predictions
from evaluation.tuning.models import Tuning
from evaluation.tuning.postprocessing.inputs import truth_in
from evaluation.tuning.postprocessing.pipeline import ModelOutput
from evaluation.tuning.postprocessing.validation import PredictedTrial, Tuner
from harweb.errors import ConflictError


def tuning_of(result: Result) -> Tuning | None:
    """Return how the result was tuned, if it was."""
    tunings = Tuning.objects.filter(experiment=result.experiment_id, variant=result.variant)
    return tunings.select_related("source").first()


def untuned(result: Result) -> Result:
    """Tuning a tuned result would leak labels between subjects, so start from its source."""
    if not (tuning := tuning_of(result)):
        return result
    return result.experiment.results.filter(variant=tuning.source.variant).latest("pk")


def is_tunable(result: Result) -> bool:
    return bool(result.duration_us) and not result.experiment.isolated


def tuner_of(result: Result) -> Tuner:
    if result.experiment.isolated:
        raise ConflictError("This experiment was given the true boundaries, so it cannot be tuned.")
    trials = tuple(scored_trials(result))
    return _tuner(result, result.key.hex, trials, _cache_keys(result, trials))


def lost_probabilities(result: Result) -> bool:
    """Whether a built-in run's predictions have left the stage cache."""
    return _own_run(result) is not None and not _cache_keys(result, scored_trials(result))


def _own_run(result: Result) -> Run | None:
    """A run's probabilities lie behind its main answer, and not behind its other variants."""
    if result.experiment.is_imported:
        return None
    return (
        result.experiment.runs.filter(name=result.variant).only("experiment", "predictions").first()
    )


def _cache_keys(result: Result, trials: Sequence[ScoredTrial]) -> tuple[str, ...]:
    """Return every trial's, or none."""
    if not (run := _own_run(result)):
        return ()
    cache = stage_cache(result.experiment.project_id)
    keys = tuple(run.predictions.get(str(trial.id), "") for trial in trials)
    return keys if all(key and cache.has(key) for key in keys) else ()


@lru_cache(maxsize=2)
def _tuner(
    result: Result, _folder: str, trials: tuple[ScoredTrial, ...], cache_keys: tuple[str, ...]
) -> Tuner:
    """Kept in memory, since a slider asks again at each move. Erasure changes the folder."""
    score, tracks = load_score(result, trials), list(read_predictions(result.folder))
    names = _names_in(result)
    found = _from_cache(result, cache_keys, tracks) if cache_keys else _from_import(result, trials)
    return Tuner(
        [
            PredictedTrial(
                str(trial),
                trial.subject,
                truth_in(score, position, track.duration_us),
                ModelOutput(track, own and own.renamed(names)),
            )
            for position, (trial, track, own) in enumerate(zip(trials, tracks, found, strict=True))
        ]
    )


def _from_import(result: Result, trials: Sequence[ScoredTrial]) -> Iterator[Probabilities | None]:
    rows = Trial.with_binned.in_bulk([trial.id for trial in trials])
    return (imported_probabilities(result.experiment, rows[trial.id]) for trial in trials)


def _from_cache(
    result: Result, keys: Sequence[str], tracks: Sequence[Track]
) -> Iterator[Probabilities | None]:
    cache = stage_cache(result.experiment.project_id)
    for key, track in zip(keys, tracks, strict=True):
        curves = (prediction := cache.get(key)) and prediction.probabilities
        yield curves and Probabilities.of_centres(
            curves.times_us, curves.names, curves.values, track.duration_us
        )


def _names_in(result: Result) -> dict[str, str]:
    """Return each activity's name in the result, by its name when the model predicted."""
    known = Activity.with_archived.filter(tier=result.experiment.tier_id).in_bulk()
    scored = {pk: name for name, pk in result.activities.items()}
    then = [each for each in result.experiment.activities if each["id"] in known]
    since = {each["name"]: successor(each["id"], known, stop_at=scored) for each in then}
    return {name: scored.get(activity.pk, activity.name) for name, activity in since.items()}
