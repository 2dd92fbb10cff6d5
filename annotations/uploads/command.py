import time
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser
from django.template.defaultfilters import pluralize

from annotations.core.options import add_flags, options_from_flags
from annotations.labels.overlap import RULES
from annotations.layouts.entry import Use
from annotations.recipes.doubt import DoubtError
from annotations.recipes.outline import outline_lines
from annotations.recipes.planning import BY_RECIPE
from annotations.recipes.toml import load_recipe
from annotations.uploads.models import ItemStatus
from annotations.uploads.services.ingest_path import (
    DryRun,
    IngestOptions,
    Report,
    dry_run,
    ingest_path,
)
from annotations.uploads.signals import ingested
from harweb.commands import HarwebCommand
from harweb.errors import InputError
from harweb.projects.models import Project
from harweb.projects.services import project_named
from harweb.reader_process import reader_process

_NOTE_EVERY_S = 2.0
_CHOICES = (
    "subject",
    "trial",
    "tier",
    "overlap",
    "replace_labels",
    "replace_streams",
    "accept_guess",
)


class Command(HarwebCommand):
    help = "Add a folder, an archive or one file of recordings and labels to a project."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("path", type=Path, metavar="PATH")
        parser.add_argument("--project", required=True, help="made if it is not there")
        parser.add_argument(
            "--recipe",
            type=Path,
            metavar="FILE",
            help="says how the study is laid out; the project keeps it",
        )
        parser.add_argument(
            "--dry-run", action="store_true", help="print what it would make, and store nothing"
        )
        parser.add_argument(
            "--accept-guess", action="store_true", help="store a layout that is in doubt as guessed"
        )
        parser.add_argument("--subject", default="", help="in place of the guess from the path")
        parser.add_argument("--trial", default="", help="in place of the guess from the path")
        parser.add_argument("--tier", default="", help="the tier that the labels belong to")
        parser.add_argument("--overlap", choices=RULES, default="", help="where labels overlap")
        parser.add_argument(
            "--replace-labels", action="store_true", help="replace a ground truth that is there"
        )
        parser.add_argument(
            "--replace-streams", action="store_true", help="replace streams of the same names"
        )
        parser.add_argument("--json", action="store_true", help="print what became of each file")
        add_flags(parser)

    def handle(self, *args: Any, **flags: Any) -> None:
        named = {name: flags[name] for name in _CHOICES}
        recipe = flags["recipe"] and load_recipe(Path(flags["recipe"]))
        choices = IngestOptions(options_from_flags(flags), recipe=recipe, **named)
        with reader_process(settings.JOB_MEMORY_MB):
            if flags["dry_run"]:
                report: Report = dry_run(_existing(flags["project"]), flags["path"], choices)
            else:
                report = self._ingest(choices, flags)
        if isinstance(report, DryRun):
            self._print_dry_run(report, flags["json"])
        _refuse_if_incomplete(report, flags["path"])

    def _ingest(self, choices: IngestOptions, flags: dict[str, Any]) -> Report:
        known = set(Project.objects.values_list("pk", flat=True))
        project = project_named(flags["project"], create=True)
        self._noted_at = time.monotonic()
        try:
            report = ingest_path(project, flags["path"], choices, self._note_progress)
            self._print(project, report, flags["json"])
            ingested.send(Project, project=project, note=self.note)
        except DoubtError as error:
            if flags["json"]:
                questions = [doubt.question for doubt in error.doubts]
                about = {"project": project.name, "trials": 0, "files": [], "problems": []}
                self.print_json(about | {"questions": questions, "recipe": error.recipe})
            raise
        finally:
            if project.pk not in known and not project.trials.exists():
                project.delete()
        return report

    def _note_progress(self, share: float, message: str) -> None:
        if time.monotonic() - self._noted_at >= _NOTE_EVERY_S:
            self._noted_at = time.monotonic()
            self.note(f"{share:4.0%} {message}")

    def _note_findings(self, report: Report) -> None:
        for outcome in report.outcomes:
            if outcome.entry.reason:
                self.note(f"skipped: {outcome.entry.path}: {outcome.entry.reason}")
            for warning in dict.fromkeys(outcome.warnings):
                self.note(f"warning: {outcome.entry.path}: {warning}")
        for problem in report.problems:
            self.note(f"error: {problem}")

    def _print_dry_run(self, report: DryRun, as_json: bool) -> None:
        self._note_findings(report)
        questions = [doubt.question for doubt in report.doubts]
        if as_json:
            entries = (outcome.entry for outcome in report.outcomes)
            self.print_json(
                {
                    "layout": report.layout,
                    "trials": report.trials,
                    "left_out": {e.path: e.reason for e in entries if e.use == Use.SKIP},
                    "problems": report.problems,
                    "questions": questions,
                    "recipe": report.proposal,
                }
            )
            return
        subjects = {trial["subject"] for trial in report.trials}
        place = f"{_counted(len(report.trials), 'trial')} of {_counted(len(subjects), 'subject')}"
        lines = [*outline_lines(report.trials), f"It would make {place}. Nothing was stored."]
        lines += [f"question: {question}" for question in questions]
        if report.proposal:
            lines += ["", "A recipe to start from, for --recipe FILE:", "", report.proposal]
        self.stdout.write("\n".join(lines))

    def _print(self, project: Project, report: Report, as_json: bool) -> None:
        self._note_findings(report)
        for doubt in report.doubts:
            self.note(f"warning: {doubt.question}")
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


def _existing(name: str) -> Project | None:
    is_there = Project.objects.filter(name__iexact=name.strip()).exists() or name.startswith("#")
    return project_named(name) if is_there else None


def _refuse_if_incomplete(report: Report, path: Path) -> None:
    if report.problems:
        arrived = any(outcome.added_to or outcome.found_in for outcome in report.outcomes)
        rest = "The others arrived; run it again once these are mended." * arrived
        raise InputError(
            f"{_counted(len(report.problems), 'file')} could not be read. {rest}".strip()
        )
    if all(outcome.entry.use == Use.SKIP for outcome in report.outcomes):
        way_out = "Lay them out as SUBJECT/TRIAL/sensor.csv."
        if report.layout == BY_RECIPE and report.outcomes:
            way_out = f"No rule matches paths such as {report.outcomes[-1].entry.path}."
        raise InputError(f"No recordings were found. {way_out}", file=str(path))


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{pluralize(count)}"
