import json
import pickle
from dataclasses import replace

import numpy as np
import pytest

from annotations.core.spans import unite
from annotations.labels.track import NULL, Track
from evaluation.recognition.features.columns import Column
from evaluation.recognition.method import Observation
from evaluation.recognition.methods.ensemble import frames, inputs, table, training
from evaluation.recognition.methods.ensemble.axis_flips import signs
from evaluation.recognition.outputs import Log
from harweb.errors import InputError
from tests.evaluation.recognition.methods.ensemble import trials
from tests.evaluation.recognition.methods.ensemble.trials import (
    METHOD,
    SETTINGS,
    accelerometer,
    accuracy,
    example,
    fit,
    make_truth,
    predict,
    with_values,
)

TRUTH = make_truth(99)
REVERSALS = ["xy", "xz", "yz", "x", "y", "z", "xyz"]


def reverse(stream, axes):
    return with_values(stream, stream.samples.values * [-1 if a in axes else 1 for a in "xyz"])


def worn(truth, reversed_axes=""):
    wrist = reverse(accelerometer(truth), reversed_axes)
    return example(truth, wrist, accelerometer(truth, "ankle"))


@pytest.fixture(scope="module")
def examples():
    return [worn(make_truth(seed)) for seed in range(4)]


@pytest.fixture(scope="module")
def model(examples):
    return pickle.loads(pickle.dumps(fit(examples)))


def test_finds_the_activities_and_the_pauses_with_probabilities(model):
    log = Log()
    assert accuracy(model, worn(TRUTH), log) > 0.95
    assert not log.warnings
    curves = predict(model, worn(TRUTH)).probabilities
    assert curves.names == ("NULL", "lie", "run", "walk")
    np.testing.assert_allclose(curves.values.sum(axis=1), 1, atol=1e-4)


@pytest.mark.parametrize(
    "source",
    [
        trials.orientation,
        trials.euler_angles,
        trials.armband,
        trials.counts,
        trials.vibrating_tools,
        trials.microphone,
        trials.two_microphones,
        trials.heart_rate,
        trials.unknown_channel,
    ],
)
def test_learns_from_any_kind_of_stream(source):
    truths = [make_truth(seed) for seed in range(3)]
    trained = fit([example(truth, source(truth)) for truth in truths])
    assert accuracy(trained, example(TRUTH, source(TRUTH))) > 0.85


def test_the_signs_of_quaternions_change_no_feature():
    turns = trials.orientation(TRUTH)
    flips = np.random.default_rng(0).choice([-1, 1], (len(turns.samples), 1))
    flipped = with_values(turns, turns.samples.values * flips)
    np.testing.assert_array_equal(
        example(TRUTH, turns).features.arrays["values"],
        example(TRUTH, flipped).features.arrays["values"],
    )


@pytest.mark.parametrize("rate_hz", [20, 128])
def test_another_rate_and_unit_are_recognised_alike(model, rate_hz):
    streams = [accelerometer(TRUTH, place, rate_hz, "m/s^2") for place in ("ankle", "wrist")]
    assert accuracy(model, example(TRUTH, *streams)) > 0.93


def test_training_trials_may_mix_rates_and_units():
    devices = [(20, "g"), (50, "m/s^2"), (200, "g")]
    truths = [make_truth(seed) for seed in range(len(devices))]
    trained = fit(
        [
            example(truth, accelerometer(truth, "wrist", *device))
            for truth, device in zip(truths, devices, strict=True)
        ]
    )
    for device in [(25, "m/s^2"), (100, "g")]:
        assert accuracy(trained, example(TRUTH, accelerometer(TRUTH, "wrist", *device))) > 0.93


def test_a_sensor_that_sits_rotation_is_still_understood(model):
    cos, sin = np.cos(0.35), np.sin(0.35)
    rotation = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
    streams = [accelerometer(TRUTH, place) for place in ("ankle", "wrist")]
    rotated = example(TRUTH, *(with_values(s, s.samples.values @ rotation) for s in streams))
    assert accuracy(model, rotated) > 0.93


def test_a_trial_that_lacks_a_stream_is_recognised_from_the_others(model):
    log = Log()
    assert accuracy(model, example(TRUTH, accelerometer(TRUTH)), log) > 0.93
    assert "lacks ankle/acceleration" in log.warnings[0]


def test_a_stream_that_some_training_trials_lack_is_still_used(examples):
    truth = make_truth(7)
    trained = fit([*examples[:2], example(truth, accelerometer(truth))])
    assert accuracy(trained, example(TRUTH, accelerometer(TRUTH, "ankle"))) > 0.9


def test_a_trial_with_no_known_sensor_gets_no_labels_and_a_warning(model):
    log = Log()
    assert not len(predict(model, example(TRUTH, accelerometer(TRUTH, "head")), log).track)
    assert "no sensor that training had" in log.warnings[0]


@pytest.mark.parametrize("axes", REVERSALS)
def test_changing_signs_of_features_equals_turning_the_sensor(axes):
    streams = accelerometer(TRUTH), trials.gyroscope(TRUTH)
    plain = example(TRUTH, *streams).features.arrays
    turned = example(TRUTH, *(reverse(stream, axes) for stream in streams)).features.arrays
    columns = [Column.parse(text) for text in plain["columns"]]
    undone = turned["values"] * signs(columns, {"wrist": axes})
    np.testing.assert_allclose(undone, plain["values"], atol=1e-3)


@pytest.mark.parametrize("axes", REVERSALS)
def test_a_sensor_worn_the_other_way_round_is_turned_back(model, axes):
    log = Log()
    turned = predict(model, worn(TRUTH, axes), log)
    assert list(turned.track.rows()) == list(predict(model, worn(TRUTH)).track.rows())
    [warning] = log.warnings
    assert "wrist sensor" in warning
    assert warning.endswith(f"reversing {', '.join(axes)}.")


def test_a_reversed_training_trial_is_turned_to_match_the_others(examples):
    log = Log()
    fit([*examples, worn(make_truth(7), "xy")], log)
    assert len(log.warnings) == 1
    assert "reversing x, y." in log.warnings[0]


def test_one_partly_labelled_trial_is_enough_to_suggest_the_rest():
    truth = make_truth(5, rounds=4)
    whole = example(truth, accelerometer(truth))
    begun = replace(whole, truth=replace(truth, known=unite([0, 32_000_000])))
    assert accuracy(fit([begun]), whole) > 0.85


def test_labels_in_unknown_time_teach_nothing(examples):
    known = unite([0, 32_000_000])
    truth = replace(examples[0].truth, known=known)
    spoilt = replace(truth, codes=np.where(truth.starts_us >= 32_000_000, 0, truth.codes))
    first, second = (
        predict(fit([replace(examples[0], truth=track)]), examples[1]).probabilities.values
        for track in (truth, spoilt)
    )
    np.testing.assert_array_equal(first, second)


def test_a_label_shorter_than_a_step_is_learnt(examples):
    truth = Track.from_rows([(1_050_000, 1_100_000, "tap")], TRUTH.duration_us)
    trained = fit([replace(examples[0], truth=truth)], training_steps=100)
    assert predict(trained, examples[0]).probabilities.names == ("NULL", "tap")


def test_one_class_is_given_to_everything_with_a_warning(examples):
    log, truth = Log(), Track.from_rows([(0, TRUTH.duration_us, "walk")], TRUTH.duration_us)
    trained = fit([replace(examples[0], truth=truth)], log)
    assert list(predict(trained, examples[1]).track.rows()) == list(truth.rows())
    assert "one class" in log.warnings[0]


def test_nothing_known_is_refused(examples):
    with pytest.raises(InputError, match="Label some first"):
        fit([replace(examples[0], truth=replace(TRUTH, known=unite([])))])


def test_a_gap_has_no_label_and_no_probability(model):
    wrist = accelerometer(TRUTH)
    values = wrist.samples.values.copy()
    values[1000:1500] = np.nan
    prediction = predict(model, example(TRUTH, with_values(wrist, values)))
    times_us = prediction.probabilities.times_us
    inside, outside = abs(times_us - 25e6) < 4e6, abs(times_us - 25e6) > 5e6
    assert np.isnan(prediction.probabilities.values[inside]).all()
    assert (prediction.track.codes_at(times_us[inside]) == NULL).all()
    assert (prediction.track.codes_at(times_us) == TRUTH.codes_at(times_us))[outside].mean() > 0.9


def test_isolated_events_each_get_one_activity(model):
    events = np.column_stack([TRUTH.starts_us, TRUTH.ends_us])
    named = METHOD.classify(model, worn(TRUTH).features, events, SETTINGS, Log())
    assert list(named.track.rows()) == list(TRUTH.rows())


def test_more_smoothing_gives_fewer_events(model):
    counts = [len(predict(model, worn(TRUTH), smoothing=value).track) for value in (1, 100)]
    assert counts[1] < counts[0]


def test_an_order_that_training_never_saw_is_followed():
    scripted = [trials.truth_in_order([0, 1, 2, 3] * 2, event_s) for event_s in (8, 9, 10)]
    trained = fit([example(truth, accelerometer(truth)) for truth in scripted])
    backwards = trials.truth_in_order([3, 2, 1, 0] * 2, event_s=15)
    found = predict(trained, example(backwards, accelerometer(backwards))).track
    assert [row[2] for row in found.rows()] == [row[2] for row in backwards.rows()]


def test_batches_leave_no_seams(model, monkeypatch):
    whole = predict(model, worn(TRUTH)).probabilities.values
    monkeypatch.setattr(table, "_BATCH_S", 14)
    monkeypatch.setattr(frames, "_BATCH_FRAMES", 333)
    monkeypatch.setattr(inputs, "_BATCH_STEPS", 37)
    np.testing.assert_allclose(predict(model, worn(TRUTH)).probabilities.values, whole, atol=0.02)


def test_a_table_too_large_for_memory_takes_longer_steps(model, monkeypatch):
    monkeypatch.setattr(table, "_MOST_VALUES", 25_000)
    monkeypatch.setattr(frames, "_MOST_VALUES", 5000)
    coarse = worn(TRUTH)
    assert coarse.features.arrays["values"].size <= 25_000
    assert coarse.features.arrays["frames"].size <= 5000
    assert accuracy(model, coarse) > 0.85


def test_of_very_many_features_the_telling_ones_are_kept(examples, monkeypatch):
    monkeypatch.setattr(training, "_MOST_FEATURES", 40)
    trained = fit(examples)
    assert len(trained.columns) == 40
    assert accuracy(trained, worn(TRUTH)) > 0.9


def test_pictures_share_out_the_credit_and_account_for_all_tested_time(model):
    tested = worn(TRUTH)
    observed = METHOD.observe(model, Observation([tested], [predict(model, tested)]), SETTINGS)
    pictures = METHOD.pictures([json.loads(json.dumps(observed, allow_nan=False))], SETTINGS)
    sensors, _, reliability = (picture.plotly["data"][0] for picture in pictures[1:])
    assert sorted(sensors["y"]) == ["ankle/acceleration", "wrist/acceleration"]
    assert sum(sensors["x"]) == pytest.approx(1)
    assert sum(reliability["customdata"]) == pytest.approx(TRUTH.duration_us / 1e6)
