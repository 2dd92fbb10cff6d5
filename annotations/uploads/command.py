import time
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.template.defaultfilters import pluralize

from annotations.core.options import add_flags, options_from_flags
from annotations.labels.overlap import RULES
from annotations.uploads.models import ItemStatus
from annotations.uploads.services.ingest_path import IngestOptions, Report, ingest_path
from harweb.commands import HarwebCommand
from harweb.errors import InputError
from harweb.projects.models import Project
from harweb.projects.services import project_named

_NOTE_EVERY_S = 2.0


class Command(HarwebCommand):
    help = "Add a folder, an archive or one file of recordings and labels to a project."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("path", type=Path, metavar="PATH")
        parser.add_argument("--project", required=True, help="made if it is not there")
        parser.add_argument("--subject", default="", help="in place of the guess from the path")
        parser.add_argument("--trial", default="", help="in place of the guess from the path")
        parser.add_argument("--tier", default="", help="the tier that the labels belong to")
        parser.add_argument("--overlap", choices=RULES, default="", help="where labels overlap")
        parser.add_argument(
            "--replace-labels", action="store_true", help="replace a ground truth that is there"
        )
        parser.add_argument("--json", action="store_true", help="print what became of each file")
        add_flags(parser)

    def handle(self, *args: Any, **flags: Any) -> None:
        named = (flags[name] for name in ("subject", "trial", "tier", "overlap", "replace_labels"))
        choices = IngestOptions(options_from_flags(flags), *named)
        known = set(Project.objects.values_list("pk", flat=True))
        project = project_named(flags["project"], create=True)
        self._noted_at = time.monotonic()
        try:
            report = ingest_path(project, flags["path"], choices, self._note_progress)
            self._print(project, report, flags["json"])
        finally:
            if project.pk not in known and not project.trials.exists():
                project.delete()
        if report.problems:
            arrived = any(outcome.added_to or outcome.found_in for outcome in report.outcomes)
            rest = "The others arrived; run it again once these are mended." * arrived
            raise InputError(
                f"{_counted(len(report.problems), 'file')} could not be read. {rest}".strip()
            )
        if all(outcome.status == ItemStatus.SKIPPED for outcome in report.outcomes):
            raise InputError(
                "No recordings were found. Lay them out as SUBJECT/TRIAL/sensor.csv.",
                file=str(flags["path"]),
            )

    def _note_progress(self, share: float, message: str) -> None:
        if time.monotonic() - self._noted_at >= _NOTE_EVERY_S:
            self._noted_at = time.monotonic()
            self.note(f"{share:4.0%} {message}")

    def _print(self, project: Project, report: Report, as_json: bool) -> None:
        for outcome in report.outcomes:
            if outcome.entry.reason:
                self.note(f"skipped: {outcome.entry.path}: {outcome.entry.reason}")
            for warning in dict.fromkeys(outcome.warnings):
                self.note(f"warning: {outcome.entry.path}: {warning}")
        for problem in report.problems:
            self.note(f"error: {problem}")

        trials = {trial.pk: trial for outcome in report.outcomes for trial in outcome.added_to}
        statuses = [outcome.status for outcome in report.outcomes]
        if as_json:
            files = [
                {
                    "path": outcome.entry.path,
                    "status": outcome.status.value,
                    "trials": [str(trial) for trial in (*outcome.added_to, *outcome.found_in)],
                    "warnings": outcome.warnings,
                }
                for outcome in report.outcomes
            ]
            about = {"project": project.name, "layout": report.layout, "trials": len(trials)}
            self.print_json(about | {"files": files, "problems": report.problems})
        elif trials or ItemStatus.DUPLICATE in statuses:
            subjects = {trial.subject_id for trial in trials.values()}
            seconds = sum(trial.duration_us for trial in trials.values()) / 1e6
            known = statuses.count(ItemStatus.DUPLICATE)
            added = _counted(statuses.count(ItemStatus.STORED), "file")
            place = f"{_counted(len(trials), 'trial')} of {_counted(len(subjects), 'subject')}"
            self.stdout.write(
                f"{project}: added {added} to {place} ({seconds:,.2f} s)."
                + (f" Already there: {_counted(known, 'file')}." if known else "")
            )


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{pluralize(count)}"
