"""The step, the windows and the decoding follow the training labels."""

from dataclasses import replace

import numpy as np
import pytest

from annotations.core.spans import unite
from annotations.labels.track import Track
from evaluation.recognition.decoding.viterbi import Transitions
from evaluation.recognition.method import Observation
from evaluation.recognition.methods.ensemble import frames, inputs, validation
from evaluation.recognition.methods.ensemble.decoding import Decoding, choose_decoding
from evaluation.recognition.methods.ensemble.resolution import choose_resolution
from evaluation.recognition.methods.ensemble.sampling import TrialSteps
from evaluation.recognition.methods.ensemble.validation import Validation
from tests.evaluation.recognition.methods.ensemble.trials import (
    METHOD,
    SETTINGS,
    accelerometer,
    accuracy,
    example,
    fit,
    make_truth,
    predict,
    truth_in_order,
)


def lasting(**lengths_s):
    events = [(name, each) for name, own in lengths_s.items() for each in own]
    rows = [(at * 10**8, at * 10**8 + round(s * 1e6), name) for at, (name, s) in enumerate(events)]
    return Track.from_rows(rows, len(rows) * 10**8)


def brief_events(seed, name="s/t", **settings):
    order = np.cumsum(np.random.default_rng(seed).integers(1, 4, 60)) % 4
    truth = truth_in_order(order, event_s=0.3)
    return example(truth, accelerometer(truth), name=name, **settings)


def explained(model, tested, **settings):
    seen = Observation([tested], [predict(model, tested, **settings)])
    observed = METHOD.observe(model, seen, SETTINGS | settings)
    table = METHOD.pictures([observed], SETTINGS | settings)[0]
    return {setting: rest for setting, *rest in table.rows}


@pytest.fixture(scope="module")
def quick():
    return fit([brief_events(seed, f"s{seed}/t") for seed in range(3)])


@pytest.mark.parametrize(("brief_s", "step_s"), [(0.3, 0.04), (1, 0.08), (1.5, 0.2), (30, 0.4)])
def test_the_briefest_activity_sets_the_step(brief_s, step_s):
    chosen = choose_resolution([lasting(sit=[60] * 9, nod=[brief_s] * 3)])
    assert (chosen.step_s, chosen.activity) == (step_s, "nod")


def test_neither_a_stray_label_nor_unknown_time_sets_the_step():
    truth = lasting(sit=[60] * 3, slip=[0.1], nod=[0.1] * 5)
    assert choose_resolution([replace(truth, known=unite([0, 4 * 10**8]))]).activity == "sit"


def test_events_shorter_than_the_usual_step_are_all_found(quick):
    tested = brief_events(9)
    found = predict(quick, tested).track
    assert [row[2] for row in found.rows()] == [row[2] for row in tested.truth.rows()]
    assert accuracy(quick, tested) > 0.9


def test_fine_steps_leave_no_seams(quick, monkeypatch):
    whole = predict(quick, brief_events(9)).probabilities.values
    monkeypatch.setattr(frames, "_BATCH_FRAMES", 33)
    monkeypatch.setattr(inputs, "_BATCH_STEPS", 37)
    pieces = predict(quick, brief_events(9)).probabilities.values
    np.testing.assert_allclose(pieces, whole, atol=1e-3)


def test_the_page_says_what_was_chosen_and_why(quick):
    rows = explained(quick, brief_events(9))
    assert rows["Step"][0] == "0.04 s"
    assert "typically lasts 0.3 s" in rows["Step"][1]
    assert rows["Smoothing"][0] == f"{quick.choice.decoding.smoothing:g}"
    assert "subjects held out of training" in rows["Smoothing"][1]


def test_given_settings_are_kept_whatever_the_labels_say():
    given = {"step_s": 0.5, "smoothing": 0.0}
    model = fit([brief_events(seed, **given) for seed in range(2)], **given)
    tested = brief_events(9, **given)
    prediction = predict(model, tested, **given)
    curves = prediction.probabilities
    assert set(np.diff(curves.times_us)) == {500_000}
    assert list(prediction.track.rows()) == list(prediction.lanes[0].track.rows())
    assert explained(model, tested, **given)["Step"] == ["0.5 s", "You set step_s."]


@pytest.mark.parametrize(
    ("names", "held_out"),
    [(["a/1", "b/1"], "subjects"), (["a/1", "a/2"], "trials"), (["a/1"], "blocks of time")],
)
def test_validation_holds_out_the_largest_unit_that_there_is(names, held_out):
    truths = [make_truth(seed, rounds=3) for seed in range(len(names))]
    examples = [example(t, accelerometer(t), name=n) for t, n in zip(truths, names, strict=True)]
    assert fit(examples).choice.held_out == held_out


def test_one_label_of_each_activity_gets_the_usual_decoding():
    truth = truth_in_order([0, 1, 2])
    once = example(truth, accelerometer(truth))
    model = fit([once])
    assert model.choice.decoding == Decoding(smoothing=1, balance=0.25)
    assert "too few labels" in explained(model, once)["Smoothing"][1]


def chosen_for(truth, *votes):
    """Two classes, NULL and an activity. Each vote is the activity's probability at each step."""
    votes = np.stack([1 - np.array(votes), votes], axis=-1)[:, None]
    validated = Validation("subjects", votes, truth[None], np.ones(1))
    transitions, shares = Transitions.fit([(truth, 0.4)], 2), np.bincount(truth) / len(truth)
    return choose_decoding(validated, transitions, 0.4, shares, np.array([False, True])).decoding


def test_flickering_votes_get_more_smoothing_than_brief_true_events():
    long = np.tile(np.repeat([0, 1], 50), 4)
    flickering = np.where(np.arange(400) % 25 // 3 == 4, 1 - long, long) * 0.8 + 0.1
    brief = np.tile([0] * 8 + [1] * 2, 40)
    assert chosen_for(long, *[flickering] * 3).smoothing >= 1
    assert chosen_for(brief, *[brief * 0.3 + 0.2] * 3).smoothing <= 0.25


def test_a_rare_activity_that_never_wins_the_vote_is_favoured():
    truth = np.tile(np.repeat([0, 1], [190, 10]), 3)
    assert chosen_for(truth, *[truth * 0.3 + 0.01] * 3).balance == 0.5


def test_the_discriminant_leads_where_it_alone_is_right():
    truth = np.tile(np.repeat([0, 1], 20), 5)
    right, wrong = truth * 0.8 + 0.1, np.roll(truth, 8) * 0.8 + 0.1
    assert chosen_for(truth, right, wrong, wrong).vote_weights[0] > 0.5


def test_validation_keeps_rare_events_and_weighs_what_it_leaves_out():
    classes = np.zeros(400_000, dtype=np.intp)
    classes[5000::40_000] = 1
    trial, random = TrialSteps(None, None, classes), np.random.default_rng(0)
    stretches, weights = validation._draw_stretches([trial], [np.zeros_like(classes)], 2, random)
    assert sum(classes[each.steps].sum() for each in stretches) == 10
    assert len(stretches) <= 60
    assert weights.sum() * 200 == pytest.approx(len(classes), rel=0.35)
