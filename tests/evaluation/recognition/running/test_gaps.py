"""Time with no samples is neither learnt from nor predicted, and costs nothing."""

from dataclasses import replace

import numpy as np
import pytest

from annotations.core.time import US_PER_S, to_us
from annotations.labels.track import Track
from annotations.signals.recording import Alignment
from evaluation.recognition.methods.windows.method import Windows
from evaluation.recognition.outputs import Bands, Prediction
from evaluation.recognition.running.cache import Cache
from evaluation.recognition.running.cropping import cropped_prediction
from evaluation.recognition.running.design import Design
from evaluation.recognition.running.direct import run_design
from evaluation.recognition.running.splice import Splice
from harweb.errors import InputError
from tests.worn_sensors import SCRIPT, active_trial, paused

LDA = Design("windows", {"classifier": "lda"})
DAYS_S = 20 * 86_400


def trials(pause_s):
    """The pause falls in the middle of `run`."""
    return [paused(active_trial(f"s{number}/t1"), 70, pause_s) for number in (1, 2)]


@pytest.mark.parametrize("method", ["windows", "svd", "sax", "quaternion-sax"])
def test_twenty_days_without_samples_score_as_a_minute_without_does(method):
    design = Design(method, {"sample_rate_hz": 10})
    [short], [long] = (run_design(design, trials(pause_s)) for pause_s in (30, DAYS_S + 30))

    assert long.score().duration == short.score().duration == pytest.approx(160, abs=0.1)
    assert long.score().accuracy == short.score().accuracy > 0.7


def test_a_method_is_given_no_more_of_a_gap_than_keeps_its_sides_apart(monkeypatch):
    seen, fit = [], Windows.fit
    monkeypatch.setattr(
        Windows, "fit", lambda self, *given: seen.extend(given[0]) or fit(self, *given)
    )
    run_design(LDA, trials(DAYS_S))

    assert {each.features.duration_us for each in seen} == {to_us(110)}
    assert (seen[0].truth.known / US_PER_S).tolist() == [[0, 70], [100, 110]]
    assert [(start / US_PER_S, name) for start, _, name in seen[0].truth.rows()][-2:] == [
        (60, "run"),
        (100, "run"),
    ]
    assert set(seen[0].features.arrays) == {"centres_us", "values", "columns"}


@pytest.mark.parametrize("isolated", [False, True])
def test_predictions_lie_on_the_trials_clock_and_leave_the_gap_empty(tmp_path, isolated):
    [run] = run_design(replace(LDA, isolated=isolated), trials(DAYS_S), cache=tmp_path)
    whole = Cache(tmp_path).get(run.findings.answers[0].key)
    curves, before, after = whole.probabilities, *list(whole.track.rows())[-2:]
    in_gap = (curves.times_us > to_us(70)) & (curves.times_us < to_us(DAYS_S + 70))

    assert before[1:] == (to_us(70), "run")
    assert after == (to_us(DAYS_S + 70), to_us(DAYS_S + 80), "run")
    assert np.isnan(curves.values[in_gap]).all()
    assert np.isfinite(curves.values[~in_gap]).all()
    assert curves.times_us[-1] > to_us(DAYS_S + 79)


def test_a_picture_tells_times_on_the_trials_clock():
    late = [paused(active_trial(f"s{number}/t1"), 50, DAYS_S) for number in (1, 2)]
    [run] = run_design(Design("svd"), late)

    [cosines] = [each for each in run.findings.pictures if each.title.startswith("Cosines")]
    assert max(cosines.plotly["data"][0]["x"]) > DAYS_S + 70


@pytest.mark.parametrize("as_missing_values", [False, True])
def test_splicing_keeps_every_sample_at_its_time(as_missing_values):
    recording, _ = paused(active_trial("s1/t1"), 40, 100)
    stream = recording.streams[0]
    if as_missing_values:
        samples = replace(stream.samples, values=stream.resample(0, 180 * 25, 25), times_us=None)
        stream = replace(stream, samples=samples)
    drifting = replace(stream, alignment=Alignment(to_us(500), drift_ppm=300))
    apart = replace(active_trial("s2/t1")[0].streams[0], alignment=Alignment(to_us(900)))
    recording = replace(recording, duration_us=to_us(2000), streams=(drifting, apart))
    splice = Splice(recording.sampled(), recording.duration_us)

    spliced = splice.apply(recording)

    assert spliced.duration_us == pytest.approx(to_us(160 + 4 * 30), abs=50_000)
    assert spliced.streams[1].samples is apart.samples
    for at, start_s in ((0, 501), (0, 650), (1, 910)):
        start_us = int(splice.from_trial(to_us(start_s)))
        expected = recording.streams[at].resample(to_us(start_s), 500, 25)
        assert spliced.streams[at].resample(start_us, 500, 25) == pytest.approx(expected, abs=1e-3)
        assert splice.to_trial(start_us) == to_us(start_s)


def test_a_label_that_is_cut_in_two_keeps_its_details():
    track = Track.from_rows([(0, 2, "a"), (3, 9, "b")], 9)
    prediction = Prediction(track, {"same": track}, lanes=(Bands("", track, ("of a", "of b")),))

    found = cropped_prediction(prediction, np.array([[2, 5], [7, 9]]))

    assert list(found.track.rows()) == [(3, 5, "b"), (7, 9, "b")]
    assert found.lanes[0].details == ("of b", "of b")
    assert found.variants["same"] is found.track


def test_labels_that_lie_wholly_beside_the_samples_are_nothing_to_learn_from():
    recording, _ = active_trial("s1/t1")
    rows = [(to_us(start + 100), to_us(end + 100), name) for start, end, name in SCRIPT]
    beside = replace(recording, duration_us=to_us(180)), Track.from_rows(rows, to_us(180))

    with pytest.raises(InputError, match="s1/t1: no labels are left to learn from"):
        run_design(LDA, [beside, active_trial("s2/t1")])
