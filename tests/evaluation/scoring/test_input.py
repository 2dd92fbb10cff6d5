import subprocess
import sys

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from evaluation.scoring import pool, score, score_frames
from harweb.errors import InputError
from tests.evaluation.scoring.examples import seeded

ROWS = [(0.0, 1.0, "saw"), (2.0, 4.0, "drill"), (5.0, 6.0, "saw"), (7.0, 9.0, "vise")]

overlapping_rows = st.lists(
    st.tuples(st.integers(0, 30), st.integers(1, 20), st.sampled_from("abc")).map(
        lambda row: (row[0], row[0] + row[1], row[2])
    ),
    max_size=10,
)


def columns(rows):
    return [list(column) for column in zip(*rows, strict=True)]


@pytest.mark.parametrize("count", [1, 2, 3, 4])
@pytest.mark.parametrize(
    "shape",
    [
        iter,
        tuple,
        columns,
        np.array,
        lambda rows: tuple(map(np.array, columns(rows))),
        lambda rows: np.array(rows, dtype="f8,f8,U9"),
        lambda rows: dict(zip(("start", "end", "label"), columns(rows), strict=True)),
        lambda rows: pl.DataFrame(rows, schema=["start", "end", "label"], orient="row"),
    ],
)
def test_rows_columns_and_tables_read_alike(shape, count):
    assert score(shape(ROWS[:count]), ROWS).to_dict() == score(ROWS[:count], ROWS).to_dict()


def test_names_match_whatever_their_case_spaces_and_unicode_form():
    found = score([(0, 2, "Caf\u00e9")], [(0, 2, " CAFE\u0301 ")]).to_dict()
    assert (list(found["classes"]), found["accuracy"]) == (["Caf\u00e9"], 1)


def test_null_has_several_names_and_can_be_given_more():
    truth = [(0, 1, "None"), (1, 2, ""), (2, 3, None), (3, 4, "SIL"), (4, 5, 0.0)]
    assert score(truth, [], null=["sil", 0]).parts_us["true_negative"] == 5_000_000
    assert list(score(truth, [], null="sil").to_dict()["classes"]) == ["0"]


def test_labels_are_clipped_to_the_scored_span():
    found = score([(-2, 3, "saw"), (20, 30, "drill")], [(1, 99, "saw")], 10).to_dict()
    assert (found["time"]["underfill"], found["time"]["overfill"]) == (1, 7)
    assert list(found["classes"]) == ["saw"]


def test_times_that_differ_by_float_error_touch():
    found = score([(0, 0.1 + 0.2, "saw"), (0.3, 1, "drill")], [(0, 0.3, "saw"), (0.3, 1, "drill")])
    assert found.accuracy == 1


def test_zero_length_labels_are_left_out_with_a_warning():
    found = score([(0, 2, "saw"), (5, 5, "drill")], [])
    assert found.duration == 2
    assert "row 2" in found.warnings[0]


@pytest.mark.parametrize(
    ("truth", "options", "message"),
    [
        ([(0, 1, "a"), (3, 2, "a")], {}, "row 2 .* ends before it starts"),
        ([(0, float("nan"), "a")], {}, "truth, row 1: nan is not a time"),
        ([(0, 1, "a"), ("soon", 2, "a")], {}, "row 2: soon is not a time"),
        ([(0, 1)], {}, "Expected rows"),
        (["saw", "saw", "saw"], {}, "score_frames"),
        ("labels.csv", {}, "Expected rows"),
        (None, {}, "Expected rows"),
        ([], {"duration": -1}, "duration"),
        ([], {"overlap": "both"}, "overlap must be one of"),
        ([(0, 9, "a"), (1, 2, "a"), (5, 6, "b")], {}, r'row 1 \("a".* and row 3 \("b".* overlap'),
    ],
)
def test_bad_input_is_refused_with_its_place(truth, options, message):
    with pytest.raises(InputError, match=message):
        score(truth, [], **options)


@seeded
@given(overlapping_rows, st.sampled_from(["first", "last"]))
def test_the_label_that_starts_first_or_last_wins_an_overlap(rows, rule):
    frames = [""] * 50
    ordered = sorted(rows, key=lambda row: row[0])
    for start, end, name in ordered[::-1] if rule == "first" else ordered:
        frames[start:end] = [name] * (end - start)
    painted = [(i, i + 1, name) for i, name in enumerate(frames)]
    assert score(rows, painted, overlap=rule).accuracy == 1


@seeded
@given(overlapping_rows, overlapping_rows)
def test_per_class_scores_each_class_against_its_absence(truth, prediction):
    found = score(truth, prediction, 50, overlap="per-class").to_dict()
    alone = {}
    for name in "abc":
        sides = ([row for row in side if row[2] == name] for side in (truth, prediction))
        alone |= score(*sides, 50).to_dict()["classes"]
    assert found["classes"] == alone
    assert (found["duration"], found["set"], found["accuracy"]) == (50, None, None)


def test_a_class_absent_from_a_pooled_trial_is_truly_negative_there():
    trials = [score([(0, 1, name)], [], 10, overlap="per-class") for name in "ab"]
    assert pool(trials).to_dict()["classes"]["a"]["time"]["true_negative"] == 19
    with pytest.raises(InputError, match="per class"):
        pool([trials[0], score([], [])])


def test_frames_score_as_the_intervals_that_they_cover():
    frames = score_frames(np.array([0, 1, 1, 2]), [0.0, 1.0, 2.0, 2.0], rate=2, null=0)
    assert (
        frames.to_dict() == score([(0.5, 1.5, 1), (1.5, 2, 2)], [(0.5, 1, 1), (1, 2, 2)]).to_dict()
    )


@pytest.mark.parametrize(
    ("prediction", "rate", "message"),
    [([1], 1, "2 frames and the prediction 1"), (np.eye(2), 1, "flat"), ([1, 1], 0, "rate")],
)
def test_frames_that_do_not_line_up_are_refused(prediction, rate, message):
    with pytest.raises(InputError, match=message):
        score_frames([1, 1], prediction, rate)


def test_scoring_and_printing_need_only_numpy():
    program = (
        "import sys; from harweb import score; repr(score([(0, 1, 'a')], []));"
        "print(*{'django', 'scipy', 'sklearn', 'plotly', 'polars'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == ""
