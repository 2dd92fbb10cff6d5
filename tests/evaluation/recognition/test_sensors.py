from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from annotations.core.spans import unite
from annotations.labels.track import NULL, UNKNOWN, Track
from annotations.signals.channels import STANDARD_GRAVITY, Channel
from annotations.signals.recording import Recording
from evaluation.recognition import windowing
from evaluation.recognition.features.resampling import read, read_quaternions
from evaluation.recognition.sensors import find_sensors, require_sensors
from evaluation.recognition.windowing import (
    align_columns,
    cut_windows,
    window_centres,
    window_codes,
)
from harweb.errors import InputError
from tests.evaluation.recognition.methods.ensemble.trials import stream


def recording(*streams):
    return Recording("s/t", "s", streams[0].samples.duration_us, streams)


def axes(quantity, order="xyz", unit="", prefix=""):
    return [Channel(f"{prefix}{quantity}_{axis}", quantity, axis, unit) for axis in order]


def only_sensor(channels, values, rate_hz):
    [sensor] = find_sensors(recording(stream("file", "motion", "wrist", channels, values, rate_hz)))
    return sensor


def test_file_names_column_order_units_and_rates_do_not_matter():
    in_g = stream("a", "motion", "Left Wrist", axes("acceleration", unit="g"), [[1, 2, 3]] * 50, 50)
    values = np.tile([3, 2, 1], (20, 1)) * STANDARD_GRAVITY
    in_si = stream("b", "motion", "left_wrist", axes("acceleration", "zyx", "m/s^2"), values, 20)
    [first], [second] = find_sensors(recording(in_g)), find_sensors(recording(in_si))
    assert first.channel_keys == second.channel_keys
    np.testing.assert_allclose(read(first, 0, 20, 25), read(second, 0, 20, 25), rtol=1e-5)


def test_a_mixed_stream_splits_into_its_sensors():
    channels = [*axes("acceleration"), *axes("acceleration", prefix="low_"), Channel("Skin (µS)")]
    mixed = stream("imu", "motion", "hand", channels, np.zeros((5, 7)), 10)
    stereo = stream("mic", "audio", "", axes("sound", "12"), np.zeros((5, 2)), 10)
    assert {s.key: s.columns for s in find_sensors(recording(mixed, stereo))} == {
        "hand/acceleration": (0, 1, 2),
        "hand/acceleration#2": (3, 4, 5),
        "hand/skin_(μs)": (6,),
        "sound": (0,),
        "sound#2": (1,),
    }


def test_a_pick_names_placements_quantities_or_keys_and_a_wrong_one_lists_the_choices():
    channels = axes("acceleration") + axes("angular_velocity")
    trial = recording(*(stream(p, "motion", p, channels, np.zeros((5, 6)), 10) for p in "ab"))
    keys = [sensor.key for sensor in find_sensors(trial, "A + b/acceleration")]
    assert keys == ["a/acceleration", "a/angular_velocity", "b/acceleration"]
    assert len(find_sensors(trial, "angular_velocity")) == 2
    with pytest.raises(InputError, match=r"'ankle'.*a/acceleration"):
        require_sensors([trial], "ankle")


def test_lowering_the_rate_does_not_alias_or_delay():
    times_s = np.arange(2000) / 200
    slow, fast = np.sin(2 * np.pi * times_s), np.sin(2 * np.pi * 24 * times_s)
    lowered = read(only_sensor([Channel("v")], slow + fast, 200), 1_000_000, 200, 25)
    np.testing.assert_allclose(lowered[:, 0], slow[200:1800:8], atol=0.02)


def test_euler_angles_read_as_the_same_rotations():
    angles = np.random.default_rng(0).uniform(-80, 80, (20, 3))
    channels = axes("euler_angle", ("roll", "pitch", "yaw"), "deg")
    turns = read_quaternions(only_sensor(channels, angles, 10), 0, 20, 10)
    expected = Rotation.from_euler("xyz", angles, degrees=True).as_quat(scalar_first=True)
    np.testing.assert_allclose(np.abs((turns * expected).sum(axis=1)), 1, atol=1e-5)


def test_windows_are_centred_and_nan_beyond_the_ends_in_batches_of_any_size(monkeypatch):
    sensor = only_sensor([Channel("ramp")], np.arange(100), 10)
    centres_us = window_centres(10_000_000, 1)
    [whole] = cut_windows(sensor, centres_us, 2, 10)
    np.testing.assert_array_equal(whole[3, 0], np.arange(25, 45))
    assert np.isnan(whole[0, 0]).tolist() == [True] * 5 + [False] * 15
    monkeypatch.setattr(windowing, "BATCH_VALUES", 45)
    batches = list(cut_windows(sensor, centres_us, 2, 10))
    assert max(batch.size for batch in batches) <= 45
    np.testing.assert_array_equal(np.concatenate(batches), whole)


def test_a_window_takes_the_class_that_fills_most_of_it():
    truth = Track.from_rows([(0, 2_200_000, "a"), (4_900_000, 5_100_000, "a")], 10_000_000)
    truth = replace(truth, known=unite([0, 7_000_000]))
    codes = window_codes(truth, np.array([0, 2, 5, 8]) * 1_000_000, 2, ["a"])
    assert codes.tolist() == [0, 0, NULL, UNKNOWN]


def test_columns_line_up_by_name():
    aligned = align_columns(np.array([[1, 2]], dtype=np.float32), ["b", "a"], ["a", "c", "b"])
    np.testing.assert_array_equal(aligned, [[2, np.nan, 1]])
