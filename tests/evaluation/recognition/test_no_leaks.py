"""For every method, a test trial's labels play no part in its continuous prediction."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from annotations.labels.track import Track
from annotations.signals.channels import Channel
from annotations.signals.recording import Samples, Stream
from evaluation.recognition.registry import method_names
from evaluation.recognition.running.cache import Cache
from evaluation.recognition.running.classes import Classes
from evaluation.recognition.running.design import Design, Protocol
from evaluation.recognition.running.planning import Offer, make_plan
from evaluation.recognition.running.stages import Source, Stages
from evaluation.recognition.workshop.simulate import simulate

DURATION_US = 40_000_000


@cache
def offer(subject, trial):
    """The start of a simulated trial, with an orientation too, so that every method can run."""
    recording, truth = simulate(subject, trial)
    tilt = recording.streams[0].samples.values[::4]
    turns = np.column_stack([np.ones(len(tilt), dtype=np.float32), tilt])
    turns /= np.linalg.norm(turns, axis=1, keepdims=True)
    channels = tuple(Channel(axis, "quaternion", axis) for axis in "wxyz")
    orientation = Stream("turns", "orientation", "wrist", channels, Samples(turns, 25))
    streams = (*(one for one in recording.streams if one.name != "arm_acc"), orientation)
    rows = [row for row in truth.rows() if row[1] <= DURATION_US]
    return Offer(
        replace(recording, duration_us=DURATION_US, streams=streams),
        Track.from_rows(rows, DURATION_US),
    )


def mislabelled(honest):
    rows = [(start // 2, end // 2, f"not {name}") for start, end, name in honest.truth.rows()]
    return replace(honest, truth=Track.from_rows(rows, DURATION_US))


def predict_first(method, offers, folder):
    design = Design(method, protocol=Protocol.USER_ADAPTED)
    plan = make_plan(design, offers, {name for one in offers for name in one.truth.names}, {})
    sources = [
        Source(one.name, one.subject, each.truth, one.name, lambda one=one: one)
        for each in offers
        for one in [each.recording]
    ]
    stages = Stages(design, sources, Classes((), {}, {}), Cache(folder))
    (fold,) = (fold for fold in plan.folds if 0 in fold.test)
    prediction = stages.tested(plan.settings, fold).answers[0].prediction
    return [list(track.rows()) for track in (prediction.track, *prediction.variants.values())]


@pytest.mark.parametrize("method", method_names())
def test_changing_a_test_trials_labels_does_not_change_its_prediction(method, tmp_path):
    tested, *training = offer(1, 1), offer(1, 2), offer(2, 1)

    honest = predict_first(method, [tested, *training], tmp_path / "honest")

    assert predict_first(method, [mislabelled(tested), *training], tmp_path / "test") == honest
    assert any(honest)


def test_changing_the_training_labels_does(tmp_path):
    tested, *training = offer(1, 1), offer(1, 2), offer(2, 1)

    honest = predict_first("low-power", [tested, *training], tmp_path / "honest")

    assert predict_first("low-power", [tested, *map(mislabelled, training)], tmp_path) != honest
