"""`harweb tune`: find the best post-processing with no server and no database."""

import argparse
import json
import sys
from pathlib import Path
from typing import Any

from annotations.core.options import LABEL_OPTIONS, add_flags, options_from_flags
from annotations.core.time import to_us
from evaluation.predictions.files import PredictionOptions
from evaluation.tuning.postprocessing.goals import GOALS, Goal
from evaluation.tuning.postprocessing.inputs import InputReader
from evaluation.tuning.postprocessing.tuned import tune_with
from harweb.errors import InputError

_LONGEST_WINDOW_S = 1e6


def _pair(text: str) -> tuple[str, str]:
    name, mark, value = text.partition("=")
    if not mark:
        raise argparse.ArgumentTypeError(f"write NAME=VALUE, not {text!r}")
    return name, value


def _cost(text: str) -> tuple[str, float]:
    kind, value = _pair(text)
    return kind, float(value)


def _window_us(text: str) -> int:
    if not 0 < float(text) < _LONGEST_WINDOW_S:
        raise argparse.ArgumentTypeError("give a number of seconds above 0")
    return to_us(float(text))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="harweb tune",
        description="Find the post-processing that best serves a goal. Each subject is scored "
        "with settings chosen on the others. Give two files, or folders of SUBJECT/TRIAL files.",
    )
    add = parser.add_argument
    add("truth", type=Path, metavar="TRUTH")
    add("predictions", type=Path, metavar="PREDICTIONS", help="in any form that an import takes")
    add("--goal", choices=GOALS, help="what to aim for (default: balanced)")
    add(
        "--folds", type=int, metavar="K", help="groups of subjects (default: 5, or each of up to 8)"
    )
    add("--save", type=Path, metavar="FILE", help="write the settings as JSON")
    add("--json", action="store_true", help="print both scores and the settings as JSON")
    repeated: dict[str, Any] = {"action": "append", "default": []}
    add("--cost", type=_cost, metavar="KIND=N", help="of a second of one kind of error", **repeated)
    add("--catch", default="", metavar="ACTIVITY", help="catch as many of its events as can be")
    add("--false-alarms", type=float, metavar="N", help="how many an hour --catch may raise")
    add("--class", type=_pair, dest="classes", metavar="OLD=NEW", help="rename one", **repeated)
    add("--null", metavar="NAME", help="another name for NULL", **repeated)
    add("--column", default="", metavar="NAME", help="the prediction's, in a table of several")
    add("--window", type=_window_us, metavar="SECONDS", help="of the window that each row starts")
    add("--duration", type=float, metavar="SECONDS", help="of each trial (default: to its end)")
    add("--overlap", choices=("first", "last"), help="which of two labels at once wins")
    add("--tier", default="", metavar="NAME", help="the tier to use, in files that have several")
    add_flags(parser, LABEL_OPTIONS)
    return parser


def main(argv: list[str]) -> int:
    asked = _parser().parse_args(argv)
    implied = "costs" if asked.cost else "catch" if asked.catch else "balanced"
    goal = Goal(asked.goal or implied, dict(asked.cost), asked.catch, asked.false_alarms)
    if asked.save and asked.save.resolve() in (asked.truth.resolve(), asked.predictions.resolve()):
        raise InputError("The settings would overwrite these labels.", file=str(asked.save))
    options = options_from_flags(vars(asked))
    reading = PredictionOptions(options, asked.window, asked.overlap, asked.tier, asked.column)
    reader = InputReader(reading, asked.null, dict(asked.classes), asked.duration)
    tuned = tune_with(reader, asked.truth, asked.predictions, goal, asked.folds)
    for warning in tuned.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    if asked.save:
        tuned.save(asked.save)
        print(f"Wrote {asked.save}", file=sys.stderr)
    if asked.json:
        print(json.dumps(tuned.to_dict(), indent=2))
    else:
        encoding = sys.stdout.encoding or "utf-8"
        print(str(tuned).encode(encoding, "replace").decode(encoding))
    return 0
