import math
from argparse import ArgumentTypeError
from typing import Any

from django.core.management.base import CommandParser

from annotations.core.time import US_PER_S
from evaluation.similar.services import DEFAULT_COUNT, find_similar, trial_called
from evaluation.suggestions.models import Within
from harweb.commands import HarwebCommand
from harweb.errors import InputError
from harweb.projects.services import project_named


def seconds(text: str) -> int:
    """Return microseconds."""
    if not math.isfinite(time_us := float(text) * US_PER_S):
        raise ArgumentTypeError("give a number of seconds")
    return round(time_us)


class Command(HarwebCommand):
    help = "Find the like of one stretch of a trial, best first. Labels play no part."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--project", required=True, metavar="NAME")
        parser.add_argument("--trial", required=True, metavar="SUBJECT/TRIAL")
        for edge in ("--start", "--end"):
            parser.add_argument(
                edge, required=True, type=seconds, metavar="S", help="of the example, in seconds"
            )
        parser.add_argument(
            "--within", choices=Within.values, default=Within.TRIAL.value, help="default: trial"
        )
        parser.add_argument(
            "--count",
            type=int,
            default=DEFAULT_COUNT,
            metavar="N",
            help=f"the most hits to give (default: {DEFAULT_COUNT})",
        )
        parser.add_argument(
            "--sensors",
            default="",
            metavar="PICK",
            help="placements, quantities or streams, joined by + (default: all)",
        )
        parser.add_argument("--json", action="store_true", help="print one JSON value")

    def handle(self, *args: Any, **options: Any) -> None:
        if options["count"] < 1:
            raise InputError("--count must be 1 or more.")
        trial = trial_called(project_named(options["project"]), options["trial"])
        asked = (options[name] for name in ("start", "end", "within", "count", "sensors"))
        hits = find_similar(None, trial, *asked)
        if options["json"]:
            self.print_json(hits)
            return
        width = max(len(name) for name in ("trial", *(hit["trial"] for hit in hits)))
        self.stdout.write(f"{'trial':{width}}  {'start':>10}  {'end':>10}  similarity")
        for hit in hits:
            self.stdout.write(
                f"{hit['trial']:{width}}  {hit['start']:10.3f}  {hit['end']:10.3f}"
                f"  {hit['similarity']:10.2f}"
            )
