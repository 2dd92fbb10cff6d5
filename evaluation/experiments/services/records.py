"""What an experiment gives to take away: its record, its folds and its predictions."""

import csv
import io
from dataclasses import asdict, replace
from typing import Any

from annotations.core.time import US_PER_S
from evaluation.experiments.models import Experiment
from evaluation.experiments.services.lifecycle import AsOf, start_experiment
from evaluation.experiments.services.snapshots import (
    classes_of,
    design_for_today,
    named_folds,
    pins_of,
    todays_names,
)
from evaluation.recognition.running.design import Design, Protocol
from evaluation.recognition.running.split_files import write_splits
from evaluation.results.models import Result
from evaluation.results.services.storage import scored_trials
from evaluation.scoring.archive import read_predictions
from harweb.accounts.models import User
from harweb.errors import ConflictError
from harweb.spreadsheet_text import guard

RECORD_VERSION = 1


def record_of(experiment: Experiment) -> dict[str, Any]:
    """Return all that it takes to run an experiment again, as the API takes it to start one."""
    design, as_of = _as_run(experiment)
    return {
        "record_version": RECORD_VERSION,
        "project": experiment.project.name,
        "tier_name": experiment.tier.name,
        "name": experiment.name,
        "notes": experiment.notes,
        "created_at": experiment.created_at.isoformat(),
        **asdict(design),
        **asdict(as_of),
    }


def repeat_experiment(experiment: Experiment, user: User) -> Experiment:
    """Start it anew on the labels, alignments and groups of its first run."""
    design, as_of = _as_run(experiment)
    name = f"Repeat of {experiment}"
    return start_experiment(experiment.tier, design, user, name=name, as_of=as_of)


def _as_run(experiment: Experiment) -> tuple[Design, AsOf]:
    _refuse_imported(experiment)
    pins = {str(pin.trial): pin for pin in pins_of(experiment)}
    # Picks are spelt out, for they may come to match trials that the experiment never saw.
    splits = named_folds(experiment) if experiment.protocol == Protocol.FIXED else []
    design = replace(design_for_today(experiment), trials=list(pins), without=[], splits=splits)
    as_of = AsOf(
        {name: pin.revision.number if pin.revision else 0 for name, pin in pins.items()},
        {
            name: {each["name"]: [each["offset_us"], each["drift_ppm"]] for each in pin.streams}
            for name, pin in pins.items()
        },
        classes_of(experiment).renamed(todays_names(experiment)).groups,
        experiment.versions,
    )
    return design, as_of


def _refuse_imported(experiment: Experiment) -> None:
    if experiment.is_imported:
        raise ConflictError("These predictions were imported, so harweb knows no run or folds.")


def folds_csv(experiment: Experiment) -> str:
    _refuse_imported(experiment)
    return write_splits(named_folds(experiment))


def predictions_csv(result: Result) -> str:
    """A trial in which nothing was found has one row of NULL, to tell it from one left out."""
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(("subject", "trial", "start", "end", "label"))
    for trial, track in zip(scored_trials(result), read_predictions(result.folder), strict=True):
        rows = [(_seconds(start), _seconds(end), guard(name)) for start, end, name in track.rows()]
        nothing = ("0", _seconds(track.duration_us), "NULL")
        table.writerows((guard(trial.subject), guard(trial.name), *r) for r in rows or [nothing])
    return text.getvalue()


def _seconds(time_us: int) -> str:
    return f"{time_us / US_PER_S:.6f}".rstrip("0").rstrip(".")
