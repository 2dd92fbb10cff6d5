"""The stages by which a run came to its prediction for one trial."""

from django.http import Http404

from evaluation.experiments.models import Run
from evaluation.experiments.services.snapshots import stage_cache
from evaluation.recognition.outputs import Bands, Curves, Prediction
from evaluation.results.models import Result
from harweb.errors import ConflictError


def run_behind(result: Result) -> Run | None:
    """Return None for imported predictions, whose runs stand only for their thresholds."""
    if result.experiment.is_imported:
        return None
    runs = result.experiment.runs.only("experiment", "variants", "predictions")
    return next(
        (run for run in runs if any(each["result"] == result.variant for each in run.variants)),
        None,
    )


def stages_of(result: Result, trial_id: int) -> list[Curves | Bands]:
    """Return the lanes in the order of the work. They are large, so only the cache has them."""
    run = run_behind(result)
    predicted = result.trials.filter(trial=trial_id, trial__deleted_at=None).exclude(position=None)
    if run is None or not predicted.exists():
        raise Http404
    key = run.predictions.get(str(trial_id))
    found: Prediction | None = stage_cache(result.experiment.project_id).get(key) if key else None
    if found is None:
        raise ConflictError(
            "The stages of this run have left the cache. A reviewer can compute them again; "
            "the result stays as it is."
        )
    return [*([found.probabilities] if found.probabilities else []), *found.lanes]
