"""A score as plain text."""

import textwrap
from itertools import zip_longest

from evaluation.reports import event_grids, measure_grids, set_grids, time_grids
from evaluation.reports.grid import Cell, Grid, Heading, counted, show
from evaluation.reports.sentences import sentences
from evaluation.reports.study import Study
from evaluation.scoring import Score

_WIDTH = 100


def as_text(score: Score, edit_distance: bool = False) -> str:
    study = Study.of(score)
    headline = [
        f"{Heading.of(name).text} {show(study.document[name], unit)}"
        for name, unit in measure_grids.HEADLINE_UNITS.items()
        if study.document[name] is not None
    ]
    scope = f"{show(score.duration, 'seconds')} in {counted(len(score.trials), 'trial')}"
    if score.per_class:
        scope += ", each class against its absence"
    said = [textwrap.fill(_printable(each.text), _WIDTH) for each in sentences(study)]
    grids = main_grids(study) if score.duration_us else []
    if edit_distance and not score.per_class:
        grids.append(measure_grids.edit_distance(study))
    blocks = [" | ".join([*headline, scope]), "\n".join(said), *map(grid_text, grids)]
    return "\n\n".join(block for block in blocks if block)


def main_grids(study: Study) -> list[Grid]:
    """Return the tables for a first look."""
    by_class = [measure_grids.class_measures(study), event_grids.event_counts(study)]
    if study.score.per_class:
        return by_class
    units = time_grids.breakdown(study, unit="seconds"), time_grids.breakdown(study, unit="share")
    cells: list[tuple[Cell | None, ...]] = list(zip(*(g.cells[0] for g in units), strict=True))
    parts = Grid("Breakdown", "", [Heading("time"), Heading("share")], units[0].columns, cells)
    return [parts, set_grids.segment_error_table(study), *by_class]


def grid_text(grid: Grid) -> str:
    groups = [column.group for column in grid.columns]
    rows = [[grid.corner, *(column.text for column in grid.columns)]]
    rows += [
        [_printable(str(row)), *(str(cell) if cell else "" for cell in cells)]
        for row, cells in zip(grid.rows, grid.cells, strict=True)
    ]
    first, *widths = [max(map(len, column)) + 2 for column in zip_longest(*rows, fillvalue="")]
    lines = [row[0].ljust(first) + "".join(map(str.rjust, row[1:], widths)) for row in rows]
    if any(groups):
        spans = {g: sum(w for w, o in zip(widths, groups, strict=True) if o == g) for g in groups}
        lines.insert(0, " " * first + "".join(f"  {g}".ljust(span) for g, span in spans.items()))
    return "\n".join([grid.title, *(f"  {line}".rstrip() for line in lines)])


def _printable(text: str) -> str:
    """Keep a name in a file from steering the terminal."""
    return "".join(each if each.isprintable() else repr(each)[1:-1] for each in text)
