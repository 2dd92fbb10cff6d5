"""An experiment's results, as points to set side by side."""

from functools import lru_cache
from pathlib import Path

from evaluation.experiments.models import Experiment, Run
from evaluation.reports.sweeps import Point, measures_of
from evaluation.results.models import Result
from evaluation.results.services.storage import current_results
from evaluation.scoring.archive import read_score
from harweb.errors import DamageError


def points_of(experiment: Experiment) -> list[Point]:
    """Return the newest results, in the order of the runs and of each run's variants."""
    results = {
        result.variant: result for result in current_results(experiment) if not damage_of(result)
    }
    points = [
        _point(results.pop(each["result"]), run, each["name"])
        for run in experiment.runs.defer("pictures", "predictions")
        for each in run.variants
        if each["result"] in results
    ]
    return points + [_point(result, None, variant) for variant, result in results.items()]


def damage_of(result: Result) -> str:
    """Say why it has no point, if its files cannot be read."""
    try:
        _measures(result.folder)
    except DamageError as error:
        return f"{result}: {error}"
    return ""


def _point(result: Result, run: Run | None, variant: str) -> Point:
    run_name = run.name if run else ""
    timings = run.timings if run else ()
    in_use = [t["ms_per_s"] for t in timings if not t["step"] and t["stage"] != "training"]
    return Point(
        title=": ".join(filter(None, (run_name, variant))) or result.experiment.method,
        url=result.get_absolute_url(),
        measures=_measures(result.folder),
        run_id=run.pk if run else None,
        swept=run.swept if run else {},
        variant=variant,
        is_main=result.variant == run_name,
        ms_per_s=sum(in_use) if in_use else None,
    )


@lru_cache(maxsize=5000)
def _measures(folder: Path) -> dict[str, float | None]:
    """A result's folder never changes, and pooled measures need no names of trials."""
    return measures_of(read_score(folder, trials=()))
