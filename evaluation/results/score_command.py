"""`harweb score`: score label files with no server and no database."""

import argparse
import json
import sys
from functools import partial
from pathlib import Path

from annotations.core.options import LABEL_OPTIONS, add_flags, options_from_flags
from evaluation.predictions.as_labels import read_predicted_labels
from evaluation.scoring.files import FileScorer
from evaluation.scoring.overlaps import OVERLAP_RULES
from harweb.errors import InputError


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="harweb score",
        description="Score predicted labels against true ones. Give two label files, or two "
        "folders whose files are matched by relative path.",
    )
    add = parser.add_argument
    add("truth", type=Path, metavar="TRUTH")
    add("prediction", type=Path, metavar="PREDICTION")
    add(
        "--duration",
        type=float,
        metavar="SECONDS",
        help="of each trial (default: to its last label)",
    )
    add(
        "--null",
        action="append",
        default=[],
        metavar="NAME",
        help="another name for NULL; repeatable",
    )
    add(
        "--overlap",
        choices=OVERLAP_RULES,
        help="for two classes at once on one side: refuse (the default), let the label that starts "
        "first or last win, or score each class against its absence",
    )
    add("--tier", metavar="NAME", help="the tier to score, in files that have several")
    add("--column", default="", metavar="NAME", help="the prediction's, in a table of several")
    add("--edit-distance", action="store_true", help="add the measures that take quadratic time")
    add("--json", action="store_true", help="print every measure as JSON")
    add("--html", type=Path, metavar="FILE", help="write a self-contained interactive report")
    add_flags(parser, LABEL_OPTIONS)
    return parser


def main(argv: list[str]) -> int:
    options = _parser().parse_args(argv)
    reading = options_from_flags(vars(options))
    scorer = FileScorer(options.duration, options.null, options.overlap, options.tier, reading)
    scorer.read_prediction = partial(read_predicted_labels, column=options.column)
    score = scorer.score(options.truth, options.prediction)
    for warning in score.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    if options.html:
        if options.html.resolve() in (options.truth.resolve(), options.prediction.resolve()):
            raise InputError("The report would overwrite these labels.", file=str(options.html))
        title = f"{options.prediction.name} against {options.truth.name}"
        options.html.write_text(score.to_html(title), encoding="utf-8", errors="replace")
        print(f"Wrote {options.html}", file=sys.stderr)
    if options.json:
        document = score.to_dict(edit_distance=options.edit_distance)
        print(json.dumps(document | {"trials_without_prediction": scorer.unpredicted}, indent=2))
    else:
        from evaluation.reports.terminal import as_text

        encoding = sys.stdout.encoding or "utf-8"
        print(as_text(score, options.edit_distance).encode(encoding, "replace").decode(encoding))
    return 0
