import numpy as np
import pytest

from annotations.labels.track import Track
from annotations.signals.recording import Recording
from evaluation.recognition.features.decomposition import Space, k_for_share
from evaluation.recognition.method import Features
from evaluation.recognition.methods.svd.collection import collect, vectors
from evaluation.recognition.methods.svd.matcher import CANDIDATE_KS, CosineMatcher, best_k
from evaluation.recognition.methods.svd.method import diary
from tests.worn_sensors import stream


@pytest.mark.parametrize(("share", "k"), [(0.95, 3), (0.9, 2), (0.5, 1), (1, 4)])
def test_k_is_the_fewest_singular_values_that_reach_the_share(share, k):
    assert k_for_share([0.75, 0.15, 0.08, 0.02], share) == k


def test_the_search_prefers_a_broad_hill_to_a_lone_spike():
    accuracies = {3: 0.72, 10: 0.68, 12: 0.7, 15: 0.68}
    assert best_k(np.array([accuracies.get(k, 0.6) for k in CANDIDATE_KS])) == 12


@pytest.mark.parametrize("shape", [(5, 12), (12, 5)])
def test_examples_project_to_the_rows_of_v(shape):
    examples = np.random.default_rng(0).normal(size=shape)
    projected = Space.of(examples).leading(3).project(examples)
    np.testing.assert_allclose(np.abs(projected), np.abs(np.linalg.svd(examples.T).Vh[:3].T))


def test_one_near_example_wins_by_the_greatest_cosine_and_loses_on_average():
    angles = np.radians([0, 120, 30, 40])
    rows = np.float32(np.column_stack([np.cos(angles), np.sin(angles)]))
    matcher = CosineMatcher.of(rows, np.array([0, 0, 1, 1]), 2, weights=None)
    query = matcher.project(rows[:1])
    assert matcher.class_cosines(query, "greatest").argmax() == 0
    assert matcher.class_cosines(query, "average").argmax() == 1


def test_collection_windows_tile_their_window():
    ramp = stream("ramp", "", "light", [""], np.arange(250)[:, None])
    arrays = collect(Recording("a/1", "a", 10**7, (ramp,)), np.array([3_000_000]), [2, 1])
    features = Features("a/1", "a", 10**7, arrays)
    found = vectors(features, np.array([0]), ["light: minimum", "light: maximum"])
    assert found.tolist() == [[50, 99, 50, 74, 75, 99]]


def test_the_diary_passes_over_flickers():
    rows = [
        (0, 10, "walk"),
        (10, 11, "run"),
        (11, 12, "walk"),
        (12, 20, "sit"),
        (20, 23, "run"),
        (30, 40, "sit"),
    ]
    entries = list(diary(Track.from_rows(rows, 40), window_us=3).rows())
    assert entries == [(0, 12, "walk"), (12, 20, "sit"), (30, 40, "sit")]
