"""The tables of ratios: per activity, overall, and over subjects."""

from functools import reduce
from typing import Any

from annotations.core.time import US_PER_S
from evaluation.reports.grid import Cell, Grid, Heading, Unit
from evaluation.reports.study import Study
from evaluation.scoring.edit_distance import edit_measures
from evaluation.scoring.groups import headline_spread
from evaluation.scoring.selection import Selection

HEADLINE_UNITS: dict[str, Unit] = {
    "accuracy": "share",
    "serious_error_level": "share",
    "macro_f1": "ratio",
}

_OVERALL: tuple[tuple[str, Heading, Unit], ...] = (
    ("baseline_accuracy", Heading("accuracy of the commonest class", "accuracy"), "share"),
    ("kappa", Heading("Cohen's kappa"), "ratio"),
    ("macro_precision", Heading("macro precision", "precision"), "ratio"),
    ("macro_recall", Heading("macro recall", "recall"), "ratio"),
    ("correct_precision", Heading("correct precision", "precision"), "ratio"),
    ("correct_recall", Heading("correct recall", "recall"), "ratio"),
    ("detection.precision", Heading("detection precision", "detection"), "ratio"),
    ("detection.recall", Heading("detection recall", "detection"), "ratio"),
    ("detection.false_positive_rate", Heading("false positive rate", "false_positive"), "ratio"),
    ("specificity", Heading("specificity (NULL's recall)", "true_negative"), "ratio"),
    ("negative_predictive_value", Heading("negative predictive value", "true_negative"), "ratio"),
    (
        "isolated_accuracy.mean",
        Heading("isolated accuracy, mean of activities", "isolated"),
        "share",
    ),
    ("segmental_f1.10", Heading("segmental F1 at 10% overlap", "segmental_f1"), "ratio"),
    ("segmental_f1.25", Heading("segmental F1 at 25% overlap", "segmental_f1"), "ratio"),
    ("segmental_f1.50", Heading("segmental F1 at 50% overlap", "segmental_f1"), "ratio"),
    ("major_minor.major.share", Heading("major errors"), "share"),
    ("major_minor.minor.share", Heading("minor errors (within a parent group)"), "share"),
)


def headline(study: Study) -> Grid:
    cells = [[Cell(study.document[name], unit)] for name, unit in HEADLINE_UNITS.items()]
    cells.append([Cell(study.score.duration, "seconds")])
    rows = [*map(Heading.of, HEADLINE_UNITS), Heading("scored seconds")]
    if study.score.unsampled:
        cells.append([Cell(study.score.unsampled, "seconds")])
        rows.append(Heading("seconds left out for having no samples"))
    return Grid("Headline measures", "Measure", [Heading("value")], rows, cells)


def class_measures(study: Study) -> Grid:
    score, document = study.score, study.document
    ratios = ("precision", "recall", "f1")
    columns = [Heading("true time"), Heading("predicted time"), *map(Heading.of, ratios)]
    isolated = document.get("isolated_accuracy")
    cells = []
    for code, (name, measures) in zip(score.activities, document["classes"].items(), strict=True):
        row = [
            Cell(int(score.truth_us[code].sum()) / US_PER_S, "seconds", Selection(truth=name)),
            Cell(
                int(score.predicted_us[code].sum()) / US_PER_S, "seconds", Selection(predicted=name)
            ),
            *(Cell(measures[key], "ratio") for key in ratios),
        ]
        cells.append([*row, Cell(isolated["classes"][name], "share")] if isolated else row)
    if isolated:
        columns.append(Heading.of("isolated"))
    rows = [*map(Heading, document["classes"])]
    return Grid("Measures by activity", "Activity", columns, rows, cells)


def overall_measures(study: Study) -> Grid:
    """Return every measure that this score has, beyond the three on top."""
    present = [each for each in _OVERALL if each[0].partition(".")[0] in study.document]
    cells = [[Cell(_look_up(study.document, path), unit)] for path, _, unit in present]
    rows = [heading for _, heading, _ in present]
    return Grid("Other measures", "Measure", [Heading("value")], rows, cells)


def _look_up(document: dict[str, Any], path: str) -> Any:
    return reduce(dict.__getitem__, path.split("."), document)


def subject_spread(study: Study) -> Grid:
    cells = []
    for name, unit in HEADLINE_UNITS.items():
        found = headline_spread(study.by_subject.measure(name))
        values = [Cell(value, unit) for value in (found.mean, found.low, found.high)]
        cells.append([*values, Cell(found.count, "count")])
    interval = [Heading(end, group="95% interval") for end in ("from", "to")]
    columns = [Heading("mean"), *interval, Heading("subjects")]
    return Grid(
        "Spread over subjects", "Measure", columns, [*map(Heading.of, HEADLINE_UNITS)], cells
    )


def edit_distance(study: Study) -> Grid:
    found = edit_measures(study.score)
    units: dict[str, Unit] = {"event_error_rate": "share", "edit_score": "ratio"}
    cells = [[Cell(value, units.get(name, "count"))] for name, value in found.items()]
    rows = [Heading(name.replace("_", " ")) for name in found]
    return Grid("Edit distance over events", "Measure", [Heading("value")], rows, cells)
