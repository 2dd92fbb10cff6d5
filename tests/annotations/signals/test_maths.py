import numpy as np
import pytest

from annotations.signals import offsets
from annotations.signals.change_points import change_points
from annotations.signals.channels import Channel
from annotations.signals.offsets import suggest_offset
from annotations.signals.recording import Alignment, Samples, Stream
from annotations.signals.spectrogram import spectrogram
from harweb.errors import InputError


def stream_of(values, rate_hz, offset_us=0, times_us=None):
    values = np.asarray(values, dtype=np.float32).reshape(len(values), -1)
    channels = tuple(Channel(str(column)) for column in range(values.shape[1]))
    samples = Samples(values, rate_hz, times_us)
    return Stream("made", "other", "", channels, samples, Alignment(offset_us))


def test_a_tone_shows_in_its_band_while_it_lasts():
    seconds = np.arange(32_000) / 8000
    tone = stream_of(np.sin(2 * np.pi * 1000 * seconds) * (seconds < 2), 8000, offset_us=10**6)
    picture = spectrogram(tone, 0, 0, 6e6, pixels=6)
    assert (picture.decibels[1].argmax() + 1) / 128 * picture.top_hz == 1000
    np.testing.assert_allclose(
        picture.decibels.max(axis=1), [np.nan, 0, 0, -120, -120, np.nan], atol=0.1
    )


def test_a_spectrogram_is_blank_in_a_gap():
    times = np.r_[np.arange(500), np.arange(1000, 1500)] * 10_000
    picture = spectrogram(stream_of(np.arange(1000) % 7, 100, times_us=times), 0, 0, 15e6, 3)
    assert np.isnan(picture.decibels).all(axis=1).tolist() == [False, True, False]


@pytest.mark.parametrize("rate_hz", [25, 100, 8000])
def test_changes_of_level_and_liveliness_are_found_and_nothing_else(rate_hz):
    seconds = np.arange(60 * rate_hz) / rate_hz
    values = np.random.default_rng(0).normal(size=(len(seconds), 3))
    values[(seconds >= 10) & (seconds < 25)] *= 8
    values[seconds >= 41.2, 0] += 12
    values[5, 1] = np.nan
    found = change_points(stream_of(values, rate_hz, offset_us=10**6), 0, 70e6)
    np.testing.assert_allclose(found / 1e6, [11, 26, 42.2], atol=2 / rate_hz + 1e-3)


def test_a_flat_or_tiny_stream_has_no_change_points():
    assert not len(change_points(stream_of(np.ones(900), 50), 0, 18e6))
    assert not len(change_points(stream_of(np.arange(3), 50), 0, 18e6))


def claps(rate_hz, start_s, length_s, seed, moments=(7.0, 19.3, 23.1, 41.7, 50.2)):
    seconds = start_s + np.arange(length_s * rate_hz) / rate_hz
    loudness = 0.02 + np.exp(-((np.subtract.outer(seconds, moments) / 0.1) ** 2)).sum(axis=1)
    return np.random.default_rng(seed).normal(size=(len(seconds), 3)) * loudness[:, None]


def test_a_microphone_is_matched_to_an_accelerometer():
    motion = stream_of(claps(50, 0, 60, seed=1) + 9.8, 50, offset_us=2_000_000)
    sound = stream_of(claps(4000, 3.217, 55, seed=2), 4000, offset_us=-500_000)
    suggestion = suggest_offset(motion, sound)
    assert suggestion.offset_us == pytest.approx(5_217_000, abs=30_000)
    assert suggestion.confident


def test_long_streams_are_matched_coarsely_and_then_to_the_sample(monkeypatch):
    monkeypatch.setattr(offsets, "_MOST_STEPS", 2048)
    values = claps(100, 0, 200, seed=1)
    suggestion = suggest_offset(stream_of(values, 100), stream_of(values[437:], 100))
    assert suggestion.offset_us == pytest.approx(4_370_000, abs=3000)


def test_unrelated_streams_give_no_confident_offset():
    first, second = (stream_of(claps(50, 0, 60, seed, moments=()), 50) for seed in (1, 2))
    assert not suggest_offset(first, second).confident


def test_a_flat_stream_cannot_be_matched():
    with pytest.raises(InputError, match="never changes"):
        suggest_offset(stream_of(claps(50, 0, 60, 1), 50), stream_of(np.ones(500), 50))
