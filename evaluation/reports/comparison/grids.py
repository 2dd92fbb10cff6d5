"""A comparison's tables."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from annotations.core.names import name_key
from evaluation.reports import set_grids, time_grids
from evaluation.reports.comparison.cells import Difference, PValue
from evaluation.reports.comparison.compared import ComparedResult, ComparedResults, ResultPair, less
from evaluation.reports.grid import Cell, Grid, Heading, Unit
from evaluation.reports.measure_grids import HEADLINE_UNITS
from evaluation.scoring.groups import headline_spread
from evaluation.scoring.selection import Selection

_INTERVAL = [Heading(end, group="95% interval") for end in ("from", "to")]
_P_VALUES = ("p", "Holm's p")


def _results(compared: ComparedResults) -> list[Heading]:
    return [Heading(str(each)) for each in compared.results]


def _owned(result: ComparedResult, cells: Iterable[Cell | None]) -> list[Cell | None]:
    """Make each cell say which result its moments belong to."""
    return [
        c._replace(selection=result.own(c.selection)) if c and c.selection else c for c in cells
    ]


def headline(compared: ComparedResults) -> Grid:
    cells = [
        [
            *(Cell(each.headline[name], unit) for name, unit in HEADLINE_UNITS.items()),
            Cell(each.study.score.duration, "seconds"),
            Cell(len(each.scored_us), "count"),
        ]
        for each in compared.results
    ]
    columns = [*map(Heading.of, HEADLINE_UNITS), Heading("scored time"), Heading("trials")]
    return Grid("Headline scores", "Result", columns, _results(compared), cells)


def breakdown(compared: ComparedResults, unit: Unit, parts: Sequence[str]) -> Grid:
    own = [time_grids.breakdown(each.study, (), unit, parts) for each in compared.results]
    cells = [_owned(c, grid.cells[0]) for c, grid in zip(compared.results, own, strict=True)]
    return Grid("Breakdown", "Result", own[0].columns, _results(compared), cells)


def activity_f1(compared: ComparedResults) -> Grid:
    """An activity's cell lists the errors that count to it."""
    measures = [each.study.document["classes"] for each in compared.results]
    spellings = {name_key(name): name for classes in reversed(measures) for name in classes}
    scores = [{name_key(name): row["f1"] for name, row in each.items()} for each in measures]
    cells = [
        [
            Cell(f1.get(key), "ratio", each.own(Selection(part="error", of_activity=name)))
            for each, f1 in zip(compared.results, scores, strict=True)
        ]
        for key, name in sorted(spellings.items())
    ]
    rows = [Heading(name) for _, name in sorted(spellings.items())]
    return Grid("F1 by activity", "Activity", _results(compared), rows, cells)


def segment_error_table(result: ComparedResult, view: str, unit: Unit) -> Grid:
    grid = set_grids.segment_error_table(result.study, view, unit)
    cells = [_owned(result, row) for row in grid.cells]
    return replace(grid, title=f"{grid.title}, {result}", cells=cells)


def set_difference(pair: ResultPair, view: str, unit: Unit) -> Grid:
    """Subtract cell by cell. A pair of classes that only one side confuses is 0 on the other."""
    sides = pair.reference, pair.other
    first, second = (set_grids.segment_error_table(each.study, view, unit) for each in sides)
    before, after = (dict(zip(grid.rows, grid.cells, strict=True)) for grid in (first, second))
    rows = {}
    for heading, cells in (before | after).items():
        nothing = [cell and cell._replace(value=0) for cell in cells]
        pairs = zip(before.get(heading, nothing), after.get(heading, nothing), strict=True)
        rows[heading] = [
            Difference(less(now.value, then.value), unit, term=now.term) if now and then else None
            for then, now in pairs
        ]
    order = list(rows)
    if view == "multi-class":
        order.sort(key=lambda row: -sum(abs(cell.value or 0) for cell in rows[row] if cell))
    cells_in_order = [rows[heading] for heading in order]
    title = f"{first.title}, {pair}"
    return Grid(title, first.corner, first.columns, order, cells_in_order, heat=True)


def subject_spread(compared: ComparedResults) -> Grid:
    rows, cells = [], []
    for name, unit in HEADLINE_UNITS.items():
        for each in compared.results:
            found = headline_spread(each.by_subject[name])
            rows.append(Heading(str(each), group=Heading.of(name).text))
            values = [Cell(value, unit) for value in (found.mean, found.low, found.high)]
            cells.append([*values, Cell(found.count, "count")])
    columns = [Heading("mean"), *_INTERVAL, Heading("subjects")]
    return Grid("Spread over subjects", "Result", columns, rows, cells)


def by_subject(compared: ComparedResults) -> Grid:
    pairs = [(name, each) for name in HEADLINE_UNITS for each in compared.results]
    subjects = sorted({subject for name, each in pairs for subject in each.by_subject[name]})
    cells = [
        [Cell(each.by_subject[name].get(subject), HEADLINE_UNITS[name]) for name, each in pairs]
        for subject in subjects
    ]
    columns = [Heading(each.letter, group=Heading.of(name).text) for name, each in pairs]
    return Grid("Each subject", "Subject", columns, [*map(Heading, subjects)], cells)


def subject_tests(compared: ComparedResults) -> Grid:
    rows, cells = [], []
    for pair in compared.pairs:
        for name, unit in HEADLINE_UNITS.items():
            test = pair.over_subjects[name]
            found = test.difference
            rows.append(Heading.of(name, str(pair)))
            cells.append(
                [
                    *(Difference(value, unit) for value in (found.mean, found.low, found.high)),
                    Cell(found.count, "count"),
                    *(PValue(p, "ratio") for p in (test.t_test_p, test.wilcoxon_p)),
                    *(PValue(p, "ratio") for p in compared.corrected_over_subjects(pair, name)),
                ]
            )
    tests = [Heading(test, group=p) for p in _P_VALUES for test in ("t-test", "Wilcoxon")]
    columns = [Heading("mean"), *_INTERVAL, Heading("subjects"), *tests]
    return Grid("Paired over subjects", "Difference", columns, rows, cells)


def event_tests(compared: ComparedResults) -> Grid:
    cells = []
    for pair in compared.pairs:
        test = pair.over_events
        p_values = [PValue(p, "ratio") for p in (test.p, compared.corrected_over_events(pair))]
        counts = test.both_right, len(test.only_first), len(test.only_second), test.both_wrong
        cells.append([*(Cell(count, "count") for count in counts), *p_values])
    outcomes = ("both", "only A", "only the other", "neither")
    columns = [Heading(each, group="Events got right by") for each in outcomes]
    columns += map(Heading, _P_VALUES)
    rows = [Heading(f"A and {pair.other.letter}") for pair in compared.pairs]
    return Grid("McNemar's test over events", "Pair", columns, rows, cells)


def settings_that_differ(
    compared: ComparedResults, unshared: bool = False
) -> dict[str, list[str | None]]:
    """Return each result's value by name, None where it has no such setting.

    `unshared` adds those that some results lack, as when their methods differ.
    """

    def values(of: Callable[[ComparedResult], Mapping[str, str]]) -> dict[str, list[str | None]]:
        names = dict.fromkeys(name for each in compared.results for name in of(each))
        return {name: [of(each).get(name) for each in compared.results] for name in names}

    setups, parameters = values(lambda each: each.setup), values(lambda each: each.parameters)
    differing = {
        name: row
        for name, row in (parameters | setups).items()
        if len(set(row) if unshared else set(row) - {None}) > 1
    }
    return {name: differing[name] for name in setups | parameters if name in differing}


def settings(compared: ComparedResults, unshared: bool = False) -> Grid:
    found = settings_that_differ(compared, unshared)
    cells = [
        [Cell(None, "count") if text is None else Cell.of_text(text or "(none)") for text in row]
        for row in found.values()
    ]
    return Grid("What differs", "Setting", _results(compared), [*map(Heading, found)], cells)
