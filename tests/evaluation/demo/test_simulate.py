from collections import Counter

import numpy as np
import pytest

from evaluation.demo.workshop.activities import ACTIVITIES
from evaluation.demo.workshop.simulate import TRIALS, simulate


def test_five_subjects_do_twenty_trials():
    assert list(Counter(subject for subject, _ in TRIALS).values()) == [3, 3, 4, 4, 6]


@pytest.mark.parametrize("subject", [1, 5])
def test_a_trial_is_five_minutes_of_all_nine_activities_and_nearly_half_null(subject):
    recording, truth = simulate(subject, 1)

    assert "simulated" in recording.name
    assert recording.duration_us / 1e6 == pytest.approx(300, abs=45)
    assert set(truth.names) == set(ACTIVITIES)
    assert (truth.starts_us[1:] > truth.ends_us[:-1]).all()
    active = (truth.ends_us - truth.starts_us).sum() / recording.duration_us
    assert 1 - active == pytest.approx(0.46, abs=0.06)
    assert {stream.samples.duration_us for stream in recording.streams} == {recording.duration_us}


def test_the_same_numbers_give_the_same_trial_and_others_another():
    first, again, other = (simulate(2, trial)[0].streams[1].samples.values for trial in (1, 1, 2))

    assert np.array_equal(first, again)
    assert not np.array_equal(first[:1000], other[:1000])
