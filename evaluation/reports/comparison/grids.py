"""A comparison's tables."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from annotations.core.names import name_key
from evaluation.reports import set_grids, time_grids
from evaluation.reports.comparison.cells import Difference, PValue
from evaluation.reports.comparison.compared import ComparedResult, ComparedResults, ResultPair, less
from evaluation.reports.grid import Cell, Grid, Heading, Unit
from evaluation.reports.measure_grids import HEADLINE_UNITS
from evaluation.scoring.selection import Selection
from evaluation.scoring.statistics import spread

_INTERVAL = [Heading(end, group="95% interval") for end in ("from", "to")]


def _results(contest: ComparedResults) -> list[Heading]:
    return [Heading(str(each)) for each in contest.contenders]


def _owned(contender: ComparedResult, cells: Iterable[Cell | None]) -> list[Cell | None]:
    """Make each cell say which result its moments belong to."""
    return [c._replace(pick=contender.own(c.pick)) if c and c.pick else c for c in cells]


def headline(contest: ComparedResults) -> Grid:
    cells = [
        [
            *(Cell(each.headline[name], unit) for name, unit in HEADLINE_UNITS.items()),
            Cell(each.study.score.duration, "seconds"),
            Cell(len(each.scored_us), "count"),
        ]
        for each in contest.contenders
    ]
    columns = [*map(Heading.of, HEADLINE_UNITS), Heading("scored time"), Heading("trials")]
    return Grid("Headline scores", "Result", columns, _results(contest), cells)


def breakdown(contest: ComparedResults, unit: Unit, parts: Sequence[str]) -> Grid:
    own = [time_grids.breakdown(each.study, (), unit, parts) for each in contest.contenders]
    cells = [_owned(c, grid.cells[0]) for c, grid in zip(contest.contenders, own, strict=True)]
    return Grid("Breakdown", "Result", own[0].columns, _results(contest), cells)


def activity_f1(contest: ComparedResults) -> Grid:
    """An activity's cell lists the errors that count to it."""
    measures = [each.study.document["classes"] for each in contest.contenders]
    spellings = {name_key(name): name for classes in reversed(measures) for name in classes}
    scores = [{name_key(name): row["f1"] for name, row in each.items()} for each in measures]
    cells = [
        [
            Cell(f1.get(key), "ratio", each.own(Selection(part="error", of_activity=name)))
            for each, f1 in zip(contest.contenders, scores, strict=True)
        ]
        for key, name in sorted(spellings.items())
    ]
    rows = [Heading(name) for _, name in sorted(spellings.items())]
    return Grid("F1 by activity", "Activity", _results(contest), rows, cells)


def segment_error_table(contender: ComparedResult, view: str, unit: Unit) -> Grid:
    grid = set_grids.segment_error_table(contender.study, view, unit)
    cells = [_owned(contender, row) for row in grid.cells]
    return replace(grid, title=f"{grid.title}, {contender}", cells=cells)


def set_difference(duel: ResultPair, view: str, unit: Unit) -> Grid:
    """Subtract cell by cell. A pair of classes that only one side confuses is 0 on the other."""
    sides = duel.reference, duel.other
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
    title = f"{first.title}, {duel}"
    return Grid(title, first.corner, first.columns, order, cells_in_order, heat=True)


def subject_spread(contest: ComparedResults) -> Grid:
    rows, cells = [], []
    for name, unit in HEADLINE_UNITS.items():
        for each in contest.contenders:
            found = spread(each.by_subject[name].values())
            rows.append(Heading(str(each), group=Heading.of(name).text))
            values = [Cell(value, unit) for value in (found.mean, found.low, found.high)]
            cells.append([*values, Cell(found.count, "count")])
    columns = [Heading("mean"), *_INTERVAL, Heading("subjects")]
    return Grid("Spread over subjects", "Result", columns, rows, cells)


def by_subject(contest: ComparedResults) -> Grid:
    pairs = [(name, each) for name in HEADLINE_UNITS for each in contest.contenders]
    subjects = sorted({subject for name, each in pairs for subject in each.by_subject[name]})
    cells = [
        [Cell(each.by_subject[name].get(subject), HEADLINE_UNITS[name]) for name, each in pairs]
        for subject in subjects
    ]
    columns = [Heading(each.letter, group=Heading.of(name).text) for name, each in pairs]
    return Grid("Each subject", "Subject", columns, [*map(Heading, subjects)], cells)


def subject_tests(contest: ComparedResults) -> Grid:
    rows, cells = [], []
    for duel in contest.duels:
        for name, unit in HEADLINE_UNITS.items():
            test = duel.over_subjects[name]
            found = test.difference
            rows.append(Heading.of(name, str(duel)))
            cells.append(
                [
                    *(Difference(value, unit) for value in (found.mean, found.low, found.high)),
                    Cell(found.count, "count"),
                    *(PValue(p, "ratio") for p in (test.t_test_p, test.wilcoxon_p)),
                ]
            )
    tests = [Heading(test, group="p") for test in ("t-test", "Wilcoxon")]
    columns = [Heading("mean"), *_INTERVAL, Heading("subjects"), *tests]
    return Grid("Paired over subjects", "Difference", columns, rows, cells)


def event_tests(contest: ComparedResults) -> Grid:
    cells = []
    for test in (duel.over_events for duel in contest.duels):
        counts = test.both_right, len(test.only_first), len(test.only_second), test.both_wrong
        cells.append([*(Cell(count, "count") for count in counts), PValue(test.p, "ratio")])
    outcomes = ("both", "only A", "only the other", "neither")
    columns = [*(Heading(each, group="Events got right by") for each in outcomes), Heading("p")]
    rows = [Heading(f"A and {duel.other.letter}") for duel in contest.duels]
    return Grid("McNemar's test over events", "Pair", columns, rows, cells)


def settings_that_differ(
    contest: ComparedResults, unshared: bool = False
) -> dict[str, list[str | None]]:
    """Return each result's value by name, None where it has no such setting.

    `unshared` adds those that some results lack, as when their methods differ.
    """

    def values(of: Callable[[ComparedResult], Mapping[str, str]]) -> dict[str, list[str | None]]:
        names = dict.fromkeys(name for each in contest.contenders for name in of(each))
        return {name: [of(each).get(name) for each in contest.contenders] for name in names}

    setups, parameters = values(lambda each: each.setup), values(lambda each: each.parameters)
    differing = {
        name: row
        for name, row in (parameters | setups).items()
        if len(set(row) if unshared else set(row) - {None}) > 1
    }
    return {name: differing[name] for name in setups | parameters if name in differing}


def settings(contest: ComparedResults, unshared: bool = False) -> Grid:
    found = settings_that_differ(contest, unshared)
    cells = [
        [Cell(None, "count") if text is None else Cell.of_text(text or "(none)") for text in row]
        for row in found.values()
    ]
    return Grid("What differs", "Setting", _results(contest), [*map(Heading, found)], cells)
