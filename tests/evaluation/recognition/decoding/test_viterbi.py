import numpy as np
import pytest

from evaluation.recognition.decoding.viterbi import Transitions, change_times

CENTRES_US = np.array([200_000, 600_000, 1_000_000, 1_400_000])


def two_classes(*firsts):
    return np.column_stack([firsts, 1 - np.array(firsts)])


@pytest.mark.parametrize(
    ("before", "after", "earliest_us", "latest_us"),
    [(0.9, 0.1, 799_999, 800_000), (0.55, 0.1, 600_001, 700_000), (0.9, 0.45, 900_000, 999_999)],
)
def test_a_change_lies_nearer_the_less_certain_step(before, after, earliest_us, latest_us):
    votes = two_classes(1, before, after, 0)
    [time_us], [step] = change_times(np.array([0, 0, 1, 1]), votes, CENTRES_US)
    assert step == 1
    assert earliest_us <= time_us <= latest_us


def test_a_change_into_a_gap_lies_halfway():
    votes = two_classes(1, 0.9, np.nan, np.nan)
    assert change_times(np.array([0, 0, -1, -1]), votes, CENTRES_US)[0].tolist() == [800_000]


def test_a_flicker_is_smoothed_away_and_a_lasting_change_is_kept():
    changes = Transitions.fit([(np.repeat([0, 1, 0, 1], 25), 0.4)], count=2)
    votes = two_classes(*[0.9] * 10, 0.1, *[0.9] * 10, *[0.1] * 10)
    assert changes.decode(votes, 0.4, smoothing=1).tolist() == [0] * 21 + [1] * 10
    assert changes.decode(votes, 0.4, smoothing=0).tolist() == votes.argmax(axis=1).tolist()


def test_many_sequences_and_smoothings_at_once_decode_as_each_alone():
    votes = np.random.default_rng(0).dirichlet(np.ones(3), size=(40, 1, 4))
    changes, smoothings = Transitions(np.array([0.1, 0.5, 1.0])), np.array([[0.1], [0.6]])
    together = changes.decode(votes, 0.4, smoothings)
    for row, at in np.ndindex(2, 4):
        alone = changes.decode(votes[:, 0, at], 0.4, smoothings[row, 0])
        assert together[:, row, at].tolist() == alone.tolist()
