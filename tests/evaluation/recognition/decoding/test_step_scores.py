import numpy as np
import pytest

from evaluation.recognition.decoding.step_scores import event_f1, macro_f1

ACTIVITIES = np.array([False, True, True])


def judged(truth, path):
    columns = (np.array([["0123".find(step)] for step in text]) for text in (truth, path))
    return *columns, np.ones(1), ACTIVITIES


def test_macro_f1_leaves_out_null_and_unknown_time():
    assert macro_f1(*judged("001122??", "01112012")) == pytest.approx((4 / 5 + 2 / 3) / 2)


@pytest.mark.parametrize(
    ("path", "expected"),
    [("0011002200", 1), ("0101002200", 4 / 5), ("0011000000", 2 / 3), ("0011002202", 4 / 5)],
)
def test_event_f1_counts_fragments_deletions_and_insertions(path, expected):
    assert event_f1(*judged("0111002200", path)) == pytest.approx(expected)
