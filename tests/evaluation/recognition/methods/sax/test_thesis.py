"""The thesis's measure of a class, and its baseline on the magnitude of acceleration."""

import json
from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from annotations.labels.track import Track
from evaluation.recognition.method import Example, Features, Observation
from evaluation.recognition.methods.sax.roc import AREAS_TITLE, areas_table, observe_ranks
from evaluation.recognition.outputs import Curves, Prediction
from evaluation.recognition.running.design import Design
from evaluation.recognition.running.direct import run_design
from harweb.errors import InputError
from tests.worn_sensors import active_trial

NAMES = ("NULL", "a", "b")


def observed(true, chances):
    times_us = np.arange(len(true)) * 1_000_000 + 500_000
    truth = Track.from_steps(times_us, true - 1, NAMES[1:], len(true) * 1_000_000)
    curves = Curves("", NAMES[: chances.shape[1]], times_us, np.float32(chances))
    example = Example(Features("s/t", "s", truth.duration_us, {}), truth)
    fold = Observation([example], [Prediction(truth, probabilities=curves)])
    return {"ranks": json.loads(json.dumps(observe_ranks(fold, 1)))}


def test_each_class_has_the_area_that_scikit_learn_finds_over_all_folds():
    random = np.random.default_rng(0)
    true = np.r_[random.integers(3, size=300), random.integers(2, size=100)]
    chances = random.dirichlet(np.ones(3), 400) + 0.3 * np.eye(3)[true]
    chances[300:, 2] = 0  # The second fold neither learnt nor met b.
    chances /= chances.sum(axis=1, keepdims=True)

    table = areas_table(
        [observed(true[:300], chances[:300]), observed(true[300:], chances[300:, :2])]
    )

    for code, (name, area, windows) in enumerate(table.rows):
        assert (name, windows) == (NAMES[code], np.sum(true == code))
        assert area == pytest.approx(roc_auc_score(true == code, chances[:, code]), abs=0.003)
    assert len(table.rows) == 3


def vigorous(name):
    """Running is twice as forceful. The other classes differ only in how they are turned."""
    recording, truth = active_trial(name)
    acc = recording.streams[0]
    values = acc.samples.values * np.where(np.arange(2000) >= 1500, 2, 1)[:, None]
    streams = (replace(acc, samples=replace(acc.samples, values=values)), *recording.streams[1:])
    return replace(recording, streams=streams), truth


def test_the_baseline_tells_force_and_quaternions_tell_posture_too():
    trials, areas = [vigorous(name) for name in ("a/1", "b/1", "c/1")], {}
    for method in ("magnitude-sax", "quaternion-sax"):
        [run] = run_design(Design(method, {"window_s": 2}), trials)
        [table] = [each for each in run.findings.pictures if each.title == AREAS_TITLE]
        areas[method] = {name: area for name, area, _ in table.rows}

    assert areas["magnitude-sax"]["run"] > 0.95
    assert areas["magnitude-sax"]["sit"] < 0.75 < 0.95 < areas["quaternion-sax"]["sit"]


def test_the_baseline_needs_an_accelerometer():
    with pytest.raises(InputError, match="a/1 has no accelerometer"):
        run_design(
            Design("magnitude-sax", {"sensors": "chest"}), [vigorous("a/1"), vigorous("b/1")]
        )
