from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from annotations.activities.services import tier_named
from annotations.exports.services.downloads import choose_trials, export_windows
from annotations.exports.services.folder import export_project
from annotations.exports.windows import LABELS, SUFFIXES, Windowing
from harweb.commands import HarwebCommand
from harweb.errors import InputError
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
        picks: dict[str, Any] = {"action": "append", "default": [], "metavar": "PICK"}
        group.add_argument("--trials", help="use only these, as for `run`; repeatable", **picks)
        group.add_argument("--without", help="leave these trials out; repeatable", **picks)
        group.add_argument("--labels", choices=LABELS, default=LABELS[0], help="one for each")
        group.add_argument("--unlabelled", action="store_true", help="keep windows with no label")

    def handle(self, *args: Any, **flags: Any) -> None:
        project, folder, format = project_named(flags["project"]), flags["folder"], flags["windows"]
        if not format and (flags["trials"] or flags["without"]):
            raise InputError("The folder holds the whole project. Choose trials with --windows.")
        if not format:
            self.stdout.write(f"Wrote {export_project(project, folder)} trials to {folder}.")
            return
        target = folder / f"windows{SUFFIXES[format]}"
        windowing = Windowing(
            *(flags[k] for k in ("window", "step", "rate", "labels", "unlabelled"))
        )
        tier = tier_named(project, flags["tier"])
        trials, left_out = choose_trials(project, flags["trials"], flags["without"]), list[str]()
        count = export_windows(
            tier, windowing, target, format, lambda share: None, trials, left_out.append
        )
        for sentence in left_out:
            self.note(f"left out: {sentence}")
        self.stdout.write(f"Wrote {count:,} windows to {target}.")
