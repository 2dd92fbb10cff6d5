from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from annotations.activities.services import tier_named
from annotations.exports.services.downloads import export_windows
from annotations.exports.services.folder import export_project
from annotations.exports.windows import SUFFIXES, Windowing
from harweb.commands import HarwebCommand
from harweb.projects.services import project_named


class Command(HarwebCommand):
    help = "Write a project's recordings and ground truth to a folder that `ingest` reads back."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("folder", type=Path, metavar="FOLDER")
        parser.add_argument("--project", required=True)
        group = parser.add_argument_group("labelled windows, for training elsewhere")
        group.add_argument("--windows", choices=SUFFIXES, help="write these in place of the trials")
        group.add_argument("--window", type=float, default=Windowing.window_s, metavar="SECONDS")
        group.add_argument("--step", type=float, default=Windowing.step_s, metavar="SECONDS")
        group.add_argument("--rate", type=float, metavar="HZ", help="default: the most common")
        group.add_argument("--tier", default="", help="default: the first")

    def handle(self, *args: Any, **flags: Any) -> None:
        project, folder, format = project_named(flags["project"]), flags["folder"], flags["windows"]
        if not format:
            self.stdout.write(f"Wrote {export_project(project, folder)} trials to {folder}.")
            return
        target = folder / f"windows{SUFFIXES[format]}"
        windowing = Windowing(flags["window"], flags["step"], flags["rate"])
        tier = tier_named(project, flags["tier"])
        count = export_windows(tier, windowing, target, format, lambda share: None)
        self.stdout.write(f"Wrote {count:,} windows to {target}.")
