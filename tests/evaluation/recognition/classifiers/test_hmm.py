from itertools import pairwise

import numpy as np
import pytest

from evaluation.recognition.classifiers.hmm.likelihood import log_likelihoods
from evaluation.recognition.classifiers.hmm.model import Hmm
from evaluation.recognition.classifiers.hmm.training import initial_model, train
from evaluation.recognition.methods.ward.frames import end_to_end

LENGTHS = [1, 2, 15, 16, 17, 33, 700]


def random_hmm(rng, states, mixtures, features=4):
    return Hmm(
        start=rng.dirichlet(np.ones(states)),
        transitions=rng.dirichlet(np.ones(states), size=states),
        weights=rng.dirichlet(np.ones(mixtures), size=states),
        means=rng.normal(0, 2, (states, mixtures, features)),
        variances=rng.uniform(0.3, 2, (states, mixtures, features)),
    )


def in_hmmlearn(model, **options):
    oracle = pytest.importorskip("hmmlearn.hmm").GMMHMM(*model.weights.shape, **options)
    oracle.startprob_, oracle.transmat_ = model.start, model.transitions
    oracle.weights_, oracle.means_, oracle.covars_ = model.weights, model.means, model.variances
    return oracle


@pytest.mark.parametrize(("dtype", "tolerance"), [(np.float64, 1e-9), (np.float32, 1e-5)])
def test_the_forward_likelihood_matches_hmmlearn(dtype, tolerance):
    rng = np.random.default_rng(0)
    models = [random_hmm(rng, *shape) for shape in [(3, 2), (1, 1), (3, 2), (5, 3)]]
    frames = rng.normal(0, 2, (3000, 4))
    ranges = np.array([*end_to_end(LENGTHS), (5, 3000)])

    expected = [[in_hmmlearn(model).score(frames[a:b]) for model in models] for a, b in ranges]

    scores = log_likelihoods(models, frames.astype(dtype), ranges)
    np.testing.assert_allclose(scores, expected, rtol=tolerance)


def test_a_round_of_training_matches_hmmlearn():
    rng = np.random.default_rng(1)
    model, frames = random_hmm(rng, 3, 2), rng.normal(0, 2, (sum(LENGTHS), 4))
    oracle = in_hmmlearn(model, n_iter=1, init_params="", params="tmw").fit(frames, LENGTHS)

    (trained,) = train([model], frames, [end_to_end(LENGTHS)], iterations=1)

    np.testing.assert_allclose(trained.transitions, oracle.transmat_, atol=1e-8)
    np.testing.assert_allclose(trained.weights, oracle.weights_, atol=1e-8)
    np.testing.assert_allclose(trained.means, oracle.means_, atol=1e-8)


@pytest.mark.parametrize("seed", range(4))
def test_training_never_lowers_the_likelihood(seed):
    rng = np.random.default_rng(seed)
    frames = rng.normal(size=(sum(LENGTHS), 4)).cumsum(axis=0) / 10
    frames[:, 1] = rng.integers(3, size=len(frames))
    frames[:, 2] = 0
    frames[rng.random(frames.shape) < 0.05] = np.nan
    ranges = end_to_end(LENGTHS)
    models, totals = [initial_model(frames, 3, 2)], []

    for _ in range(25):
        totals.append(log_likelihoods(models, frames, ranges).sum())
        models = train(models, frames, [ranges], iterations=1)

    assert all(later >= earlier - 1e-6 for earlier, later in pairwise(totals))
    assert totals[-1] > totals[0] + 100


def test_training_recovers_the_states_that_made_the_data():
    rng = np.random.default_rng(2)
    states = np.cumsum(rng.random(4000) < 0.05) % 2
    frames = rng.normal(np.array([-2, 2])[states], np.array([0.5, 1])[states])[:, None]

    (model,) = train([initial_model(frames, 2, 1)], frames, [end_to_end([4000])], iterations=15)

    order = np.argsort(model.means.ravel())
    np.testing.assert_allclose(model.means.ravel()[order], [-2, 2], atol=0.1)
    np.testing.assert_allclose(model.variances.ravel()[order], [0.25, 1], rtol=0.15)
    np.testing.assert_allclose(np.diag(model.transitions), 0.95, atol=0.02)


def test_models_trained_together_equal_models_trained_alone():
    rng = np.random.default_rng(3)
    frames = rng.normal(size=(400, 4))
    models = [random_hmm(rng, *shape) for shape in [(3, 2), (2, 1), (3, 2)]]
    ranges = [np.array([[0, 90], [90, 130]]), np.array([[100, 300]]), np.array([[250, 400]])]

    for model, own, together in zip(models, ranges, train(models, frames, ranges, 3), strict=True):
        (alone,) = train([model], frames, [own], 3)
        np.testing.assert_allclose(together.means, alone.means)
        np.testing.assert_allclose(together.transitions, alone.transitions)


def test_a_missing_feature_is_integrated_out_and_not_read_as_zero():
    rng = np.random.default_rng(4)
    model, frames = random_hmm(rng, 3, 2), rng.normal(size=(50, 4))
    narrow = Hmm(
        model.start,
        model.transitions,
        model.weights,
        model.means[..., 1:],
        model.variances[..., 1:],
    )
    frames[:, 0] = np.nan

    score = log_likelihoods([model], frames, end_to_end([50]))

    assert score == pytest.approx(log_likelihoods([narrow], frames[:, 1:], end_to_end([50])))


@pytest.mark.parametrize("length", [1, 3, 200])
def test_scores_stay_finite_after_constant_features_and_very_short_events(length):
    constant = np.ones((length, 3), dtype=np.float32)
    models = train([initial_model(constant, 3, 2)], constant, [end_to_end([length])], 10)
    wild = np.random.default_rng(5).normal(0, 1000, (500, 3)).astype(np.float32)

    assert np.isfinite(log_likelihoods(models, wild, end_to_end([1, 499]))).all()
