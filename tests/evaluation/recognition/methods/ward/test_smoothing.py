import numpy as np
import pytest

from annotations.labels.track import NULL
from evaluation.recognition.methods.ward import smoothing

VOTES = {"vote_window_s": 1.5, "vote_step_s": 1.0}


def frames(*runs):
    return np.concatenate([np.full(count, value) for value, count in runs])


def seconds(spans):
    return (spans / 1e6).tolist()


def test_without_smoothing_each_run_of_frames_is_a_segment():
    of_interest = frames((False, 4), (True, 2), (False, 1), (True, 1))
    segments = smoothing.without_classes(of_interest, 200_000, {"smoothing": "none"})
    assert seconds(segments) == [[0.1, 0.15], [0.175, 0.2]]


@pytest.mark.parametrize(("interesting", "expected"), [(30, []), (31, [[0, 1.5]])])
def test_a_binary_vote_gives_a_tie_to_null(interesting, expected):
    of_interest = frames((True, interesting), (False, 60 - interesting))
    settings = VOTES | {"smoothing": "binary"}
    assert seconds(smoothing.without_classes(of_interest, 1_500_000, settings)) == expected


@pytest.mark.parametrize(
    ("runs", "classes", "wins"),
    [
        ([(0, 13), (1, 5), (NULL, 42)], 5, True),
        ([(0, 12), (1, 5), (NULL, 43)], 5, False),
        ([(0, 30), (1, 30)], 5, False),
        ([(0, 30), (NULL, 30)], 1, False),
        ([(0, 31), (NULL, 29)], 1, True),
    ],
)
def test_a_class_needs_the_most_frames_and_more_than_its_share(runs, classes, wins):
    assert len(smoothing.class_vote(frames(*runs), classes, 1_500_000, VOTES)) == wins


def test_neighbouring_windows_join_only_if_they_voted_alike():
    codes = frames((0, 130), (1, 120), (NULL, 130))
    assert seconds(smoothing.class_vote(codes, 2, 9_500_000, VOTES)) == [[0, 3.25], [3.25, 6.25]]


@pytest.mark.parametrize(
    ("duration_s", "window_s", "step_s", "expected"),
    [
        (5, 2, 2, [[0, 2], [2, 4], [4, 5]]),
        (4, 2, 1, [[0, 1.5], [1.5, 2.5], [2.5, 4]]),
        (1, 2, 2, [[0, 1]]),
        (6, 1, 4, [[0, 2.5], [2.5, 6]]),
    ],
)
def test_each_instant_goes_to_the_nearest_window(duration_s, window_s, step_s, expected):
    windows = smoothing.sliding_windows(*(s * 1_000_000 for s in (duration_s, window_s, step_s)))
    assert seconds(smoothing.owned_spans(windows, duration_s * 1_000_000)) == expected
