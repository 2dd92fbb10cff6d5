"""`harweb predict`: use a model file with no server and no database."""

import argparse
import csv
import json
import sys
from collections.abc import Sequence
from pathlib import Path

from evaluation.saved_models.portable.events import Event
from evaluation.saved_models.portable.model import load_model
from evaluation.saved_models.portable.paths import recordings_at
from harweb.errors import InputError
from harweb.files import atomic_file
from harweb.spreadsheet_text import guard


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="harweb predict",
        description="Find the activities in recordings, with a model that `harweb train --save` "
        "wrote or a model's page gave. With no option, the events are printed as CSV.",
    )
    add = parser.add_argument
    add("model", type=Path, metavar="MODEL_FILE")
    add("path", type=Path, metavar="PATH", help="a file, folder or zip, as `harweb ingest` takes")
    add("--recipe", type=Path, metavar="FILE", help="how the study is laid out")
    add("--out", type=Path, metavar="FOLDER", help="write SUBJECT/TRIAL.csv, which `score` reads")
    add("--json", action="store_true", help="print each trial's events as JSON")
    add("--allow-missing", action="store_true", help="go on where a trial lacks some sensors")
    return parser


def main(argv: list[str]) -> int:
    asked = _parser().parse_args(argv)
    model = load_model(asked.model)
    found: dict[str, list[Event]] = {}
    with recordings_at(asked.path, asked.recipe) as recordings:
        for recording in recordings:
            try:
                predicted = model.predict_recording(recording, asked.allow_missing)
            except InputError as error:
                print(f"harweb: {error}", file=sys.stderr)
                continue
            for warning in predicted.warnings:
                print(f"warning: {warning}", file=sys.stderr)
            found[recording.name] = predicted.events()
            if asked.out:
                _write(_place(asked.out, recording.name), found[recording.name])
    if asked.json:
        rows = {name: [event._asdict() for event in events] for name, events in found.items()}
        print(json.dumps(rows, indent=2))
    elif found and not asked.out:
        table = csv.writer(sys.stdout, lineterminator="\n")
        table.writerow(["trial", *Event._fields])
        table.writerows([guard(name), *_cells(each)] for name in found for each in found[name])
    if asked.out and found:
        print(f"Wrote {len(found)} trial(s) to {asked.out}", file=sys.stderr)
    return 0 if len(found) == len(recordings) else 1


def _place(folder: Path, trial: str) -> Path:
    """Names may come from a file's cells, and must not lead out of the folder."""
    subject, _, name = trial.replace("\\", "_").partition("/")
    path = folder / (subject if subject.strip(".") else "_") / f"{name.replace('/', '_')}.csv"
    if path.is_file() and not _is_prediction(path):
        raise InputError(
            "A prediction would overwrite this file. Choose another --out.", file=str(path)
        )
    return path


def _is_prediction(path: Path) -> bool:
    with path.open("rb") as file:
        return file.readline(100).strip() == ",".join(Event._fields).encode()


def _cells(event: Event) -> list[object]:
    return [event.start, event.end, guard(event.label), event.confidence]


def _write(path: Path, events: Sequence[Event]) -> None:
    with atomic_file(path) as partial, partial.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([Event._fields, *map(_cells, events)])
