"""The LaTeX exports compile, whatever the names in them."""

import os
import re
import shutil
import subprocess

import pytest

from evaluation.reports.comparison.compared import ComparedResult, ComparedResults
from evaluation.reports.comparison.sections import comparison_file
from evaluation.reports.files import every_table
from evaluation.reports.grid import Cell, Grid, Heading
from evaluation.reports.latex import _IN_EVERY_ENGINE, latex_tables
from evaluation.reports.study import Study
from evaluation.reports.table_files import Notes, table_file
from evaluation.scoring import pool, score

pytestmark = pytest.mark.skipif(
    not (shutil.which("pdflatex") or os.environ.get("CI")), reason="pdflatex is not installed"
)

NAMES = [
    *("50%_a&b #1", "$x^2$ ~{", r"\input{x}\\", "[1ex] a", "*star", "(lr) b", '<"a|b">', "!`--"),
    *("Gehen üß", "pięć łódź", "«þ»", "e\u0301", "ходьба", "走路", "αβ ≥ 5 µT", "🚶", "a\tb\nc"),
]


def study(shift):
    rows = [(3 * n, 3 * n + 2, name) for n, name in enumerate(NAMES)]
    late = [(start + shift, end + shift, name) for start, end, name in rows]
    return Study.of(pool({f"{name}/t": score(rows[n:], late) for n, name in enumerate(NAMES)}))


@pytest.fixture
def compiled(tmp_path):
    """Compile a document that holds the tables and loads only what they ask for."""

    def compiled(tables):
        (tmp_path / "tables.tex").write_bytes(tables)
        (tmp_path / "paper.tex").write_text(
            r"\documentclass{article}\usepackage{booktabs}"
            r"\begin{document}\listoftables\input{tables}\end{document}"
        )
        for _ in range(2):  # The second pass reads the captions back.
            done = subprocess.run(
                ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-draftmode", "paper"],
                cwd=tmp_path,
                capture_output=True,
                text=True,
                errors="replace",
            )
            assert done.returncode == 0, done.stdout[-1500:]
        log = (tmp_path / "paper.log").read_text(errors="replace")
        assert not re.search("Missing character|Float too large", log)

    return compiled


def test_a_report_and_a_comparison_compile(compiled):
    notes = Notes(f"Filtered to activity {', '.join(NAMES)}.", ["Stale:\n\\end{document}"])
    one, other = study(0.5), study(1.5)
    results = [ComparedResult(1, 0, NAMES[0], one), ComparedResult(2, 1, NAMES[13], other)]
    report = table_file([*every_table(one, {})], "tex", Notes("Filtered to 走_路.", [*notes]))
    compiled(report + comparison_file(ComparedResults(results), "comparison.tex", {}))


def test_every_letter_that_is_written_as_it_is_compiles(compiled):
    grid = Grid("".join(sorted(_IN_EVERY_ENGINE)), "", [Heading("a")], [], [])
    assert "ifdefined" not in latex_tables([grid])
    compiled(latex_tables([grid]).encode())


def test_a_table_of_thousands_of_rows_is_continued(compiled):
    rows = [Heading(f"trial {number}") for number in range(2500)]
    tables = latex_tables([Grid("Long", "", [Heading("a")], rows, [[Cell(1, "count")]] * 2500)])
    assert tables.count("trial ") == 2500
    compiled(tables.encode())
