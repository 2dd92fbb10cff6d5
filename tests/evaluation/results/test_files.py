import csv
import html
import io
import re

import openpyxl
import pytest

from evaluation.results.services.files import FILE_NAMES
from evaluation.results.services.storage import save_result
from tests.evaluation.results.examples import outcome
from tests.factories import make_trial

OPENINGS = {
    "csv": b"\xef\xbb\xbf",
    "xlsx": b"PK",
    "tex": b"% Needs",
    "svg": b"<?xml",
    "png": b"\x89PNG",
    "pdf": b"%PDF",
    "html": b"<!doctype html>",
}


@pytest.fixture
def download(result, as_owner):
    def get(name, of=result, **query):
        return as_owner.get(f"/api/v1/results/{of.pk}/files/{name}", query, HTTP_ACCEPT="text/csv")

    return get


def rows_of(reply):
    return list(csv.reader(io.StringIO(reply.getvalue().decode("utf-8-sig"))))


def test_the_page_offers_every_file_and_each_is_of_its_kind(result, as_owner):
    page = as_owner.get(f"/results/{result.pk}/?part=error").text
    links = re.findall(r'href="(/api/v1/results/\d+/files/([\w.]+)[^"]*)"', page)
    assert sorted(name for _, name in links) == sorted(FILE_NAMES)
    for address, name in links:
        reply = as_owner.get(html.unescape(address))
        assert reply.getvalue().startswith(OPENINGS[name.split(".")[1]]), name
        assert reply["Content-Disposition"] == f'attachment; filename="workshop-run-{name}"'


def test_a_file_follows_the_filters_and_switches(download):
    def merges(**query):
        return rows_of(download("set.csv", **query))[3][-1]

    assert (merges(), merges(subject="s1"), merges(set_unit="count")) == ("2.0", "1.0", "2")
    assert [row[0] for row in rows_of(download("list.csv", part="merge"))[1:]] == ["s1/t1", "s2/t1"]


def test_every_file_states_its_filters(download, first_trial):
    stated = "Filtered to trial s1/t1; activity saw."
    for name in ("report.csv", "set.csv", "list.csv", "set.tex", "breakdown.svg"):
        reply = download(name, trial=first_trial.pk, activity="saw")
        assert stated in reply.getvalue().decode(), name
        assert f"filtered-{name}" in reply["Content-Disposition"]
        assert "Filtered" not in download(name).getvalue().decode()
    book = download("set.xlsx", trial=first_trial.pk, activity="saw").getvalue()
    assert openpyxl.load_workbook(io.BytesIO(book)).worksheets[-1]["A2"].value == stated


def test_the_predictions_follow_the_filters(result, as_owner):
    address = f"/api/v1/results/{result.pk}/predictions/"
    assert rows_of(as_owner.get(address))[0] == ["subject", "trial", "start", "end", "label"]
    _, *rows = rows_of(as_owner.get(address, {"subject": "s2", "activity": "drill"}))
    stated = "Filtered to subject s2; activity drill."
    assert rows == [["s2", "t1", *times, "drill", stated] for times in (("8", "9"), ("11", "12"))]


def test_the_report_says_what_it_leaves_out(download, result, first_trial):
    missing = outcome(make_trial(first_trial.project, "<i>s3/t1"), None)
    partial = save_result(result.experiment, [outcome(first_trial), missing], "partial")
    report = download("report.html", partial, activity="saw").getvalue().decode()
    assert "Filtered to activity saw." in report
    assert "No prediction, so not scored: &lt;i&gt;s3/t1." in report


def test_what_cannot_be_exported_is_refused(download):
    assert download("strips.csv").status_code == 404
    assert download("set.csv", set="huge").status_code == 400
    assert "nothing to export" in download("set.svg", subject="nobody").json()["detail"]
