import re
from pathlib import Path

import pytest

from evaluation.reports import event_grids, measure_grids, palette, time_grids
from evaluation.reports.figures import breakdown_bars
from evaluation.reports.glossary import TERMS
from evaluation.reports.listing import listing
from evaluation.reports.markup import Markup
from evaluation.reports.sections import SECTIONS
from evaluation.reports.sentences import sentences
from evaluation.reports.set_grids import VIEWS, segment_error_table
from evaluation.reports.strips import strips
from evaluation.reports.study import Study
from evaluation.scoring import pool, score
from evaluation.scoring.selection import Selection, select_rows
from evaluation.scoring.terms import CELLS, PARTS, PREDICTED_OUTCOMES, TRUTH_OUTCOMES
from tests.evaluation.scoring.examples import noisy_frames, sketched

ODD_NAMES = ["<b>x</b>", "=1+1", "50%_a&b", "</script>%{x}"]


@pytest.fixture(scope="module")
def study():
    names = ["s1/a", "s1/b", "s2/a"]
    return Study.of(pool({name: sketched(*noisy_frames(n)) for n, name in enumerate(names)}))


def every_grid(study):
    for by in ("activity", "subject", "trial"):
        yield time_grids.breakdown(study, time_grids.breakdown_rows(study, by), "seconds")
    for view in VIEWS:
        yield segment_error_table(study, view, "seconds")
        yield segment_error_table(study, view, "count")
    yield from (time_grids.confusion(study), time_grids.class_errors(study))
    yield from (event_grids.event_counts(study), event_grids.offset_bins(study))
    yield measure_grids.class_measures(study)


@pytest.mark.parametrize("filters", [{}, {"subjects": ["s1"], "activities": ["a", "NULL"]}])
def test_the_list_behind_every_cell_adds_up_to_it(study, filters):
    study = study.filtered(**filters)
    cells = [
        c for grid in every_grid(study) for row in grid.cells for c in row if c and c.selection
    ]
    assert len(cells) > 400
    for cell in cells:
        found = listing(study, cell.selection, limit=1)
        assert (found.count if cell.unit == "count" else found.length_us / 1e6) == cell.value


@pytest.mark.parametrize("by", ["activity", "subject", "trial"])
def test_the_rows_of_a_breakdown_add_up_to_the_overall_errors(study, by):
    overall, *rows = time_grids.breakdown(
        study, time_grids.breakdown_rows(study, by), "seconds"
    ).cells
    assert sum(row[-1].value for row in rows) == overall[-1].value > 0


def test_the_sentences_name_the_costliest_activity_and_kind():
    said = sentences(Study.of(sketched("aa...aa.bbbb", "aaaaaaa.bbb.")))
    assert [sentence.text for sentence in said[:2]] == [
        "Of 12.0 s, 8.3% goes to shifted boundaries and 25.0% to serious errors.",
        "The costliest error is merge of “a”: 3.00 s in 1 segment, 75.0% of all wrong time.",
    ]
    assert said[1].selection == Selection(part="merge", of_activity="a")


def test_each_sketch_shows_what_the_scorer_means_by_its_term():
    selections = {part: Selection(part=part) for part in PARTS} | {
        cell: Selection(cell=cell) for cell in CELLS
    }
    selections |= {
        kind: Selection(class_time=kind) for kind in TERMS if kind.endswith(("_start", "_end"))
    }
    selections |= {
        event_grids.outcome_term(o): Selection(truth_event=o) for o in TRUTH_OUTCOMES[1:]
    }
    selections |= {
        event_grids.outcome_term(o): Selection(predicted_event=o) for o in PREDICTED_OUTCOMES[1:]
    }
    selections |= {"serious_error_level": Selection(part="serious"), "set": Selection(part="error")}
    selections |= {block: Selection(block=block) for block in ("false_positive", "false_negative")}
    selections["shifted_boundary"] = Selection(part="substitution", cell="OU")
    for key, selection in selections.items():
        truth, prediction, marks = TERMS[key].sketch.split()
        rows = select_rows(sketched(truth, prediction), selection)
        frames = [
            ((rows.start_us <= n * 1e6) & (n * 1e6 < rows.end_us)).any() for n in range(len(marks))
        ]
        assert "".join(".x"[int(marked)] for marked in frames) == marks, key


def test_the_stylesheet_has_the_same_colours():
    tokens = (Path(__file__).parents[3] / "static/web/tokens.css").read_text()
    for kind, colour in palette.KINDS.items():
        assert f"{palette.token(kind)}: {colour};" in tokens


def test_names_stay_text_in_pages_figures_and_notebooks():
    rows = [(2 * n, 2 * n + 1, name) for n, name in enumerate(ODD_NAMES)]
    odd = pool(
        {"<b>s</b>/t": score(rows, [(start + 0.5, end + 1.5, name) for start, end, name in rows])}
    )
    markup = Markup(Study.of(odd))
    views = [
        {f"{s.key}_as": shape, "set": "multi-class"}
        for s in SECTIONS
        for shape in ("chart", "table")
    ]
    html = markup.summary() + "".join(markup.section(s, view) for s in SECTIONS for view in views)
    charts = str([figure.to_dict() for figure in odd.figures(by="trial").values()])
    for text in html, charts, odd._repr_html_():
        assert "&lt;b&gt;x&lt;/b&gt;" in text
        assert not re.search(r"<b>[xs]|</script>%", text)
    assert "&gt;%{x}" not in charts


def test_a_crowded_trial_is_thinned_for_its_strips():
    starts = range(0, 40_000, 2)
    crowded = score([(s, s + 1, "a") for s in starts], [(s + 0.3, s + 1.4, "a") for s in starts])
    assert 0 < sum(len(trace["x"]) for trace in strips(Study.of(crowded), [0])["data"]) <= 3000


@pytest.mark.parametrize(
    "edge_case",
    [score([], []), score([], [], 5), score([(0, 1, "a")], [], overlap="per-class"), pool([])],
    ids=["no time", "only NULL", "per class", "no trials"],
)
def test_a_score_with_little_in_it_still_shows(edge_case):
    assert " s in " in repr(edge_case)
    assert "<table" in edge_case._repr_html_()
    assert "events" in edge_case.figures()
    assert "Event analysis" in edge_case.to_html()


def test_shifted_boundaries_between_activities_are_their_own_part_of_substitution():
    study = Study.of(sketched("aaaabbbbcc", "aaaaaabbbb"))
    document = study.document
    assert document["substitution"] == {"shifted_boundary": 2, "other": 2}
    assert (document["time"]["substitution"], document["serious_error_level"]) == (4, 0.4)
    assert [sentence.text for sentence in sentences(study)[:2]] == [
        "Of 10.0 s, 20.0% goes to shifted boundaries and 20.0% to other errors. Shifts between two "
        "activities (20.0%) are substitution, and so count in the serious error level.",
        "The costliest error is substitution of “b”, mostly at shifted boundaries: 2.00 s in "
        "1 segment, 50.0% of all wrong time.",
    ]
    grid = time_grids.breakdown(study, time_grids.breakdown_rows(study, "activity"), "seconds")
    assert [[cell.value for cell in row[:2]] for row in grid.cells] == [
        [4, 2],
        [0, 0],
        [2, 2],
        [2, 0],
    ]
    assert breakdown_bars(grid)["layout"]["xaxis"]["range"] == [0, 10]


@pytest.mark.parametrize(("chosen", "rows"), [(["a"], ["a"]), (["NULL"], [])])
def test_activities_that_a_filter_leaves_out_have_no_bar(chosen, rows):
    study = Study.of(sketched("aaaabbbb..", "aaaaabb...")).filtered(activities=chosen)
    assert [row.name for row in time_grids.breakdown_rows(study, "activity")] == rows


def test_what_a_filter_leaves_of_other_activities_is_no_ratios_whole():
    study = Study.of(sketched("aaaabbbb", "aaaaabbb")).filtered(activities=["a"])
    assert (study.document["correct_recall"], study.document["correct_precision"]) == (1, 0.8)
    chosen, other, _ = time_grids.confusion(study, "share").cells
    assert (chosen[0].value, {cell.value for cell in other}) == (1, {None})
