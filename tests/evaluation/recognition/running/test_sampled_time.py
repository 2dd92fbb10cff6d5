"""Which of a trial's time has samples."""

import numpy as np

from annotations.core.time import US_PER_S
from annotations.signals.channels import Channel
from annotations.signals.recording import Alignment, Recording, Samples, Stream
from annotations.trials.services.building import create_trial
from annotations.trials.services.loading import open_recording, sampled_spans


def stream(*stretches_s, name="acc", rate_hz=10, offset_s=0):
    times = np.concatenate([np.arange(a * rate_hz, b * rate_hz) for a, b in stretches_s]) / rate_hz
    times_us = np.rint(times * US_PER_S).astype(np.int64)
    samples = Samples(np.ones((len(times), 2), np.float32), rate_hz, times_us)
    channels = Channel("x"), Channel("y")
    return Stream(name, "motion", "", channels, samples, Alignment(offset_s * US_PER_S))


def trial(seconds, *streams):
    return Recording("s/t", "s", round(seconds * US_PER_S), streams)


def sampled_s(seconds, *streams):
    return (trial(seconds, *streams).sampled() / US_PER_S).tolist()


def test_a_pause_is_unsampled_and_a_dropout_is_not():
    assert sampled_s(41, stream((0, 10), (12, 20), (30, 40))) == [[0, 20], [30, 41]]


def test_one_stream_is_enough_wherever_it_was_aligned():
    late = stream((0, 10), name="late", offset_s=15)

    assert sampled_s(60, stream((0, 14), (40, 50)), late) == [[0, 25], [40, 50]]


def test_rows_with_no_value_on_any_channel_are_no_samples():
    values = np.ones((100_000, 2), np.float32)
    values[1_000:2_000, 0] = values[60_000:70_000] = np.nan
    regular = Stream("acc", "motion", "", (Channel("x"), Channel("y")), Samples(values, 100))

    assert sampled_s(1000, regular) == [[0, 600], [700, 1000]]


def test_a_slow_sensor_has_no_pauses_between_its_samples():
    assert sampled_s(600, stream((0, 600), rate_hz=0.1)) == [[0, 600]]


def test_a_trial_with_no_sensor_is_sampled_throughout():
    assert sampled_s(60) == [[0, 60]]


def test_the_database_gives_the_same_time_as_the_samples_now_and_earlier(project):
    streams = stream((0, 10), (30, 40)), stream((0, 5), name="even", offset_s=50)
    stored = create_trial(project, trial(60, *streams))
    then = {stored.streams.get(name="acc").pk: [5 * US_PER_S, 0]}

    assert (sampled_spans(stored) / US_PER_S).tolist() == [[0, 10], [30, 40], [50, 55]]
    assert np.array_equal(sampled_spans(stored), open_recording(stored).sampled())
    assert (sampled_spans(stored, 40 * US_PER_S, then) / US_PER_S).tolist() == [[5, 15], [35, 40]]
