import numpy as np
import pytest

from annotations.core.spans import unite
from annotations.core.time import US_PER_S, to_us
from annotations.labels.track import Track
from evaluation.recognition.outputs import Curves
from evaluation.suggestions.proposals import propose

TIMES_US = np.arange(30) * US_PER_S
RISING = np.linspace(0, 0.29, 30, dtype=np.float32)
VOTES = Curves("Probabilities", ("NULL", "saw"), TIMES_US, np.column_stack([1 - RISING, RISING]))


def proposed(events, taken=(), done_s=0):
    predicted = Track.from_rows([(to_us(a), to_us(b), "saw") for a, b in events], 30 * US_PER_S)
    return propose(predicted, VOTES, unite(np.array(taken) * US_PER_S), to_us(done_s))


def spans(*arguments, **options):
    return [(one.start_us / 1e6, one.end_us / 1e6) for one in proposed(*arguments, **options)]


def test_an_event_is_cut_around_what_is_taken():
    assert spans([(2, 20)], [(0, 4), (8, 9), (20, 25)]) == [(4, 8), (9, 20)]


def test_in_done_time_only_an_event_that_was_missed_altogether_is_proposed():
    events = [(1, 6), (8, 10), (12, 20)]
    assert spans(events, [(2, 5), (10, 11), (13, 15)], done_s=15) == [(8, 10), (15, 20)]


def test_slivers_and_covered_events_are_left_out():
    assert spans([(2, 5.8), (7, 8)], [(2, 5), (6, 9)]) == []


def test_confidence_is_the_mean_vote_for_the_class_even_between_two_steps():
    whole, brief = proposed([(10, 13), (20.2, 20.8)])
    assert (whole.confidence, brief.confidence) == pytest.approx((0.11, 0.21))
