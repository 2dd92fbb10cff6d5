import csv
import io
import re

import numpy as np
import openpyxl
import pytest
from defusedxml import ElementTree
from matplotlib.colors import to_rgb
from matplotlib.image import imread

from evaluation.reports.files import every_table, list_table, section_file
from evaluation.reports.grid import Cell, Grid, Heading
from evaluation.reports.palette import KINDS
from evaluation.reports.sections import SECTIONS
from evaluation.reports.study import Study
from evaluation.reports.table_files import table_file
from evaluation.scoring import pool, score
from evaluation.scoring.selection import Selection
from tests.evaluation.scoring.examples import sketched

ODD_NAMES = ["<b>x</b>", "=1+1", "50%_a&b", "_$x$", "<r>&</r>", "[\\y]"]
FIGURES = [section.key for section in SECTIONS if section.has_figure]


@pytest.fixture(scope="module")
def odd():
    rows = [(2 * n, 2 * n + 1, name) for n, name in enumerate(ODD_NAMES)]
    late = [(start + 0.5, end + 1.25, name) for start, end, name in rows]
    return Study.of(pool({"@subject/t": score(rows, late)}))


def csv_rows(content):
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))


def test_a_table_is_bare_numbers_with_their_unit_above():
    content = section_file(Study.of(sketched("aa..b", "a...a")), "confusion", "csv", {})
    header, *rows = csv_rows(content)
    assert header[1:] == ["a (s)", "b (s)", "NULL (s)"]
    assert [[*map(float, row[1:])] for row in rows] == [[1, 0, 1], [1, 0, 0], [0, 0, 2]]


def test_a_table_has_the_rows_of_every_page():
    many = Study.of(pool([sketched("a.", "aa")] * 60))
    assert len(csv_rows(section_file(many, "breakdown", "csv", {"by": "trial"}))) == 2 + 60


def test_all_tables_holds_each_view_once(odd):
    titles = [grid.title for grid in every_table(odd, {})]
    assert len(titles) == len(set(titles))
    assert {"Breakdown by trial", "Segment Error Table, full", "Event counts"} <= set(titles)


def test_a_list_is_written_whole():
    table = list_table(Study.of(sketched("a.a" * 30, "aaa" * 30)), Selection(part="merge"), "time")
    rows = csv_rows(table_file([table], "csv"))
    assert (len(rows), rows[1][1:]) == (31, ["1.0", "2.0", "NULL", "a", "merge", "MD"])


def test_no_csv_cell_is_a_formula(odd):
    tables = [*every_table(odd, {}), list_table(odd, Selection(part="error"), "time")]
    cells = {cell for row in csv_rows(table_file(tables, "csv")) for cell in row}
    assert {"'=1+1", "<b>x</b>", "50%_a&b", "'@subject"} <= cells
    assert not [cell for cell in cells if re.match(r"[=@]|[+-].*[a-z]", cell)]


def test_a_workbook_holds_names_as_text_and_numbers_as_numbers(odd):
    words = Grid("=a/b'", "", [Heading("value")], [Heading("name")], [[Cell.of_text("=2+2")]])
    book = openpyxl.load_workbook(io.BytesIO(table_file([*every_table(odd, {}), words], "xlsx")))
    types = {cell.value: cell.data_type for sheet in book for row in sheet for cell in row}
    assert {types[name] for name in (*ODD_NAMES, "=2+2")} == {"s"}
    accuracy = book.worksheets[0]["B2"]
    assert (accuracy.value, accuracy.number_format) == (pytest.approx(odd.score.accuracy), "0.0%")


def test_latex_escapes_names_and_keeps_every_row_as_wide_as_its_table(odd):
    text = table_file([*every_table(odd, {})], "tex").decode()
    for escaped in (
        r"\textless{}b\textgreater{}x",
        r"50\%\_a\&b",
        r"\_\$x\$",
        r"{[}\textbackslash{}y]",
    ):
        assert escaped in text
    assert not re.search(r"[→↓′]|(?<!\\)[%_]", text.partition("\n")[2])
    tables = re.findall(r"tabular}{(\w+)}(.*?)\\end", text, re.DOTALL)
    assert len(tables) > 10
    for columns, body in tables:
        for row in body.split("\\\\\n")[:-1]:
            spanned = sum(int(size) - 1 for size in re.findall(r"multicolumn{(\d+)}", row))
            assert len(re.split(r"(?<!\\)&", row)) + spanned == len(columns)


@pytest.mark.parametrize("key", ["breakdown", "activities", "confusion", "strips"])
def test_names_are_text_in_an_svg(odd, key):
    drawing = ElementTree.fromstring(section_file(odd, key, "svg", {}))
    assert set(ODD_NAMES) <= {text.text for text in drawing.iterfind(".//{*}text")}


def test_the_bars_of_a_png_are_as_long_as_their_time():
    study = Study.of(sketched("a...a.b.", "aaaaa..."))
    pixels = imread(io.BytesIO(section_file(study, "breakdown", "png", {})))[..., :3]
    longest = {
        kind: (np.abs(pixels - to_rgb(KINDS[kind])).max(axis=2) < 0.01).sum(axis=1).max()
        for kind in ("merge", "deletion")
    }
    # Merge takes 3 of a's 5 seconds, and deletion all of b's one.
    assert longest["merge"] / longest["deletion"] == pytest.approx(0.6, abs=0.01)


@pytest.mark.parametrize("key", FIGURES)
def test_a_score_of_only_null_still_has_its_figures(key):
    content = section_file(Study.of(score([], [], 5)), key, "svg", {"set": "multi-class"})
    assert ElementTree.fromstring(content).tag.endswith("svg")
