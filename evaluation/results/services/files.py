"""A result's tables, figures, predictions and whole report as files."""

import csv
import io
import json
from dataclasses import asdict
from html import escape

from annotations.core.time import US_PER_S
from evaluation.experiments.services.records import record_of
from evaluation.reports import files
from evaluation.reports.sections import SECTIONS, View
from evaluation.reports.standalone import standalone_html
from evaluation.reports.study import Study
from evaluation.reports.table_files import TABLE_SUFFIXES, table_file
from evaluation.results.models import Result
from evaluation.results.services.exploring import Explorer, Filters
from evaluation.results.services.storage import scored_trials, unpredicted_trials
from evaluation.scoring.archive import read_predictions
from evaluation.scoring.selection import Selection
from harweb.errors import InputError
from harweb.spreadsheet_text import guard

FILE_NAMES = (
    *(f"report.{suffix}" for suffix in ("html", *TABLE_SUFFIXES)),
    *(f"{each.key}.{suffix}" for each in SECTIONS for suffix in files.suffixes_of(each)),
    "list.csv",
)


def result_file(
    explorer: Explorer, name: str, filters: Filters, view: View, selection: Selection, order: str
) -> bytes:
    """Return one of FILE_NAMES. `selection` and `order` say what the list holds."""
    study = explorer.study(filters)
    if not study.score.duration_us:
        raise InputError("No time is scored here, so there is nothing to export. Clear a filter.")
    part, suffix = name.split(".")
    if name == "report.html":
        return _report_html(explorer, study, filters).encode(errors="replace")
    if part == "report":
        return table_file([*files.every_table(study, view)], suffix)
    if part == "list":
        return table_file([files.list_table(study, selection, order)], suffix)
    return files.section_file(study, part, suffix, view)


def _report_html(explorer: Explorer, study: Study, filters: Filters) -> str:
    """A file travels without its page, so it says itself what it leaves out and how it was made."""
    result, notes = explorer.result, []
    if filters:
        chosen = asdict(filters) | {"trial": [t.title for t in study.trials if filters.trial]}
        kept = (f"{name} {', '.join(values)}" for name, values in chosen.items() if values)
        notes.append(f"Filtered to {'; '.join(kept)}.")
    if missing := unpredicted_trials(result):
        notes.append(f"No prediction, so not scored: {', '.join(map(str, missing))}.")
    appendix = ""
    if not result.experiment.is_imported:
        record = json.dumps(record_of(result.experiment), indent=2, ensure_ascii=False)
        appendix = (
            "<details><summary>The record of this run, which <code>harweb run --record</code> "
            f"runs again</summary><pre>{escape(record)}</pre></details>"
        )
    return standalone_html(study, str(result), notes, appendix)


def predictions_csv(result: Result) -> str:
    """A trial in which nothing was found has one row of NULL, to tell it from one left out."""
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(("subject", "trial", "start", "end", "label"))
    for trial, track in zip(scored_trials(result), read_predictions(result.folder), strict=True):
        rows = [(_seconds(start), _seconds(end), guard(name)) for start, end, name in track.rows()]
        nothing = ("0", _seconds(track.duration_us), "NULL")
        table.writerows((guard(trial.subject), guard(trial.name), *r) for r in rows or [nothing])
    return text.getvalue()


def _seconds(time_us: int) -> str:
    return f"{time_us / US_PER_S:.6f}".rstrip("0").rstrip(".")
