from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser

from annotations.activities.services import main_tier, tier_named
from annotations.trials.models import Trial
from evaluation.arrivals.services.predicting import predict_trials
from evaluation.reports.grid import show
from evaluation.saved_models.models import SavedModel
from evaluation.saved_models.services.access import model_named
from evaluation.summaries.services import Summary
from evaluation.summaries.totals import seconds
from harweb.commands import HarwebCommand
from harweb.jobs.local import run_locally
from harweb.projects.services import project_named

_HEADINGS = ("", "", "time", "share", "bouts", "median bout")


class Command(HarwebCommand):
    help = "Print the time and the bouts of each activity, in the ground truth or by a model."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--project", required=True, metavar="NAME")
        source = parser.add_mutually_exclusive_group()
        source.add_argument("--model", help="a saved model, which first predicts what it has not")
        source.add_argument("--tier", metavar="NAME", help="of the ground truth; else the first")
        parser.add_argument(
            "--by",
            default="trial",
            help="trial (the default), subject, day, hour or attribute:NAME",
        )
        for flag, verb in (("--trials", "take only"), ("--without", "leave out")):
            parser.add_argument(
                flag,
                action="append",
                default=[],
                metavar="PICK",
                help=f"{verb} a subject, SUBJECT/TRIAL, a pattern with *, or ATTRIBUTE=VALUE",
            )
        parser.add_argument("--json", action="store_true", help="print one JSON value")

    def handle(self, *args: Any, **options: Any) -> None:
        project = project_named(options["project"])
        tier = tier_named(project, options["tier"]) if options["tier"] else main_tier(project)
        saved = model_named(project, options["model"]) if options["model"] else None
        choices = options["by"], options["trials"], options["without"]
        summary = Summary(saved.tier if saved else tier, None, saved, *choices)
        if saved and summary.trials:
            self._predict(saved, summary.trials)
        for caution in summary.cautions:
            self.note(caution)
        if options["json"]:
            self.print_json(summary.to_json())
        else:
            self._print_table(summary)

    def _predict(self, saved: SavedModel, trials: list[Trial]) -> None:
        if job := predict_trials(saved, trials, None, offered=False, local=True):
            run_locally(job, self.note, processes=min(settings.WORKERS, 1))
        for failed in saved.predictions.filter(trial__in=trials).exclude(error=""):
            self.note(f"warning: {failed.error}")

    def _print_table(self, summary: Summary) -> None:
        rows = [
            (
                "" if at else group.title,
                total.state.name,
                show(seconds(total.time_us), "seconds"),
                show(total.share, "share"),
                show(total.bouts, "count"),
                show(seconds(total.median_bout_us), "seconds"),
            )
            for group in summary.groups
            for at, total in enumerate(group.totals)
        ]
        widths = [max(map(len, column)) for column in zip(_HEADINGS, *rows, strict=True)]
        for row in (_HEADINGS, *rows):
            cells = zip(row, "<<>>>>", widths, strict=True)
            self.stdout.write("  ".join(f"{text:{side}{width}}" for text, side, width in cells))
