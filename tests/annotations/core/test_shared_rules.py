"""Sensor tables, label files and the scorer follow one rule wherever they meet one question."""

from datetime import UTC, datetime

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from annotations.labels.files import parse_labels
from annotations.labels.label import Label
from annotations.labels.overlap import resolve_overlaps
from annotations.signals.readers import read_file
from evaluation.scoring import score

rows = st.tuples(st.integers(0, 30), st.integers(1, 12), st.sampled_from("abc"))
overlapping = st.lists(rows.map(lambda r: (r[0], r[0] + r[1], r[2])), min_size=1, max_size=8)


def read_table(tmp_path, header, lines):
    (tmp_path / "log.csv").write_text("\n".join([header, *lines]) + "\n")
    return read_file(tmp_path / "log.csv", tmp_path / "read").streams[0]


@settings(derandomize=True, deadline=None)
@given(overlapping, st.sampled_from(["first", "last"]))
@example([(0, 10, "a"), (5, 20, "b"), (8, 15, "a")], "first")
def test_importing_and_scoring_settle_an_overlap_alike(rows, rule):
    imported = resolve_overlaps([Label(*row) for row in rows], rule)
    assert score(rows, [label[:3] for label in imported], overlap=rule).accuracy == 1


def test_each_label_competes_by_its_own_start():
    found = resolve_overlaps([Label(0, 10, "a"), Label(5, 20, "b"), Label(8, 15, "a")], "first")
    assert found == [Label(0, 10, "a"), Label(10, 20, "b")]


@pytest.mark.parametrize(
    ("year", "is_date"), [(1999, False), (2000, True), (2070, True), (2099, True), (2100, False)]
)
def test_a_plain_number_is_a_date_in_this_century(tmp_path, year, is_date):
    at = int(datetime(year, 6, 1, tzinfo=UTC).timestamp())
    lines = [f"{at + step / 50},0,0,1" for step in range(100)]
    stream = read_table(tmp_path, "time (s),acc_x,acc_y,acc_z", lines)
    labels = parse_labels(f"start,end,label\n{at},{at + 1},walk\n".encode())
    assert (stream.start is not None, labels.clock) == (is_date, is_date)


@pytest.mark.parametrize("unit", ["ms", "msecs", "millisec"])
def test_a_time_unit_is_spelled_alike_in_every_table(tmp_path, unit):
    lines = [f"{step * 20},0,0,1" for step in range(100)]
    assert read_table(tmp_path, f"time ({unit}),acc_x,acc_y,acc_z", lines).rate_hz == 50
    labels = parse_labels(f"start ({unit}),end ({unit}),label\n0,20,walk\n".encode())
    assert labels.end_us == 20_000


@pytest.mark.parametrize("heading", ["subject", "subj", "Volunteer ID"])
def test_a_subject_is_headed_alike_in_every_table(tmp_path, heading):
    lines = [f"S1,{step / 50},0,0,1" for step in range(100)]
    assert read_table(tmp_path, f"{heading},time,acc_x,acc_y,acc_z", lines).subject == "S1"
    assert parse_labels(f"{heading},start,end,label\nS1,0,2,walk\n".encode()).trials == ("S1",)
