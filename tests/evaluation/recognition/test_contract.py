"""What every registered method must do, those of installed packages included."""

import json
from collections import UserDict
from dataclasses import asdict, replace
from functools import cache

import numpy as np
import pytest

from annotations.labels.track import Track
from annotations.signals.channels import QUANTITIES, Channel, Quantity
from annotations.signals.recording import Samples, Stream
from evaluation.demo.workshop.simulate import simulate
from evaluation.recognition.parameters import Stage, resolve
from evaluation.recognition.registry import get_method, method_names
from evaluation.recognition.running.design import Design, Protocol, Split, value_text
from evaluation.recognition.running.direct import run_design
from evaluation.recognition.running.options import parameters_of

DURATION_US = 40_000_000


@cache
def trial(subject, number):
    """The start of a simulated trial, with an orientation too, so that every method can run."""
    recording, truth = simulate(subject, number)
    tilt = recording.streams[0].samples.values[::4]
    turns = np.column_stack([np.ones(len(tilt), dtype=np.float32), tilt])
    turns /= np.linalg.norm(turns, axis=1, keepdims=True)
    channels = tuple(Channel(axis, "quaternion", axis) for axis in "wxyz")
    orientation = Stream("turns", "orientation", "wrist", channels, Samples(turns, 25))
    streams = (*(one for one in recording.streams if one.name != "arm_acc"), orientation)
    return cut((replace(recording, streams=streams), truth), DURATION_US)


def with_samples(pair, change):
    recording, truth = pair
    streams = tuple(
        replace(one, samples=replace(one.samples, values=change(one.samples)))
        for one in recording.streams
    )
    return replace(recording, streams=streams), truth


def cut(pair, duration_us):
    recording, truth = with_samples(pair, lambda s: s.values[: s.count_before(duration_us)])
    rows = [row for row in truth.rows() if row[1] <= duration_us]
    return replace(recording, duration_us=duration_us), Track.from_rows(rows, duration_us)


def with_gap(pair):
    def blanked(samples):
        values = samples.values.copy()
        values[samples.count_before(12e6) : samples.count_before(21e6)] = np.nan
        return values

    return with_samples(pair, blanked)


def relabelled(pair, change):
    recording, truth = pair
    return recording, Track.from_rows([change(*row) for row in truth.rows()], truth.duration_us)


def mislabelled(pair):
    return relabelled(pair, lambda start, end, name: (start // 2, end // 2, f"not {name}"))


def run(method, tested, training, cache=None, **choices):
    split = Split(test=[recording.name for recording, _ in tested])
    design = Design(method, protocol=Protocol.FIXED, splits=[split], seed=7, **choices)
    [done] = run_design(design, [*tested, *training], cache=cache)
    return done


def answers(done):
    predictions = [answer.prediction for answer in done.findings.answers.values()]
    return [
        list(track.rows()) for one in predictions for track in (one.track, *one.variants.values())
    ]


def usual_trials():
    return [trial(1, 1)], [trial(1, 2), trial(2, 1)]


@pytest.fixture(scope="module", params=method_names())
def method(request):
    return request.param


@pytest.fixture(scope="module")
def warm_cache(method, tmp_path_factory):
    return tmp_path_factory.mktemp("cache")


@pytest.fixture(scope="module")
def usual(method, warm_cache):
    return run(method, *usual_trials(), warm_cache)


def test_the_same_seed_gives_the_same_result(method, usual):
    assert answers(run(method, *usual_trials())) == answers(usual)
    assert any(answers(usual))


def test_a_test_trials_labels_do_not_change_its_prediction(method, usual):
    [tested], training = usual_trials()

    assert answers(run(method, [mislabelled(tested)], training)) == answers(usual)


def test_gaps_a_missing_class_and_very_short_trials_are_survived(method, monkeypatch):
    read_late = watch_settings(get_method(method), monkeypatch)
    first = trial(1, 1)[1].names[trial(1, 1)[1].codes[0]]
    unheard_of = relabelled(
        trial(1, 1), lambda a, b, name: (a, b, "new" if name == first else name)
    )
    tested = [with_gap(unheard_of), cut(trial(1, 3), 300_000)]
    training = [with_gap(trial(1, 2)), trial(2, 1), cut(trial(2, 2), 100_000)]

    done = run(method, tested, training, parameters={"sample_rate_hz": 20})

    assert done.score().duration_us == DURATION_US - 9_000_000 + 300_000  # The gap is not scored.
    assert any(warning.startswith("new is absent") for warning in done.warnings)
    learnt = {name for _, truth in training for name in truth.names}
    for at, answer in done.findings.answers.items():
        for track in (answer.prediction.track, *answer.prediction.variants.values()):
            edges = np.r_[0, np.column_stack([track.starts_us, track.ends_us]).ravel()]
            assert np.all(np.diff(np.r_[edges, tested[at][0].duration_us]) >= 0)
            assert {name for _, _, name in track.rows()} <= learnt
    assert read_late == set(), "A stage read a later stage's parameter, so its cache goes stale."


def with_every_quantity(pair):
    """Add a stream of each quantity, so that one more in `Quantity` is tried here too."""
    recording, truth = pair
    source = recording.streams[0].samples.values
    axes_of = {
        **dict.fromkeys(QUANTITIES[: QUANTITIES.index(Quantity.QUATERNION)], "xyz"),
        Quantity.QUATERNION: "wxyz",
        Quantity.EULER_ANGLE: ("roll", "pitch", "yaw"),
    }
    added = []
    for quantity in QUANTITIES:
        if quantity != Quantity.SOUND:  # The trial has its microphones.
            axes = axes_of.get(quantity, [""])
            channels = tuple(Channel(f"{quantity}_{axis}", quantity, axis) for axis in axes)
            values = source[:, np.arange(len(axes)) % 3]
            added.append(Stream(quantity, "other", "hip", channels, Samples(values, 100)))
    return replace(recording, streams=(*recording.streams, *added)), truth


def test_every_quantity_is_taken(method):
    tested, training = ([*map(with_every_quantity, side)] for side in usual_trials())

    present = {c.quantity for stream in tested[0][0].streams for c in stream.channels}
    assert present == set(QUANTITIES)
    assert any(answers(run(method, tested, training)))


def watch_settings(method, monkeypatch):
    """Return the set that collects the parameters which are read before their own stage."""
    stages, read_late = {each.name: each.stage for each in parameters_of(method)}, set()

    def watch(name, stage):
        class Watched(UserDict):
            def __getitem__(self, key):
                read_late.update([key] if stages[key] > stage else [])
                return self.data[key]

        real = getattr(type(method), name)

        def watched(self, given, settings, *rest):
            return real(self, given, Watched(settings), *rest)

        monkeypatch.setattr(type(method), name, watched)

    watch("extract", Stage.FEATURES)
    watch("fit", Stage.FIT)
    return read_late


def test_an_isolated_run_names_whole_events_and_nothing_else(method, usual, warm_cache):
    [(_, truth)], _ = usual_trials()

    named = answers(run(method, *usual_trials(), warm_cache, isolated=True))

    events = {(start, end) for start, end, _ in truth.rows()}
    assert any(named)
    assert {(start, end) for rows in named for start, end, _ in rows} <= events


def test_its_pictures_and_timings_can_be_stored(usual):
    stored = [*map(asdict, usual.findings.pictures), *map(asdict, usual.findings.timings)]

    assert json.loads(json.dumps(stored, allow_nan=False))
    assert {each.stage for each in usual.findings.timings} == {"features", "training", "prediction"}


def test_its_defaults_and_suggested_sweeps_are_allowed_values(method):
    declared = parameters_of(get_method(method))

    assert len({each.name for each in declared}) == len(declared)
    for each in declared:
        for value in (each.default, *each.suggested_sweep):
            assert resolve(declared, {each.name: value_text(value)})[each.name] == value


def test_the_training_labels_do_change_a_prediction():
    tested, training = usual_trials()

    honest = answers(run("low-power", tested, training))

    assert answers(run("low-power", tested, [*map(mislabelled, training)])) != honest
