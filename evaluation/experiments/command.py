import json
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from annotations.activities.services import tier_named
from evaluation.experiments.models import Experiment, Run
from evaluation.experiments.services import records
from evaluation.experiments.services.lifecycle import AsOf, start_experiment
from evaluation.recognition.registry import all_methods, get_method
from evaluation.recognition.running.design import NESTED_NAME
from evaluation.recognition.running.flags import add_design_flags, design_from_flags, given_flags
from evaluation.recognition.running.reference import as_markdown
from evaluation.reports import sweeps
from evaluation.reports.terminal import as_text, grid_text
from evaluation.results.models import Result
from evaluation.results.services.files import predictions_csv
from evaluation.results.services.storage import load_score, score_document
from evaluation.results.services.sweeps import points_of
from evaluation.scoring.groups import HEADLINES
from harweb.commands import HarwebCommand
from harweb.errors import InputError
from harweb.jobs.local import run_locally
from harweb.projects.models import Project
from harweb.projects.services import project_named


class Command(HarwebCommand):
    help = "Train and test a recogniser on a project. The result also shows in the browser."

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        wanted = parser.add_mutually_exclusive_group(required=True)
        wanted.add_argument("--project", metavar="NAME")
        wanted.add_argument("--describe", action="store_true", help="list the parameters, and stop")
        add_design_flags(parser)
        add("--record", type=Path, metavar="FILE", help="run a saved record.json again")
        add("--tier", default="", metavar="NAME", help="where a project has several")
        add("--name", default="", help="of the experiment")
        add("--workers", type=int, metavar="N", help="how many processes share the work")
        add("--save", type=Path, metavar="FOLDER", help="write the record, folds and predictions")
        add("--json", action="store_true", help="print the score as JSON; for a sweep, a list")

    def execute(self, *args: Any, **flags: Any) -> str | None:
        self.prepares_database = not flags["describe"]
        return super().execute(*args, **flags)

    def handle(self, *args: Any, **flags: Any) -> None:
        if flags["describe"]:
            methods = [get_method(flags["method"])] if flags["method"] else all_methods()
            self.stdout.write(as_markdown(methods))
            return
        if (flags["workers"] or 0) < 0:
            raise InputError(f"--workers must be 1 or more, not {flags['workers']}.")
        if flags["save"]:
            flags["save"].mkdir(parents=True, exist_ok=True)
        experiment = _start(project_named(flags["project"]), flags)
        self._warn(experiment.warnings)
        assert experiment.job
        run_locally(experiment.job, self.note, flags["workers"])
        runs = list(experiment.runs.defer("pictures"))
        self._warn([text for run in runs for text in (*run.warnings, run.failure) if text])
        runs = [run for run in runs if not run.error]
        results = {result.variant: result for result in experiment.results.all()}
        if flags["save"]:
            _save(flags["save"], experiment, [results[run.name] for run in runs])
        if not flags["json"]:
            self.stdout.write(_text(experiment, results))
            self.note(f"`harweb serve` shows this experiment at {experiment.get_absolute_url()}")
        elif experiment.sweep:
            self.print_json([_point_document(run, results) for run in runs])
        else:
            self.print_json(_document(runs[0], results))

    def _warn(self, warnings: list[str]) -> None:
        for warning in dict.fromkeys(warnings):
            self.note(f"warning: {warning}")


def _start(project: Project, flags: dict[str, Any]) -> Experiment:
    tier_name, name, as_of = flags["tier"], flags["name"], AsOf()
    if flags["record"]:
        from evaluation.experiments.serializers.design import read_record  # slow to import

        if given := given_flags(flags):
            raise InputError(f"A record says all that is to be run. Leave {given[0]} out.")
        asked = read_record(flags["record"])
        design, as_of = asked.design, asked.as_of
        tier_name, name = tier_name or asked.tier_name, name or asked.name
    else:
        design = design_from_flags(flags)
    tier = tier_named(project, tier_name)
    return start_experiment(tier, design, name=name, as_of=as_of, local=True)


def _text(experiment: Experiment, results: dict[str, Result]) -> str:
    if not any(result.duration_us for result in results.values()):
        return (
            "The predicted trials have no labels to score against. --save writes the predictions."
        )
    points = [point for point in points_of(experiment) if point.is_main or not experiment.sweep]
    side_by_side = grid_text(sweeps.headlines(points, experiment.isolated))
    if not experiment.sweep:
        return as_text(load_score(results[""])) + f"\n\n{side_by_side}" * (len(points) > 1)
    nested = experiment.runs.filter(name=NESTED_NAME, error="").first()
    best = sweeps.best([point for point in points if not nested or point.run_id != nested.pk])
    verdict = f"\n\nBest macro F1: {best.title}, {sweeps.CHOSEN_ON_TEST_DATA}." if best else ""
    if nested:
        counts = ", ".join(f"{name} in {count}" for name, count in nested.times_chosen)
        verdict += f"\nReport the last row, for which no test label was seen. Folds chose {counts}."
    return side_by_side + verdict


def _point_document(run: Run, results: dict[str, Result]) -> dict[str, Any]:
    chosen = {"chosen": run.chosen} if run.is_nested else {}
    return _document(run, results) | {"parameters": run.settings} | chosen


def _document(run: Run, results: dict[str, Result]) -> dict[str, Any]:
    variants = {
        each["name"]: {name: getattr(results[each["result"]], name) for name in HEADLINES}
        for each in run.variants
        if each["name"]
    }
    return score_document(results[run.name]) | ({"variants": variants} if variants else {})


def _save(folder: Path, experiment: Experiment, results: list[Result]) -> None:
    record = json.dumps(records.record_of(experiment), indent=2, ensure_ascii=False)
    files = {"record.json": record + "\n", "folds.csv": records.folds_csv(experiment)}
    for number, result in enumerate(results, start=1):
        name = f"predictions-{number}.csv" if experiment.sweep else "predictions.csv"
        files[name] = predictions_csv(result)
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
