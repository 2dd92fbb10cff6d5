"""A result's tables, figures, predictions and whole report as files."""

import csv
import io
import json
from html import escape

from annotations.core.names import name_key
from annotations.core.time import US_PER_S
from evaluation.experiments.services.records import record_of
from evaluation.reports import files
from evaluation.reports.grid import some
from evaluation.reports.sections import SECTIONS, View
from evaluation.reports.sentences import unsampled_sentence
from evaluation.reports.standalone import standalone_html
from evaluation.reports.study import Study
from evaluation.reports.table_files import TABLE_SUFFIXES, Notes, table_file, with_filters
from evaluation.results.models import Result
from evaluation.results.services.exploring import Explorer, Filters
from evaluation.results.services.storage import unpredicted_trials
from evaluation.scoring.archive import read_predictions
from evaluation.scoring.selection import Selection
from harweb.errors import InputError
from harweb.spreadsheet_text import guard

_MOST_NAMED = 20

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
    (part, suffix), notes = name.split("."), _notes(explorer, study, filters)
    if name == "report.html":
        return _report_html(explorer.result, study, notes).encode(errors="replace")
    if part == "report":
        return table_file([*files.every_table(study, view)], suffix, notes)
    if part == "list":
        moments = files.list_table(study, selection, order)
        return table_file([with_filters(moments, notes.filters)], suffix)
    return files.section_file(study, part, suffix, view, notes)


def _notes(explorer: Explorer, study: Study, filters: Filters) -> Notes:
    changes = explorer.changes
    left_out = {
        "No prediction": unpredicted_trials(explorer.result),
        "In the bin": changes.still_binned,
    }
    cautions = [f"Stale: {reason}" for reason in changes.reasons]
    if explorer.names_under(filters):
        cautions.append("Activities are counted under today's names.")
    cautions += [
        f"{why}, so not scored: {some([*map(str, trials)], _MOST_NAMED)}."
        for why, trials in left_out.items()
        if trials
    ]
    if unsampled := unsampled_sentence(study):
        cautions.append(unsampled.text)
    return Notes(filters.in_words(explorer.trials), cautions)


def _report_html(result: Result, study: Study, notes: Notes) -> str:
    appendix = ""
    if not result.experiment.is_imported:
        record = json.dumps(record_of(result.experiment, result), indent=2, ensure_ascii=False)
        appendix = (
            "<details><summary>The record of this result, which <code>harweb run --record</code> "
            f"runs again</summary><pre>{escape(record)}</pre></details>"
        )
    return standalone_html(study, str(result), [*notes], appendix)


def predictions_csv(result: Result, filters: Filters | None = None) -> str:
    """A trial in which nothing was found has one row of NULL, to tell it from one left out."""
    explorer, filters = Explorer(result), filters or Filters()
    kept = {trial.key for trial in explorer.study(filters).trials}
    names, activities = explorer.names_under(filters), explorer.chosen_activities(filters)
    keys = {name_key(name) for name in activities or ()}
    stated = [filters.in_words(explorer.trials)] * bool(filters)
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(("subject", "trial", "start", "end", "label", *["filters"] * bool(filters)))
    for trial, track in zip(explorer.trials, read_predictions(result.folder), strict=True):
        rows = [(start, end, names.get(name, name)) for start, end, name in track.rows()]
        table.writerows(
            (
                guard(trial.subject),
                guard(trial.name),
                _seconds(start),
                _seconds(end),
                guard(name),
                *stated,
            )
            for start, end, name in rows or [(0, track.duration_us, "NULL")]
            if str(trial.id) in kept and (activities is None or name_key(name) in keys)
        )
    return text.getvalue()


def _seconds(time_us: int) -> str:
    return f"{time_us / US_PER_S:.6f}".rstrip("0").rstrip(".")
