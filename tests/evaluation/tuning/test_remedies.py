import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import harweb
from annotations.labels.track import Track
from evaluation.predictions.probabilities import (
    Probabilities,
    read_probabilities,
    write_probabilities,
)
from evaluation.tuning.postprocessing import steps
from evaluation.tuning.postprocessing.pipeline import ModelOutput, Pipeline, apply
from evaluation.tuning.postprocessing.settings import PROBABILITIES, Settings
from harweb.errors import InputError

S = 1_000_000
ROWS = [(1, 4, "saw"), (4.5, 9, "saw"), (9, 9.4, "drill"), (9.4, 12, "saw"), (15, 15.3, "drill")]
END = [(19, 20, "null")]


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, ROWS),
        ({"gap_s": 0.6}, [(1, 9, "saw"), *ROWS[2:]]),
        ({"shortest_s": 0.5}, [(1, 4, "saw"), (4.5, 12, "saw")]),
        ({"activities": {"Drill": {"shortest_s": 0.35}}}, ROWS[:4]),
        ({"switch_cost_s": 0.4}, [(1, 12, "saw")]),
        (
            {"switch_cost_s": 0.4, "start_s": -0.25, "end_s": 1},
            [(0.75, 13, "saw")],
        ),
    ],
)
def test_each_remedy_for_labels_does_what_it_says(settings, expected):
    assert harweb.apply_tuning(settings, ROWS + END) == expected


def test_a_short_event_between_two_activities_is_shared_and_leaves_no_null():
    rows = [(0, 4, "sit"), (4, 5, "lie"), (5, 9, "walk")]
    assert harweb.apply_tuning({"shortest_s": 2}, rows) == [(0, 4.5, "sit"), (4.5, 9, "walk")]
    assert harweb.apply_tuning({"shortest_s": 20}, rows) == []


def test_a_dip_splits_an_event_but_a_slope_does_not():
    table = {"time": range(8), "rep": [0.55, 0.7, 0.9, 0.55, 0.95, 0.9, 0.55, 0.1]}
    assert harweb.apply_tuning({}, table) == [(0, 7, "rep")]
    assert harweb.apply_tuning({"dip": 0.7}, table) == [(0, 3, "rep"), (4, 7, "rep")]


def test_a_class_bias_brings_back_a_deleted_event():
    table = {"time": range(3), "fall": [0.01, 0.4, 0.01], "null": [0.99, 0.6, 0.99]}
    settings = {"source": PROBABILITIES, "activities": {"fall": {"bias": 1}}}
    assert harweb.apply_tuning({"source": PROBABILITIES}, table) == []
    [(start, end, name)] = harweb.apply_tuning(settings, table)
    assert (name, 1 <= start < 1.5 < end <= 2) == ("fall", True)


@pytest.mark.parametrize("cost", [0, 3, 40, 10_000])
def test_decoding_in_chunks_finds_the_best_path(cost):
    scores = np.random.default_rng(cost).integers(-9, 1, (3, 700)).astype(np.int32)
    floors = -np.array([[cost], [2 * cost], [cost]], dtype=np.int32)
    best = np.zeros(3)
    for column in scores.T:
        best = np.maximum(best, best.max() + floors[:, 0]) + column
    firsts, codes = steps._backtrack(steps._forward(steps._chunked(scores), floors), floors, 700)
    path = np.repeat(codes, np.diff(firsts, append=700))
    assert scores[path, np.arange(700)].sum() + floors[codes[1:]].sum() == best.max()


def random_output(seed):
    random = np.random.default_rng(seed)
    count, names = int(random.integers(0, 150)), ("a", "b", "c")[: random.integers(1, 4)]
    centres, values = np.arange(count) * S // 2, random.dirichlet([0.5] * (len(names) + 1), count)
    duration_us = count * S // 2
    labels = Track.from_steps(centres, values.argmax(axis=1) - 1, names, duration_us)
    soft = Probabilities.of_centres(centres, ("NULL", *names), values, duration_us)
    return ModelOutput(labels, soft)


_LENGTH = st.sampled_from([0, 0.3, 1, 100])
_SHIFT = st.sampled_from([-50, -0.2, 0, 0.4])
_VALUES = {"switch_cost_s": _LENGTH, "gap_s": _LENGTH, "shortest_s": _LENGTH, "start_s": _SHIFT}
_VALUES |= {"end_s": _SHIFT, "bias": st.sampled_from([-5, 0, 2]), "dip": st.sampled_from([0, 0.8])}


@given(st.integers(0, 1000), st.fixed_dictionaries(_VALUES))
def test_a_trial_is_treated_alike_in_any_company_and_stays_a_track(seed, values):
    outputs = [random_output(seed + n) for n in range(3)]
    settings = Settings(PROBABILITIES).changed(**values)
    for output, track in zip(outputs, Pipeline(outputs).tracks(settings), strict=True):
        assert list(track.rows()) == list(apply(settings, output).rows())
        edges = np.r_[0, np.column_stack([track.starts_us, track.ends_us]).ravel()]
        assert (np.diff(edges, append=track.duration_us) >= 0).all()
        assert (track.ends_us > track.starts_us).all()


def test_settings_survive_json():
    settings = Settings(PROBABILITIES).changed(gap_s=2).changed("saw", gap_s=0, bias=-1)
    assert Settings.from_json(settings.to_json()) == settings


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"version": 2}, "Upgrade harweb"),
        ({"gap": 1}, "no setting 'gap'"),
        ({"gap_s": -1}, "gap_s must be a number"),
        ({"activities": {"saw": {"dip": "deep"}}}, "dip must be a number"),
        ({"bias": 1}, "Set source"),
        ({"dip": 0.5}, "need probabilities"),
        ([], "JSON object"),
    ],
)
def test_unusable_settings_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        harweb.apply_tuning(settings, ROWS)


def test_stored_probabilities_read_back_and_a_newer_format_is_refused(tmp_path):
    kept, path = random_output(1).probabilities, tmp_path / "kept.npz"
    write_probabilities(path, kept)
    found = read_probabilities(path)
    assert (found.names, found.values.tolist()) == (kept.names, kept.values.tolist())
    np.savez(path, version=2)
    with pytest.raises(InputError, match="Upgrade harweb"):
        read_probabilities(path)
