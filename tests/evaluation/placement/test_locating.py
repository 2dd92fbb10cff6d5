from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from annotations.core.spans import unite
from evaluation.placement.locating.descriptors import free_of_axes
from evaluation.placement.locating.locator import cheapest
from evaluation.placement.locating.report import report
from evaluation.placement.locating.settings import METHODS, PARAMETERS, parse_bias, parse_groups
from evaluation.placement.locating.stretches import read_stretch
from evaluation.placement.locating.study import leave_subjects_out, weigh
from evaluation.placement.locating.svd import (
    TrainingSet,
    directions,
    fewest_sets,
    misfit,
    trimmed_mean,
)
from evaluation.placement.locating.voting import decisions
from evaluation.recognition.parameters import resolve
from harweb.errors import InputError
from tests.worn_sensors import POSITIONS, walking_trial

DEFAULTS = resolve(PARAMETERS, {})
SWAPPED = ("wrist", "hip", "ankle")


def read(recording, bias=None):
    return read_stretch(recording, unite([0, recording.duration_us]), 3, bias or {}, 100)


def walk(name, worn_at=POSITIONS):
    return read(walking_trial(name, worn_at)[0])


TRAINING = [walk(name) for name in ("a/1", "b/1", "c/1")]


def found(stretch, method="svd", **given):
    settings = resolve(PARAMETERS, given)
    answer = weigh(TRAINING, [stretch], method, settings)[0].answer(settings["threshold"])
    return answer and tuple(answer.found[position] for position in stretch.positions)


def test_the_fit_of_the_thesis():
    cosines = np.diag([0.9, 0.85, 0.8, 0.9])
    assert 1 - cheapest(misfit(cosines))[1] == pytest.approx(0.9175)


def test_the_means_of_the_metrics_ignore_their_outlying_five_percent():
    many, few = np.r_[-1e6, np.ones(38), 1e6], np.array([0, 1, 1, 1, 9])

    assert trimmed_mean(many[None]) == pytest.approx([1])
    assert trimmed_mean(few[None]) == pytest.approx([(3 + 9 * 0.875) / 4.75])


def test_the_fewest_training_sets_are_those_that_reach_the_k_of_all_and_one_more():
    def sets(*axes, worn=None):
        worn = worn or [0] * len(axes)
        return [
            TrainingSet(np.eye(3)[[axis]], np.zeros(1), np.array([place]))
            for axis, place in zip(axes, worn, strict=True)
        ]

    assert len(fewest_sets(sets(0, 1, 2, 0, 1, 2, 0, 1, 2, 0), 0.95)) == 4
    assert len(fewest_sets(sets(0, 0, 0, 0, 0, 0, worn=[0, 0, 0, 1, 0, 0]), 0.95)) == 5
    assert found(walk("d/1", SWAPPED), training_sets="fewest") == SWAPPED


def test_the_votes_of_the_thesis_choose_c_at_the_seventh():
    assert list(decisions(["W1", "W1", "C", "W2", "C", "W3", "C"], 3)) == [(6, "C")]


def test_a_long_vote_drops_its_oldest_and_can_turn():
    votes = ["A", "B", "A", None, "A", "B", "B", "A"]
    assert list(decisions(votes, 3)) == [(4, "A"), (6, "B"), (7, "A")]


def test_the_assignment_is_the_best_of_all_permutations():
    costs = np.random.default_rng(0).random((4, 5))
    best = min(permutations(range(5), 4), key=lambda order: costs[range(4), order].sum())
    assert tuple(cheapest(costs)[0]) == best


def test_a_knock_does_not_turn_the_direction():
    queries = np.tile(np.float32([7, 0, -7, 0, 0, 0]), (1, 1, 150, 1))
    queries[0, 0, :3, 1] = 1000
    assert directions(queries).tolist() == [[[1, 0, -1]]]


@pytest.mark.parametrize("method", METHODS)
def test_finds_two_swapped_sensors(method):
    assert found(walk("d/1"), method) == POSITIONS
    assert found(walk("d/1", SWAPPED), method) == SWAPPED


def test_love_gives_no_answer_below_the_threshold():
    assert found(walk("d/1"), threshold=1) is None


@pytest.mark.parametrize(("degrees", "expected"), [(35, POSITIONS), (180, None)])
def test_love_bears_a_slouch_but_no_sensor_upside_down(degrees, expected):
    stretch = walk("d/1")
    turn = Rotation.from_euler("x", degrees, degrees=True).as_matrix()
    stretch.queries[:, 1, :, :3] = stretch.queries[:, 1, :, :3] @ turn
    assert found(stretch, threshold=-10) == expected


def test_a_known_bias_is_removed():
    recording, _ = walking_trial("d/1")
    shift = read(recording).queries - read(recording, {"hip_acc": [1, 2, 3]}).queries
    np.testing.assert_allclose(shift[0, :, 0, :3], [[0, 0, 0], [1, 2, 3], [0, 0, 0]], atol=1e-5)


def test_a_sensor_stays_in_its_group():
    assert found(walk("d/1", SWAPPED), "ensemble", groups="ankle")[0] == "ankle"


def test_a_dead_sensor_is_left_out_and_so_is_a_query_with_a_gap():
    recording, _ = walking_trial("d/1")
    ankle, hip, wrist = (stream.samples.values for stream in recording.streams)
    ankle[:], hip[80:120], wrist[200] = np.nan, np.nan, np.nan
    stretch = read(recording)
    assert (stretch.starts_us // 10**6).tolist() == [0, 6, 9, 12, 15]
    assert found(stretch, "ensemble") == stretch.positions == ("hip", "wrist")


def test_one_view_is_blind_to_how_a_sensor_is_mounted():
    queries = np.random.default_rng(0).normal(1, 1, (2, 3, 150, 6))
    turn = np.kron(np.eye(2), Rotation.from_rotvec([1, 2, 0.5]).as_matrix())
    np.testing.assert_allclose(free_of_axes(queries @ turn), free_of_axes(queries), atol=1e-6)


@pytest.mark.parametrize("method", METHODS)
def test_sensors_that_move_alike_are_not_placed_by_their_order(method):
    alike = [
        replace(one, trial=f"{one.subject}/{take}", queries=one.queries[:, [0, 0, 0]])
        for one in TRAINING[:2]
        for take in range(6)
    ]
    settings = DEFAULTS | {"threshold": -100}
    assert report(leave_subjects_out(alike, method, settings), settings)["correct"] < 6


def test_the_report_counts_trials_and_queries():
    stretches = [*TRAINING, walk("d/1"), walk("e/1", SWAPPED)]
    summary = report(leave_subjects_out(stretches, "ensemble", DEFAULTS), DEFAULTS)
    assert [summary[key] for key in ("trials", "answered", "correct")] == [5, 5, 4]
    assert summary["confusion"] == [[24, 0, 6], [0, 30, 0], [6, 0, 24]]
    assert summary["thresholds"][0] == {"threshold": 0, "answered": 30, "correct": 24}


@pytest.mark.parametrize(
    ("parse", "text"),
    [(parse_groups, "hip+knee"), (parse_groups, "hip;hip"), (parse_bias, "hip:1,2")],
)
def test_a_bad_setting_lists_the_choices(parse, text):
    with pytest.raises(InputError, match="ankle, hip, wrist"):
        parse(text, POSITIONS)
