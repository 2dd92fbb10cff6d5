from typing import Any

from django.core.management.base import CommandParser

from annotations.services.activities import main_tier, tier_named
from evaluation.models import Experiment
from evaluation.recognition.running.flags import add_design_flags, design_from_flags
from evaluation.reports.terminal import as_text
from evaluation.services.experiments import start_experiment
from evaluation.services.results import load_score, score_document
from harweb.commands import HarwebCommand
from harweb.jobs.local import run_locally
from harweb.projects.services import project_named


class Command(HarwebCommand):
    help = "Train and test a recogniser on a project."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--project", required=True, metavar="NAME")
        add_design_flags(parser)
        parser.add_argument("--tier", default="", metavar="NAME", help="if there are several")
        parser.add_argument("--name", default="", help="of the experiment")
        parser.add_argument("--workers", type=int, metavar="N", help="processes to work in")
        parser.add_argument("--json", action="store_true", help="print the score as JSON")

    def handle(self, *args: Any, **flags: Any) -> None:
        project = project_named(flags["project"])
        tier = tier_named(project, flags["tier"]) if flags["tier"] else main_tier(project)
        experiment = start_experiment(tier, design_from_flags(flags), name=flags["name"], local=True)
        for warning in experiment.warnings:
            self.note(f"warning: {warning}")
        assert experiment.job
        run_locally(experiment.job, self.note, flags["workers"])
        self._print(experiment, flags["json"])

    def _print(self, experiment: Experiment, as_json: bool) -> None:
        runs = list(experiment.runs.all())
        results = [experiment.results.get(variant=run.name) for run in runs]
        if not as_json:
            for result in results:
                self.stdout.write(f"{result}\n{as_text(load_score(result))}\n")
        elif experiment.sweep:
            pairs = zip(runs, results, strict=True)
            self.print_json([score_document(b) | {"parameters": a.settings} for a, b in pairs])
        else:
            self.print_json(score_document(results[0]))
