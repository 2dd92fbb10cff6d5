"""The parts of a comparison, each with its switches, its tables and its chart."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import cast

from evaluation.reports.comparison import figures, grids
from evaluation.reports.comparison.compared import ComparedResults
from evaluation.reports.comparison.events import advantages
from evaluation.reports.figures import Figure
from evaluation.reports.grid import Grid, Heading, Unit
from evaluation.reports.sections import Switch, View
from evaluation.reports.set_grids import VIEWS
from evaluation.reports.static_images import IMAGE_SUFFIXES, static_image
from evaluation.reports.table_files import NO_NOTES, TABLE_SUFFIXES, Notes, table_file
from evaluation.reports.time_grids import STACKED_ERRORS, STACKED_PARTS


@dataclass(frozen=True)
class ComparisonSection:
    key: str
    heading: Heading
    explanation: str
    switches: Sequence[Switch]
    tables: Callable[[ComparedResults, View], Sequence[Grid]]
    figure: Callable[[ComparedResults, View], Figure] | None = None
    needs_two: bool = False

    @property
    def short_title(self) -> str:
        return "SET" if self.key == "set" else self.key.capitalize()

    @property
    def suffixes(self) -> tuple[str, ...]:
        return TABLE_SUFFIXES + IMAGE_SUFFIXES * bool(self.figure)


def _breakdown(compared: ComparedResults, view: View) -> Grid:
    parts = STACKED_ERRORS if view["breakdown_of"] == "errors" else STACKED_PARTS
    return grids.breakdown(compared, cast(Unit, view["breakdown_unit"]), parts)


def _sets(compared: ComparedResults, view: View) -> list[Grid]:
    """Return each result's table, then the differences."""
    choice = view["set"], cast(Unit, view["set_unit"])
    return [
        *(grids.segment_error_table(each, *choice) for each in compared.results),
        *(grids.set_difference(pair, *choice) for pair in compared.pairs),
    ]


def _shape(key: str) -> Switch:
    return Switch(f"{key}_as", "Show as", {"chart": "Chart", "table": "Table"})


_ALL = (
    ComparisonSection(
        "breakdown",
        Heading("Breakdown"),
        "Where each result is wrong. SEL is where the serious errors end. Click any part for the "
        "moments behind it.",
        [
            Switch("breakdown_of", "Parts", {"errors": "Errors", "all": "All time"}),
            Switch("breakdown_unit", "Unit", {"share": "Per cent", "seconds": "Seconds"}),
            _shape("breakdown"),
        ],
        lambda compared, view: [_breakdown(compared, view)],
        lambda compared, view: figures.breakdown_bars(compared, _breakdown(compared, view)),
    ),
    ComparisonSection(
        "subjects",
        Heading("Spread over subjects"),
        "Each subject (a faint dot in the chart), and their mean with its 95% confidence interval.",
        [_shape("subjects")],
        lambda compared, _: [grids.subject_spread(compared), grids.by_subject(compared)],
        lambda compared, _: figures.subject_dots(compared),
    ),
    ComparisonSection(
        "tests",
        Heading("Paired tests"),
        "Over subjects and over events, never over frames, which are not independent. A p below "
        "0.05 is unlikely to be chance. Holm's p is corrected for the number of pairs.",
        [],
        lambda compared, _: [grids.subject_tests(compared), grids.event_tests(compared)],
        needs_two=True,
    ),
    ComparisonSection(
        "set",
        Heading("Segment Error Tables", "set"),
        "Rows are the prediction and columns the truth. Per cent are of all scored time.",
        [
            Switch("set", "View", {"reduced": "", **VIEWS}),
            Switch(
                "set_unit", "Unit", {"share": "Per cent", "seconds": "Seconds", "count": "Segments"}
            ),
        ],
        _sets,
    ),
    ComparisonSection(
        "activities",
        Heading("F1 by activity", "f1"),
        "Click a score for that activity's errors.",
        [_shape("activities")],
        lambda compared, _: [grids.activity_f1(compared)],
        lambda compared, _: figures.activity_dots(compared, grids.activity_f1(compared)),
    ),
    ComparisonSection(
        "events",
        Heading("Events that only one gets right", "event"),
        "Longest first. An event is right if its activity is predicted for over half its time. "
        "Each picture shows the signal, the truth and the wrong prediction.",
        [],
        lambda compared, _: [each.grid() for pair in compared.pairs for each in advantages(pair)],
        needs_two=True,
    ),
    ComparisonSection(
        "settings",
        Heading("Settings that differ"),
        "A dash marks a setting that the method does not have.",
        [Switch("settings", "Settings", {"shared": "Shared", "all": "With each method's own"})],
        lambda compared, view: [grids.settings(compared, view["settings"] == "all")],
        needs_two=True,
    ),
)
SECTIONS = {section.key: section for section in _ALL}
SWITCHES = [switch for section in _ALL for switch in section.switches]

FILE_NAMES = (
    *(f"comparison.{suffix}" for suffix in TABLE_SUFFIXES),
    *(f"{section.key}.{suffix}" for section in _ALL for suffix in section.suffixes),
)


def complete(view: View) -> View:
    """Give every switch its chosen option, or else its default."""
    return {switch.name: switch.chosen(view) for switch in SWITCHES}


def sections_of(compared: ComparedResults) -> list[ComparisonSection]:
    return [section for section in _ALL if compared.pairs or not section.needs_two]


def comparison_file(
    compared: ComparedResults, name: str, view: View, notes: Notes = NO_NOTES
) -> bytes:
    """Return one of FILE_NAMES: a section's tables or chart, or every table."""
    (key, suffix), view = name.split("."), complete(view)
    if key == "comparison":
        tables = (
            grid for section in sections_of(compared) for grid in section.tables(compared, view)
        )
        return table_file([grids.headline(compared), *tables], suffix, notes)
    section = SECTIONS[key]
    if section.figure and suffix in IMAGE_SUFFIXES:
        return static_image(section.figure(compared, view), suffix, [*notes])
    return table_file(section.tables(compared, view), suffix, notes)
