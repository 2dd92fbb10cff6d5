from typing import Any

from django.core.management.base import CommandParser

from evaluation.placement.locating.settings import DEFAULT_METHOD, METHODS, PARAMETERS
from evaluation.placement.services.studies import start_locating
from evaluation.recognition.running.flags import read_pairs
from harweb.commands import HarwebCommand
from harweb.jobs.local import run_locally
from harweb.projects.services import project_named


class Command(HarwebCommand):
    help = "Tell which sensor is worn where, leaving out one subject at a time."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--project", required=True, metavar="NAME")
        parser.add_argument("--activity", required=True, metavar="NAME", help="such as walking")
        parser.add_argument("--method", choices=METHODS, default=DEFAULT_METHOD)
        parser.add_argument(
            "--set",
            action="append",
            default=[],
            metavar="KEY=VALUE",
            help=", ".join(parameter.name for parameter in PARAMETERS),
        )
        parser.add_argument("--json", action="store_true", help="print one JSON value")

    def handle(self, *args: Any, **options: Any) -> None:
        job = start_locating(
            project_named(options["project"]),
            None,
            options["activity"],
            options["method"],
            dict(read_pairs("--set", options["set"])),
            local=True,
        )
        report: Any = run_locally(job, self.note).result
        for name in report["skipped"]:
            self.note(f"{name} is left out: it has no whole query with two sensors.")
        if options["json"]:
            self.print_json({key: report[key] for key in ("trials", "answered", "correct")})
            return
        width = max(len(row["name"]) for row in report["by_trial"])
        for row in report["by_trial"]:
            moves = (f"{one['recorded']} looks like {one['found']}" for one in row["differences"])
            fit = "" if row["fit"] is None else f"fit {row['fit']:.2f}"
            line = f"{row['name']:{width}}  {row['verdict']:9}  {fit}  {', '.join(moves)}"
            self.stdout.write(line.rstrip())
        self.stdout.write(
            "{trials} trials, {answered} answered, {correct} correct".format(**report)
        )
