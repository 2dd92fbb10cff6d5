import csv
import html
import io
import re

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
