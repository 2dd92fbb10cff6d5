"""two-mic, sliding-fusion and low-power, on the simulated workshop."""

import json
import pickle
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pytest
from plotly.graph_objects import Figure as PlotlyFigure

from annotations.core.spans import subtract
from annotations.labels.track import NULL, Track
from annotations.signals.recording import Samples
from evaluation.demo.workshop.simulate import simulate
from evaluation.recognition.method import Example, Features, Observation, Training
from evaluation.recognition.methods.ward import roc
from evaluation.recognition.methods.ward.fusion import FUSIONS
from evaluation.recognition.outputs import Figure, Log
from evaluation.recognition.parameters import resolve
from evaluation.recognition.registry import get_method
from evaluation.scoring import score_tracks
from harweb.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")
every_method = pytest.mark.parametrize("name", ["two-mic", "sliding-fusion", "low-power"])


@cache
def trial(number):
    return simulate(1, number)


@dataclass
class Run:
    name: str
    given: dict

    def __post_init__(self):
        self.method, self.log = get_method(self.name), Log()
        self.settings = resolve(self.method.parameters, self.given)

    def example(self, recording, truth):
        self.method.check([recording], self.settings)
        arrays = self.method.extract(recording, self.settings, self.log)
        for array in arrays.values():
            array.flags.writeable = False
        features = Features(recording.name, recording.subject, recording.duration_us, arrays)
        return Example(features, truth)

    def on(self, training, tested):
        examples = [self.example(*one) for one in training]
        model = self.method.fit(examples, self.settings, Training(), self.log)
        self.model, self.tested = pickle.loads(pickle.dumps(model)), self.example(*tested)
        self.prediction = self.predict()
        return self

    def predict(self, **changed):
        settings = self.settings | changed
        return self.method.predict(self.model, self.tested.features, settings, self.log)

    def score(self, fusion="comp"):
        return score_tracks(self.tested.truth, self.prediction.variants[fusion])

    @property
    def warnings(self):
        return " ".join(self.log.warnings)


@cache
def plain_run(name):
    return Run(name, {}).on([trial(1), trial(2)], trial(3))


def quick_run(name, training=None, tested=None, **given):
    given |= {} if name == "low-power" else {"iterations": 2}
    return Run(name, given).on([training or trial(1)], tested or trial(3))


def with_values(number, suffix, change):
    recording, truth = trial(number)
    streams = [
        replace(one, samples=Samples(change(one.samples.values.copy()), one.samples.rate_hz))
        if one.name.endswith(suffix)
        else one
        for one in recording.streams
    ]
    return replace(recording, streams=tuple(streams)), truth


def without(number, *names):
    recording, truth = trial(number)
    streams = tuple(one for one in recording.streams if one.name not in names)
    return replace(recording, streams=streams), truth


def relabelled(number, change):
    recording, truth = trial(number)
    return recording, Track.from_rows(change(list(truth.rows())), truth.duration_us)


@every_method
def test_one_run_gives_all_six_fusions_and_comp_finds_the_activities(name):
    run = plain_run(name)

    assert tuple(run.prediction.variants) == FUSIONS
    assert run.prediction.track is run.prediction.variants["comp"]
    assert run.score().accuracy > 0.62
    assert run.score().parts_us["insertion"] < run.score("sound").parts_us["insertion"]
    assert run.warnings == ""
    borda = run.predict(fusion="borda").track
    assert list(borda.rows()) == list(run.prediction.variants["borda"].rows())


def test_the_workshop_is_hard_enough_to_show_every_kind_of_error():
    assert all(plain_run("two-mic").score("borda").parts_us.values())


@every_method
def test_isolated_events_keep_their_edges_and_mostly_get_their_class(name):
    run = plain_run(name)
    truth = run.tested.truth
    events = np.column_stack([truth.starts_us, truth.ends_us])

    named = run.method.classify(run.model, run.tested.features, events, run.settings, Log())

    rows = list(named.variants["borda"].rows())
    assert [list(row[:2]) for row in rows] == events.tolist()
    assert len(set(rows) & set(truth.rows())) > 0.8 * len(truth)


def test_lanes_show_each_stage_and_each_classifiers_ranking():
    lanes = {lane.title: lane for lane in plain_run("two-mic").prediction.lanes}

    assert list(lanes) == [
        *("Intensity (dB)", "Intensity ratio", "Frames of interest", "Segments"),
        *("Sound classifier", "Motion classifier", "Fused (comp)"),
    ]
    ratio, marked = lanes["Intensity ratio"], lanes["Frames of interest"].track
    assert ((marked.codes_at(ratio.times_us) != NULL) == (ratio.values[:, 0] > 0.3)).all()
    motion = lanes["Motion classifier"]
    for (_, _, choice), ranking in zip(motion.track.rows(), motion.details, strict=True):
        assert ranking.startswith(f"1. {choice}, 2. ")


def test_each_smoothing_and_a_higher_threshold_change_the_segments():
    def segments(**changed):
        return plain_run("two-mic").predict(**changed).lanes[3].track

    def total_us(track):
        return (track.ends_us - track.starts_us).sum()

    assert len(segments(smoothing="none")) > 3 * len(segments(smoothing="binary"))
    assert total_us(segments(smoothing="binary")) < total_us(segments())
    assert total_us(segments(threshold=3)) < total_us(segments())


def test_needs_agreement_keeps_lr_from_choosing_a_class_alone():
    run = plain_run("sliding-fusion")
    times_us = np.arange(1_000_000, run.tested.truth.duration_us, 2_000_000)

    def vise(track):
        return set(times_us[track.codes_at(times_us, ["vise"]) == 0].tolist())

    agreed = vise(run.prediction.variants["comp"])
    assert vise(run.prediction.variants["lr"]) - agreed
    assert vise(run.predict(needs_agreement="Vise", fusion="lr").track) <= agreed


def test_pictures_are_the_roc_by_subject_group_and_activity_and_the_lda_space():
    run = plain_run("two-mic")
    groups = {"sound": {"saw": "<b>loud", "hammer": "<b>loud", "screwdriver": "quiet"}}
    fold = Observation([run.tested], [run.prediction], groups)
    observed = json.loads(json.dumps(run.method.observe(run.model, fold, run.settings)))

    pictures = run.method.pictures([observed], run.settings)

    assert [picture.title.split()[-1] for picture in pictures] == [
        *("sound", "subject", "activity", "analysis", "space")
    ]
    for picture in pictures:
        if isinstance(picture, Figure):
            PlotlyFigure(picture.plotly)
            assert "<b>" not in json.dumps(picture.plotly, allow_nan=False)
    curves = {curve.name: curve for curve in roc.curves([observed["roc"]])}
    overall, loud, quiet = curves["all activities"], curves["<b>loud"], curves["quiet"]
    assert loud.area > overall.area > quiet.area > 0.5
    assert np.array_equal(loud.false_positive_rate, overall.false_positive_rate)


def test_states_and_mixtures_can_be_set_per_class():
    run = quick_run("two-mic", class_models="Drill:4x1 + saw:2 + lathe:2x2")

    shapes = dict(zip(run.model.names, run.model.motion.models, strict=True))
    assert [shapes[name].weights.shape for name in ("drill", "saw", "file")] == [
        *((4, 1), (2, 2), (3, 2))
    ]
    assert run.model.names[:3] == ("drawer", "vise", "drill")
    assert "class_models names lathe" in run.warnings


@pytest.mark.parametrize(("rate_hz", "window_s", "step_s"), [(0.25, 2, 2), (7, 3, 0.5)])
def test_any_sound_rate_window_and_step_give_a_result(rate_hz, window_s, step_s):
    run = quick_run("low-power", sound_rate_hz=rate_hz, window_s=window_s, step_s=step_s)

    features = run.tested.features
    assert len(features.arrays["spectra"]) == pytest.approx(
        features.duration_us / 1e6 * rate_hz, abs=1
    )
    assert (run.prediction.track.starts_us % (step_s * 5e5) == 0).all()
    assert run.score("motion").accuracy > 0.3


@pytest.mark.parametrize(
    ("name", "missing", "given", "message"),
    [
        ("two-mic", ["arm_mic"], {}, "simulated-1/trial-1 has no second microphone"),
        ("two-mic", ["arm_acc", "wrist_acc"], {}, "has no accelerometer"),
        ("low-power", ["arm_mic", "wrist_mic"], {}, "has no microphone"),
        ("low-power", [], {"accelerometers": "ankle"}, "no accelerometer that matches 'ankle'"),
        ("sliding-fusion", [], {"class_models": "saw:99"}, "must be like drill:4x1"),
    ],
)
def test_what_is_missing_is_explained_before_any_work(name, missing, given, message):
    run = Run(name, given)
    with pytest.raises(InputError, match=message):
        run.method.check([without(1, *missing)[0]], run.settings)


def test_the_wrist_only_methods_ignore_the_arm():
    alone = Run("low-power", {}).on([trial(1), trial(2)], without(3, "arm_mic", "arm_acc"))
    assert list(alone.prediction.track.rows()) == list(
        plain_run("low-power").prediction.track.rows()
    )


def test_a_trial_that_lacks_one_accelerometer_is_classified_by_the_other():
    assert quick_run("two-mic", tested=without(3, "arm_acc")).score().accuracy > 0.65


def test_a_sensor_that_no_training_trial_has_is_pointed_out():
    run = quick_run("two-mic", training=without(1, "arm_acc"))
    assert "No training trial has arm/acceleration" in run.warnings


@every_method
def test_a_silent_trial_is_all_null_with_a_warning(name):
    run = quick_run(name, tested=with_values(3, "mic", np.zeros_like))
    assert len(run.prediction.track) == 0
    assert "wrist_mic is digitally silent" in run.warnings


@every_method
def test_silent_and_motionless_training_gives_no_answer_and_says_why(name):
    run = quick_run(name, training=with_values(1, "", np.zeros_like))
    assert not any(len(track) for track in run.prediction.variants.values())
    assert "have no sound" in run.warnings


@every_method
def test_gaps_in_training_and_test_cost_only_their_own_time(name):
    def lose_a_tenth(values):
        values[len(values) // 2 :][: len(values) // 10] = np.nan
        return values

    run = quick_run(name, with_values(1, "", lose_a_tenth), with_values(3, "", lose_a_tenth))

    middle_us = int(0.55 * run.tested.truth.duration_us)
    assert {int(track.codes_at(middle_us)) for track in run.prediction.variants.values()} == {NULL}
    assert run.score().accuracy > 0.55
    assert "wrist_acc lacks values for 10%" in run.warnings


@every_method
def test_an_absent_class_a_lone_example_and_events_shorter_than_a_frame_give_a_result(name):
    def sparse(rows):
        kept = [row for row in rows if row[2] not in ("saw", "vise")]
        return [*kept, (0, 1000, "blip"), (2000, 3000, "blip")]

    run = quick_run(name, training=relabelled(1, sparse))
    events = np.array([[0, 10], [10, 20]])
    named = run.method.classify(run.model, run.tested.features, events, run.settings, Log())

    assert "saw" not in run.prediction.track.names
    assert "only one training event of drill" in run.warnings
    assert run.score().accuracy > 0.5
    assert len(named.variants["borda"]) == 2


@every_method
def test_a_single_labelled_event_is_enough_to_run(name):
    run = quick_run(name, training=relabelled(1, lambda rows: rows[:1]))
    assert {label for _, _, label in run.prediction.variants["lr"].rows()} == {"drawer"}
    assert "has drawer alone" in run.warnings


def test_ignored_time_is_not_trained_on():
    recording, truth = trial(1)
    saws = np.array([row[:2] for row in truth.rows() if row[2] == "saw"])
    ignoring = replace(truth, known=subtract(truth.known, saws))
    assert "saw" not in quick_run("low-power", (recording, ignoring)).model.names


def test_training_without_labels_is_explained():
    with pytest.raises(InputError, match="no labels"):
        quick_run("low-power", training=relabelled(1, lambda rows: []))


def test_a_window_much_longer_than_a_classs_events_is_pointed_out():
    assert "half a window" not in plain_run("low-power").warnings
    warnings = quick_run("low-power", window_s=12).warnings
    assert "Most events of drawer, vise fill less than half a window" in warnings
