import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from evaluation.recognition.methods.sax import quaternions
from evaluation.recognition.methods.sax.level_features import level_features
from evaluation.recognition.methods.sax.levels import Levels
from evaluation.recognition.methods.sax.sequences import NO_SYMBOL, Sequences, symbol_counts

ROTATIONS = Rotation.random(200, np.random.default_rng(0))
TURNS = ROTATIONS.as_quat(scalar_first=True)


def test_gaussian_breakpoints_are_the_normal_quantiles():
    levels = Levels.gaussian(mean=10, deviation=2, symbols=4)
    assert (levels.breakpoints - 10) / 2 == pytest.approx([-0.6745, 0, 0.6745], abs=1e-4)


def test_trained_levels_sit_on_the_clusters_and_a_gap_gets_none():
    levels = Levels.trained(np.array([0, 1, 2, 10, 11, 12, 50, 51, 52.0]), 3)
    np.testing.assert_array_equal(levels.rounded(np.array([3, np.nan, 40])), [1, np.nan, 51])


def test_features_of_a_square_wave_and_its_mirror():
    wave = np.array([3, 3, -3, -3, 3, np.nan])
    found = level_features(np.array([[wave, -4 / 3 * wave]]), "s", ["s/x", "s/y"])
    expected = {
        "s/x: mean": 0.6,
        "s/x: range": 6,
        "s/x: mean crossings": 0.5,
        "s: mean magnitude": 5,
        "s: magnitude area": 7,
        "s/x and y: correlation": -1,
    }
    assert {name: found[name][0] for name in expected} == pytest.approx(expected)


def test_distance_is_half_the_angle_of_rotation_whatever_the_sign():
    angles = (ROTATIONS[0].inv() * ROTATIONS[1:]).magnitude()
    np.testing.assert_allclose(quaternions.distances(-TURNS[:1], TURNS[1:])[0], angles / 2)


def test_a_blocks_mean_is_the_mean_rotation_whatever_the_signs():
    signed = TURNS[:5] * [[1], [-1], [1], [-1], [-1]]
    mean, empty = quaternions.means(signed, np.zeros(5, dtype=int), 2)
    assert abs(mean @ ROTATIONS[:5].mean().as_quat(scalar_first=True)) == pytest.approx(1)
    assert np.isnan(empty).all()


def test_removing_the_heading_keeps_the_tilt_and_nothing_else():
    turned = (Rotation.from_euler("z", 1.0) * ROTATIONS).as_quat(scalar_first=True)
    tilts = quaternions.without_heading(TURNS)
    np.testing.assert_allclose(quaternions.without_heading(turned) ** 2, tilts**2, atol=1e-12)
    up = Rotation.from_quat(tilts, scalar_first=True).inv().apply([0, 0, 1])
    np.testing.assert_allclose(up, ROTATIONS.inv().apply([0, 0, 1]), atol=1e-12)


def test_uniform_symbols_keep_apart_and_leave_no_orientation_far():
    alphabet = quaternions.uniform_alphabet(30, np.random.default_rng(0))
    assert np.sort(quaternions.distances(alphabet, alphabet))[:, 1].min() > 0.55
    assert quaternions.distances(TURNS, alphabet).min(axis=1).max() < 0.65


def test_trained_symbols_are_no_more_than_the_orientations_seen():
    seen = np.concatenate([TURNS[:3], -TURNS[:3]])
    alphabet = quaternions.trained_alphabet(seen, 30, np.random.default_rng(0))
    assert len(alphabet) == 3
    assert quaternions.distances(seen, alphabet).min(axis=1).max() < 1e-6


def test_sequence_distance_is_half_the_sum_of_closest_distances_both_ways():
    table = quaternions.distances(TURNS[:6], TURNS[:6])
    first, second = [0, 0, 1, 4], [2, 4, 5]
    counts = symbol_counts(np.array([first, [*second, NO_SYMBOL]]), 6)
    sequences, pairs = Sequences.of(counts, table), table[np.ix_(first, second)]
    expected = (pairs.min(axis=1).sum() + pairs.min(axis=0).sum()) / 2
    assert sequences.distances(sequences)[0, 1] == pytest.approx(expected)
