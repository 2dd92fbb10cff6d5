import numpy as np
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.naive_bayes import GaussianNB

from annotations.signals.channels import Channel
from annotations.signals.recording import Recording, Samples, Stream
from evaluation.recognition.methods.ward import motion
from evaluation.recognition.methods.ward.frames import end_to_end
from evaluation.recognition.methods.ward.motion_classifier import fit_naive_bayes
from evaluation.recognition.methods.ward.sound_classifier import (
    Scatter,
    SoundClassifier,
    segment_costs,
)
from evaluation.recognition.outputs import Log
from evaluation.recognition.sensors import find_sensors


def test_sound_distances_are_those_of_scikit_learns_lda():
    rng = np.random.default_rng(0)
    codes = np.arange(20_000) % 4
    spectra = rng.normal(size=(20_000, 100)) + rng.normal(0, 0.3, (4, 100))[codes]
    scatter = Scatter.empty(4)
    for code in range(4):
        scatter.include(spectra[codes == code], code)
    oracle = LinearDiscriminantAnalysis().fit(spectra, codes)
    offsets = oracle.transform(spectra[:50])[:, None] - oracle.transform(oracle.means_)

    classifier = SoundClassifier.fit([scatter])
    points = classifier.project(spectra[:50])

    assert points.shape == (50, 3)
    expected = np.linalg.norm(offsets, axis=2)
    np.testing.assert_allclose(classifier.distances(points), expected, rtol=0.01)


def test_mean_distance_and_majority_can_disagree():
    distances = np.array([[1, 2], [1, 2], [9, 2], [np.nan, np.nan]])
    whole = np.array([[0, 4]])
    assert segment_costs(distances, whole, "mean")[0] == pytest.approx([11 / 3, 2])
    assert segment_costs(distances, whole, "majority")[0] == pytest.approx([1 / 3, 2 / 3])


def test_naive_bayes_on_window_means_matches_scikit_learn():
    codes = np.repeat([0, 1, 2], 30)
    frames = np.random.default_rng(1).normal(codes.repeat(4)[:, None] / 2, 1, (360, 5))
    windows, means = end_to_end([4] * 90), frames.reshape(90, 4, 5).mean(axis=1)

    costs = fit_naive_bayes(frames, np.split(windows, 3)).costs(frames, windows)

    expected = -GaussianNB().fit(means, codes).predict_joint_log_proba(means)
    np.testing.assert_allclose(costs - costs[:, :1], expected - expected[:, :1], atol=1e-4)


def features_of(x, rate_hz, feature_set, window_s):
    values = np.column_stack([x, np.zeros(len(x)), np.ones(len(x))]).astype(np.float32)
    channels = tuple(Channel(axis, "acceleration", axis) for axis in "xyz")
    stream = Stream("acc", "motion", "wrist", channels, Samples(values, rate_hz))
    recording = Recording("s/t", "s", stream.samples.duration_us, (stream,))
    found = motion.extract(
        find_sensors(recording), recording.duration_us, feature_set, window_s, Log()
    )
    names = [name.removeprefix("wrist/acceleration/") for name in found["motion_columns"]]
    return dict(zip(names, found["motion"].T, strict=True))


def test_peaks_are_strict_maxima_with_their_absolute_amplitude():
    # Every 100 ms: peaks of 2 and -4, and a plateau that is none.
    x = np.tile([-9, 2, -9, -4, -9, 5, 5, -9, -9, -9], 20)

    features = features_of(x, 100, motion.peak_features, 0.1)

    assert len(features) == 7
    assert features["x peak count"][5:-5] == pytest.approx(20)
    assert features["x peak amplitude"][5:-5] == pytest.approx(3)
    assert not features["z peak count"].any()
    assert not features["z peak amplitude"].any()


def test_a_slow_sensors_peak_window_holds_five_samples():
    features = features_of(np.tile([0, 0, 1, 0, 0], 10), 10, motion.peak_features, 0.1)
    assert features["x peak amplitude"][20:-20] == pytest.approx(1)


def test_the_wrist_only_features_add_the_mean_and_variance_of_x():
    x = 3 + 2 * np.sin(2 * np.pi * np.arange(400) / 20)

    features = features_of(x, 40, motion.second_features, 1.0)

    assert len(features) == 9
    assert features["x mean"][40:-40] == pytest.approx(3, abs=0.01)
    assert features["x variance"][40:-40] == pytest.approx(2, abs=0.1)


def test_a_gap_in_motion_stays_missing():
    x = np.r_[np.ones(100), np.full(100, np.nan), np.ones(100)]

    features = features_of(x, 100, motion.peak_features, 0.1)

    assert np.isnan(features["x peak count"][42:78]).all()
    assert np.nanmin(features["x"]) == pytest.approx(1)
