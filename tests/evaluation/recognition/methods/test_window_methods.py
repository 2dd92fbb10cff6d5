import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from annotations.core.time import to_us
from annotations.labels.track import NULL, Track
from evaluation.recognition.method import Example, Features, Observation, Training
from evaluation.recognition.methods.svd.matcher import best_k
from evaluation.recognition.outputs import Figure, Log
from evaluation.recognition.parameters import resolve
from evaluation.recognition.registry import get_method
from evaluation.scoring import pool, score_tracks
from harweb.errors import InputError
from tests.worn_sensors import SCRIPT, active_trial, stream

METHODS = ("windows", "svd", "sax", "quaternion-sax")
CLASSIFIERS = ("tree", "svm", "lda", "naive-bayes", "forest", "dt-lda")
TRAINING = [active_trial(name) for name in ("a/1", "b/1", "c/1")]
TEST = active_trial("d/1")


class Trained:
    def __init__(self, name, trials=TRAINING, **given):
        self.method, self.log = get_method(name), Log()
        self.settings = resolve(self.method.parameters, given)
        examples = [Example(self.features(recording), truth) for recording, truth in trials]
        self.model = self.method.fit(examples, self.settings, Training(), self.log)

    def features(self, recording):
        arrays = self.method.extract(recording, self.settings, self.log)
        for array in arrays.values():
            array.flags.writeable = False
        return Features(recording.name, recording.subject, recording.duration_us, arrays)

    def predict(self, recording=TEST[0]):
        return self.method.predict(self.model, self.features(recording), self.settings, self.log)

    def classify(self, recording, events_s):
        events = np.array([[to_us(edge) for edge in event] for event in events_s])
        features = self.features(recording)
        found = self.method.classify(self.model, features, events, self.settings, self.log)
        return [name for *_, name in found.track.rows()]

    def accuracy(self, recording=TEST[0]):
        return pool([score_tracks(TEST[1], self.predict(recording).track)]).accuracy

    def pictures(self, trial=TEST):
        fold = Observation([Example(self.features(trial[0]), trial[1])], [self.predict(trial[0])])
        kept = json.dumps(self.method.observe(self.model, fold, self.settings), allow_nan=False)
        return {one.title: one for one in self.method.pictures([json.loads(kept)], self.settings)}


def changed(recording, change):
    """Pass a copy of each stream's samples through `change(name, values)`."""
    streams = []
    for one in recording.streams:
        values = np.float32(change(one.name, one.samples.values.copy()))
        streams.append(replace(one, samples=replace(one.samples, values=values)))
    return replace(recording, streams=tuple(streams))


def without(recording, *names):
    return replace(recording, streams=tuple(s for s in recording.streams if s.name not in names))


def with_gap(_, values):
    values[550:950] = np.nan  # from 22 s to 38 s
    return values


@pytest.mark.parametrize(
    ("name", "given"),
    [
        *(("windows", {"classifier": name, "trees": 10}) for name in CLASSIFIERS),
        ("svd", {}),
        ("svd", {"rule": "greatest", "k": 4}),
        ("svd", {"windowing": "shifting", "share": 0.5, "collection_s": "none"}),
        ("svd", {"scale": False, "k": 5}),
        *(("sax", {"alphabet": name}) for name in ("gaussian", "trained", "uniform")),
        ("quaternion-sax", {}),
        ("quaternion-sax", {"alphabet": "uniform", "remove_heading": True}),
    ],
)
def test_finds_the_activities_and_null_of_a_new_subject(name, given):
    assert Trained(name, **given).accuracy() > 0.85


@pytest.mark.parametrize("name", METHODS)
def test_names_isolated_events_and_never_as_null(name):
    events = [(0, 20), (20, 40), (45, 55), (70, 70.2)]
    found = Trained(name).classify(TEST[0], events)
    assert len(found) == len(events)
    assert [found[0], found[1], found[3]] == ["sit", "walk", "run"]


@pytest.mark.parametrize("name", METHODS)
def test_predicts_nothing_in_a_gap_and_the_same_around_it(name):
    trained = Trained(name, [(changed(TRAINING[0][0], with_gap), TRAINING[0][1]), *TRAINING[1:]])
    holed = changed(TEST[0], with_gap)
    codes = trained.predict(holed).track.codes_at([10e6, 30e6, 70e6], ["sit", "run"])
    assert codes.tolist() == [0, NULL, 1]
    assert trained.classify(holed, [(29, 31), (60, 80)]) == ["run"]


@pytest.mark.parametrize(
    ("name", "given"),
    [("svd", {}), ("sax", {}), *(("windows", {"classifier": name}) for name in CLASSIFIERS)],
)
def test_a_stream_may_be_missing_in_training_and_in_testing(name, given):
    trials = [(without(TRAINING[0][0], "pulse"), TRAINING[0][1]), *TRAINING[1:]]
    assert Trained(name, trials, **given).accuracy(without(TEST[0], "pulse")) > 0.85


@pytest.mark.parametrize("name", METHODS)
def test_a_trial_with_no_known_sensor_gets_a_warning_and_no_labels(name):
    streams = tuple(replace(one, placement="ear") for one in TEST[0].streams)
    trained = Trained(name)
    assert len(trained.predict(replace(TEST[0], streams=streams)).track) == 0
    assert "d/1 has no data" in trained.log.warnings[0]


@pytest.mark.parametrize("name", METHODS)
def test_learns_from_one_class_and_from_a_moment(name):
    moment = active_trial("e/1", [(0, 0.08, "sit")], seconds=0.08)
    trained = Trained(name, [moment])
    assert [label for *_, label in trained.predict(moment[0]).track.rows()] == ["sit"]
    assert trained.pictures(moment)


@pytest.mark.parametrize("name", METHODS)
def test_says_so_when_labels_are_too_short_for_the_window(name):
    blink = active_trial("a/1", [(5, 5.2, "run")])
    with pytest.raises(InputError, match="shorten window_s"):
        Trained(name, [blink])
    trained = Trained(name, [blink, active_trial("b/1", SCRIPT[:2])])
    assert "mostly run" in trained.log.warnings[0]


@pytest.mark.parametrize("name", METHODS)
def test_flipping_any_quaternions_sign_changes_nothing(name):
    rng = np.random.default_rng(0)

    def flip(stream_name, values):
        return values * rng.choice([-1, 1], (len(values), 1)) if stream_name == "quat" else values

    plain = Trained(name).predict()
    trained = Trained(name, [(changed(recording, flip), truth) for recording, truth in TRAINING])
    flipped = trained.predict(changed(TEST[0], flip))
    assert list(flipped.track.rows()) == list(plain.track.rows())
    curves = [one.probabilities or one.lanes[-1] for one in (flipped, plain)]
    np.testing.assert_array_equal(curves[0].values, curves[1].values)


def hip_rotations():
    return Rotation.from_quat(TEST[0].streams[1].samples.values, scalar_first=True)


def test_euler_angles_meet_quaternions():
    angles = hip_rotations().as_euler("xyz")
    euler = stream("euler", "hip", "euler_angle", ("roll", "pitch", "yaw"), angles)
    assert Trained("quaternion-sax").accuracy(replace(TEST[0], streams=(euler,))) > 0.85


def facing(recording, headings):
    """Turn the wearer about the vertical, by another angle in each quarter of the trial."""

    def turn(name, values):
        if name != "quat":
            return values
        angles = np.repeat(headings, len(values) // len(headings))[:, None]
        turned = Rotation.from_euler("z", angles) * Rotation.from_quat(values, scalar_first=True)
        return turned.as_quat(scalar_first=True)

    return changed(recording, turn)


def test_without_the_heading_a_wearer_may_face_any_way():
    trials = [(facing(recording, [0, 1.5, 3, 4.5]), truth) for recording, truth in TRAINING]
    facing_away = facing(TEST[0], [3, 4.5, 0, 1.5])
    assert Trained("quaternion-sax", trials, remove_heading=True).accuracy(facing_away) > 0.85
    assert Trained("quaternion-sax", trials, remove_heading=False).accuracy(facing_away) < 0.7


@pytest.mark.parametrize(
    ("name", "given", "problem"),
    [("quaternion-sax", {}, "d/1 has no orientation"), ("svd", {"collection_s": "1+x"}, "1\\+x")],
)
def test_refuses_before_the_run_what_cannot_work(name, given, problem):
    method = get_method(name)
    with pytest.raises(InputError, match=problem):
        method.check([without(TEST[0], "quat")], resolve(method.parameters, given))


@pytest.mark.parametrize("classifier", CLASSIFIERS)
def test_the_only_telling_channel_matters_most(classifier):
    rng = np.random.default_rng(0)

    def noise(name, values):
        return values if name == "pulse" else rng.normal(size=values.shape)

    trials = [(changed(recording, noise), truth) for recording, truth in TRAINING]
    trained = Trained("windows", trials, classifier=classifier, trees=10)
    rows = trained.pictures()["Importance by channel"].rows
    assert rows[0][0] == "chest/heart_rate"
    assert sum(share for _, share in rows) == pytest.approx(100, abs=0.05 * len(rows))


@pytest.mark.parametrize(("name", "compression"), [("sax", 32), ("quaternion-sax", 128)])
def test_compression_and_compute_time_stand_beside_accuracy(name, compression):
    trained = Trained(name)
    table = trained.pictures()["Accuracy, compression and compute time"]
    *_, accuracy, ratio, ms_per_s = table.rows[0]
    assert (accuracy, ratio) == (pytest.approx(trained.accuracy()), compression)
    assert ms_per_s > 0


def test_svd_keeps_a_diary_and_the_k_that_did_best_in_training():
    trained = Trained("svd")
    pictures = trained.pictures()
    diary = pictures["Activity diary"].rows
    assert [row[1] for row in diary] == ["sit", "walk", "run"]
    # A window that straddles an edge may go either way: half a window at each end.
    assert [row[4] for row in diary] == pytest.approx([20] * 3, abs=trained.settings["window_s"])
    search = pictures["Accuracy against k"].plotly["data"][0]
    assert trained.model.k == best_k(np.array(search["y"]))


@pytest.mark.parametrize("name", ["svd", "quaternion-sax"])
def test_markup_in_an_activitys_name_stays_text_in_charts(name):
    def renamed(recording, truth):
        rows = [(start, end, f"<b>{label}") for start, end, label in truth.rows()]
        return recording, Track.from_rows(rows, truth.duration_us)

    pictures = Trained(name, [renamed(*trial) for trial in TRAINING]).pictures(renamed(*TEST))
    drawn = json.dumps([one.plotly for one in pictures.values() if isinstance(one, Figure)])
    assert "&lt;b&gt;walk" in drawn
    assert "<b>" not in drawn
