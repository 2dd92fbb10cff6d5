"""A report, or one section of it, as a file to take away."""

from collections.abc import Iterator

from annotations.core.time import US_PER_S
from evaluation.reports.grid import Cell, Grid, Heading
from evaluation.reports.listing import listing
from evaluation.reports.measure_grids import headline
from evaluation.reports.sections import SECTIONS, Section, View, sections_of
from evaluation.reports.static_images import IMAGE_SUFFIXES, static_image
from evaluation.reports.study import Study
from evaluation.reports.table_files import NO_NOTES, TABLE_SUFFIXES, Notes, table_file
from evaluation.scoring.selection import Selection


def suffixes_of(section: Section) -> tuple[str, ...]:
    return TABLE_SUFFIXES * section.has_tables + IMAGE_SUFFIXES * section.has_figure


def section_file(study: Study, key: str, suffix: str, view: View, notes: Notes = NO_NOTES) -> bytes:
    """Return a section's tables with all their rows, or its figure as the page shows it."""
    section = next(each for each in SECTIONS if each.key == key)
    if suffix in IMAGE_SUFFIXES:
        return static_image(section.figure(study, view), suffix, [*notes])
    return table_file(section.tables(study, view), suffix, notes)


def every_table(study: Study, view: View) -> Iterator[Grid]:
    """Yield each table of the report once, in the units that `view` chooses."""
    yield headline(study)
    for section in sections_of(study):
        arrangements = [
            {switch.name: option}
            for switch in section.switches
            if switch.changes_rows
            for option in switch.options
        ]
        for arrangement in arrangements or [{}]:
            yield from section.tables(study, {**view, **arrangement})


def list_table(study: Study, selection: Selection, order: str) -> Grid:
    """Return all the segments or events behind a number."""
    found = listing(study, selection, order, limit=len(study.score.segments))
    cells = [
        [
            *(Cell(time / US_PER_S, "seconds") for time in (each.start_us, each.end_us)),
            *(
                Cell.of_text(text or "")
                for text in (each.truth, each.predicted, each.term, each.cell)
            ),
        ]
        for each in found.moments
    ]
    columns = [*map(Heading, ("start", "end", "truth", "prediction", "kind", "SET cell"))]
    rows = [Heading(each.trial.title) for each in found.moments]
    return Grid(found.title, "trial", columns, rows, cells)
