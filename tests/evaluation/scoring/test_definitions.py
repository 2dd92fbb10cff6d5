import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from annotations.core.spans import unite
from annotations.labels.track import Track
from evaluation.scoring import pool, score, score_tracks
from tests.evaluation.scoring.examples import frame_pairs, seeded, sketched
from tests.evaluation.scoring.frame_by_frame import counted, flatten, rows, runs, score_slowly
from tests.shared_data import shared_path

SECOND = 1_000_000


def track(frames):
    known = [(s.start * SECOND, s.stop * SECOND) for name, s in runs(frames) if name != "#"]
    labels = [(start * SECOND, end * SECOND, name) for start, end, name in rows(frames)]
    return Track.from_rows(labels, len(frames) * SECOND, unite(known))


def test_every_worked_case_passes():
    cases = json.loads(shared_path("scoring-cases.json").read_text())
    assert cases
    for case in cases:
        found = score(case["truth"], case["prediction"], case["duration"]).to_dict()
        expected = flatten(case["expected"])
        assert found["classes"].keys() == case["expected"]["classes"].keys()
        assert {path: flatten(found)[path] for path in expected} == pytest.approx(
            expected, abs=1e-6
        ), case["name"]


@seeded
@given(frame_pairs(), st.randoms())
def test_rows_in_any_order_score_as_they_do_frame_by_frame(pair, random):
    sides = [[(i, i + 1, name) for i, name in enumerate(side) if name != "."] for side in pair]
    for side in sides:
        random.shuffle(side)
    assert counted(score(*sides, len(pair[0]))) == score_slowly(*pair)


@seeded
@given(frame_pairs(truth_classes="..aab#"))
def test_ignored_time_cuts_a_trial_into_stretches(pair):
    assert counted(score_tracks(*map(track, pair))) == score_slowly(*pair)


@seeded
@given(frame_pairs(), frame_pairs("cd.", "cd."))
def test_no_event_spans_two_pooled_trials(first, second):
    joined = ["#".join(sides) for sides in zip(first, second, strict=True)]
    assert counted(pool([sketched(*first), sketched(*second)])) == score_slowly(*joined)


@seeded
@given(frame_pairs())
def test_the_parts_sum_to_the_duration(pair):
    found = sketched(*pair).to_dict()
    wrong = sum(true != said for true, said in zip(*pair, strict=True))
    assert sum(found["time"].values()) == found["duration"] == len(pair[0])
    assert np.sum(found["confusion"]["seconds"]) == len(pair[0])
    for view in ("set", "set_basic", "set_reduced", "set_multi_class"):
        assert sum(v for path, v in flatten(found[view]).items() if path[-1] == "seconds") == wrong


@seeded
@given(frame_pairs())
def test_swapping_the_sides_swaps_i_with_d_o_with_u_and_m_with_f(pair):
    forward, backward = sketched(*pair).to_dict(), sketched(*pair[::-1]).to_dict()
    letters = str.maketrans("IDOUMF", "DIUOFM")
    swapped = {cell.translate(letters)[::-1]: v for cell, v in backward["set_basic"].items()}
    assert forward["set_basic"] == swapped
    for one, other in (
        ("insertion", "deletion"),
        ("overfill", "underfill"),
        ("merge", "fragmenting"),
    ):
        assert forward["time"][one] == backward["time"][other]


def test_the_thesis_breakdown_gives_its_accuracy_and_serious_error_level():
    sketches = {
        ("a", "b"): 28.5,
        (".", "a"): 124.3,
        ("a.", "aa"): 584.1,
        ("a.a", "aaa"): 129.2,
        ("a", "."): 343.3,
        ("aa", "a."): 574.9,
        ("aaa", "a.a"): 204.0,
    }
    trials = [
        score(*([(a * s, b * s, n) for a, b, n in rows(side)] for side in pair), len(pair[0]) * s)
        for pair, s in sketches.items()
    ]
    found = pool([*trials, score([], [], 6013.7 - pool(trials).duration)])
    assert found.accuracy == pytest.approx(0.669, abs=5e-4)
    assert found.serious_error_level == pytest.approx(0.138, abs=5e-4)


def test_a_ratio_over_nothing_is_undefined():
    for nothing in score([], []), pool([]):
        found = nothing.to_dict(edit_distance=True)
        assert found["accuracy"] is found["macro_f1"] is found["kappa"] is None
        json.dumps(found, allow_nan=False)
    never_predicted = score([(0, 1, "saw")], []).to_dict()["classes"]["saw"]
    assert (never_predicted["precision"], never_predicted["f1"]) == (None, 0)


def test_hundreds_of_classes_are_tallied_like_a_few():
    truth = [(2 * i, 2 * i + 1, f"class {i}") for i in range(300)]
    found = score(truth, [(start, end + 0.5, name) for start, end, name in truth], 600)
    assert found.parts_us["overfill"] == 150 * SECOND
    assert found.macro_f1 == pytest.approx(0.8)


def test_selecting_trials_equals_pooling_only_those():
    trials = [sketched("aa.b", "a.bb"), sketched("cc", "c."), sketched(".a.", "aaa")]
    assert pool(trials).select(trials=[2, 0]).to_dict() == pool(trials[::2]).to_dict()


def test_selecting_an_activity_keeps_its_time_and_its_verdicts():
    found = sketched("aaaa..bb", "aabb..bb").select(activities=["A"]).to_dict()
    assert (found["duration"], found["time"]["substitution"]) == (4, 2)
    assert list(found["classes"]) == ["a"]
    assert found["specificity"] is None
