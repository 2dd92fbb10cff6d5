import json
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import polars as pl
import pytest

import harweb
from annotations.signals.store import open_store, write_store
from evaluation.saved_models.portable import predictor
from harweb.cli import main
from harweb.errors import InputError
from tests.evaluation.saved_models.examples import (
    arrays_of,
    trained,
    walk_and_shake,
    workshop_model,
    wrist_model,
)

RECORDING, TRUTH = walk_and_shake("s9/t1", seed=9)
TRUE_ROWS = [(start / 1e6, end / 1e6, name) for start, end, name in TRUTH.rows()]


def agreement(first, second):
    return harweb.score(first, second).accuracy


def frames_of(recording, times=None):
    return {
        stream.name: pl.DataFrame(stream.samples.values, [c.name for c in stream.channels])
        .with_columns(
            time=stream.samples.times(0, len(stream.samples)) / 1e6 if times is None else times
        )
        .select(pl.all().exclude("acc_x"), pl.col("^acc_x$"))
        for stream in recording.streams
    }


def write_trial(folder, recording, names=("wrist_acc", "wrist_gyro")):
    folder.mkdir(parents=True)
    for name, frame in zip(names, frames_of(recording).values(), strict=False):
        frame.select("time", pl.all().exclude("time")).write_csv(folder / f"{name}.csv")
    return folder


@pytest.fixture(scope="module")
def usual():
    events = wrist_model().predict(arrays_of(RECORDING))
    assert agreement(TRUE_ROWS, events) > 0.9
    return events


def test_frames_in_any_column_order_and_files_give_what_arrays_give(usual, tmp_path):
    clock = pl.Series([datetime(2020, 1, 1) + timedelta(seconds=n / 50) for n in range(5400)])
    folder = write_trial(tmp_path / "s9" / "t1", RECORDING)
    for source in (frames_of(RECORDING), frames_of(RECORDING, clock), folder):
        assert wrist_model().predict(source) == usual


@pytest.mark.parametrize("method", ["windows", "ensemble", "svd"])
def test_another_rate_and_other_units_are_converted(method):
    model, fast = wrist_model(method), arrays_of(walk_and_shake(rate_hz=80, seed=9)[0])
    other = {"wrist_acc": fast["wrist_acc"] * 9.80665, "wrist_gyro": np.degrees(fast["wrist_gyro"])}
    stated = model.predict(other, rate_hz=80, units={"acceleration": "m/s^2", "wrist_gyro": "dps"})
    assert agreement(model.predict(arrays_of(RECORDING)), stated) > 0.96
    with pytest.warns(UserWarning, match="going by its size"):
        assert model.predict(other, rate_hz=80) == stated


def test_a_missing_sensor_is_named():
    only = {"wrist_acc": arrays_of(RECORDING)["wrist_acc"]}
    named = r"lacks wrist/angular_velocity \(stream wrist_gyro\)"
    with pytest.raises(InputError, match=named):
        wrist_model().predict(only)
    with pytest.warns(UserWarning, match=named):
        assert wrist_model().predict(only, allow_missing=True)


@pytest.mark.parametrize(
    ("source", "options", "reason"),
    [
        (np.zeros((9, 3)), {}, "dict by stream name: wrist_acc, wrist_gyro"),
        ({"hip": np.zeros((9, 3))}, {}, "no stream 'hip'"),
        ({"wrist_acc": np.zeros((3, 9))}, {}, r"need \(samples, 3\): acc_x, acc_y, acc_z"),
        ({"wrist_acc": [["a", "b", "c"]]}, {}, "must be numbers"),
        ({"wrist_acc": pl.DataFrame({"acc_x": [1], "acc_y": [1]})}, {}, "lacks acc_z"),
        ({}, {}, "It has no sensor"),
        (frames_of(RECORDING, np.arange(5400) * 20), {}, "Give times in seconds"),
        (frames_of(RECORDING, -np.arange(5400)), {}, "go backwards"),
        (arrays_of(RECORDING), {"rate_hz": 0}, "above 0 Hz"),
        (arrays_of(RECORDING), {"units": {"wrist_acc": "deg/s"}}, "cannot be turned into g"),
        (arrays_of(RECORDING), {"units": {"hip": "g"}}, "no stream or quantity 'hip'"),
    ],
)
def test_samples_that_cannot_be_used_say_why(source, options, reason):
    with pytest.raises(InputError, match=reason):
        wrist_model().predict(source, **options)


def test_files_that_name_no_placement_take_the_models_and_others_do_not(usual, tmp_path):
    assert (
        wrist_model().predict(write_trial(tmp_path / "s9/a", RECORDING, ["acc", "gyro"])) == usual
    )
    with pytest.raises(InputError, match=r"lacks wrist/acceleration.*It has ankle/acceleration"):
        wrist_model().predict(
            write_trial(tmp_path / "s9/b", RECORDING, ["ankle_acc", "ankle_gyro"])
        )


def test_nothing_is_predicted_in_a_gap():
    samples = {name: values.copy() for name, values in arrays_of(RECORDING).items()}
    for values in samples.values():
        values[250:3000] = np.nan
    events = wrist_model().predict(samples)
    assert [event for event in events if event.start < 60 and event.end > 5] == []
    assert events[-1].label == "shake"


def test_the_tuning_is_applied(usual):
    tuning = {"version": 1, "activities": {"walk": {"shortest_s": 30}}}
    trials = [walk_and_shake(f"s{n}/t1", seed=n) for n in (1, 2)]
    tuned = trained("windows", {"window_s": 2}, trials, tuning=tuning).predict(arrays_of(RECORDING))
    assert [each[:3] for each in tuned] == harweb.apply_tuning(tuning, [each[:3] for each in usual])
    assert {event.label for event in tuned} == {"shake"}


def test_a_long_recording_is_predicted_in_blocks_that_join_up(usual, monkeypatch, tmp_path):
    monkeypatch.setattr(predictor, "BLOCK_US", 30_000_000)
    monkeypatch.setattr(predictor, "MARGIN_US", 10_000_000)
    for stream in RECORDING.streams:
        write_store(tmp_path / stream.name, stream.channels, stream.samples)
    streams = [replace(s, samples=open_store(tmp_path / s.name).samples) for s in RECORDING.streams]
    found = wrist_model().predict_recording(replace(RECORDING, streams=tuple(streams)))
    assert found.events() == usual
    assert found.probabilities.edges_us[[0, -1]].tolist() == [0, RECORDING.duration_us]


def test_the_command_writes_what_score_reads_and_goes_on_past_a_bad_trial(usual, tmp_path, capsys):
    wrist_model().save(model := tmp_path / "wrist.harweb")
    write_trial(tmp_path / "study/s9/t1", RECORDING)
    write_trial(tmp_path / "study/s8/t1", RECORDING, ["wrist_acc"])
    asked = ["predict", str(model), str(tmp_path / "study"), "--out", str(tmp_path / "out")]
    assert main([*asked, "--json"]) == 1
    printed = capsys.readouterr()
    assert "s8/t1 lacks wrist/angular_velocity" in printed.err
    assert json.loads(printed.out) == {"s9/t1": [event._asdict() for event in usual]}
    truth = tmp_path / "truth.csv"
    pl.DataFrame(TRUE_ROWS, ["start", "end", "label"], orient="row").write_csv(truth)
    assert main(["score", str(truth), str(tmp_path / "out/s9/t1.csv"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["accuracy"] == agreement(TRUE_ROWS, usual)

    assert main([*asked, "--allow-missing"]) == 0
    truth.replace(tmp_path / "out/s9/t1.csv")
    assert main(asked) == 1
    assert "would overwrite this file" in capsys.readouterr().err
    with pytest.raises(InputError, match="several trials: s8/t1, s9/t1"):
        wrist_model().predict(tmp_path / "study")


def pieces(samples, seed, longest):
    random, first = np.random.default_rng(seed), 0
    while first < len(samples["wrist_acc"]):
        stop = first + int(random.integers(longest))
        yield stop / 50, {name: own[first:stop] for name, own in samples.items()}
        first = stop


@pytest.mark.parametrize("method", ["windows", "ensemble", "svd"])
@pytest.mark.parametrize("shape", [arrays_of, frames_of])
def test_a_stream_agrees_with_the_whole_and_keeps_its_delay(method, shape):
    model = wrist_model(method)
    live, events, before_s = model.stream(rate_hz=50), [], 0
    for now_s, piece in pieces(shape(RECORDING), 1, 150):
        settled = live.push(piece)
        assert all(before_s - event.end <= live.delay_s for event in settled)
        events, before_s = events + settled, now_s
    assert events[-1].end > 108 - 24 - live.delay_s
    events += live.close()
    whole = model.predict(arrays_of(RECORDING))
    assert agreement(whole, events) > 0.99
    assert len(events) == len(whole)
    with pytest.raises(InputError, match="closed"):
        live.push(piece)


def test_a_stream_holds_few_samples_and_shows_what_is_under_way():
    live = wrist_model().stream()
    for _, piece in pieces(arrays_of(walk_and_shake(seconds=1090)[0]), 0, 2000):
        live.push(piece)
    assert max(len(s.samples) for s in live._collector.recording("").streams) < 50 * 10
    assert (live.current.label, live.current.end) == ("walk", live.settled_s)


def test_streams_may_come_apart_and_one_that_never_comes_is_named(usual):
    live, samples = wrist_model().stream(), arrays_of(RECORDING)
    assert live.push({"wrist_acc": samples["wrist_acc"]}) == []
    events = live.push({"wrist_gyro": samples["wrist_gyro"]}) + live.close()
    assert events == usual
    with pytest.raises(InputError, match="lacks wrist/angular_velocity"):
        wrist_model().stream().push({"wrist_acc": np.tile(samples["wrist_acc"], (2, 1))})


def test_a_method_that_cannot_stream_says_which_can():
    with pytest.raises(InputError, match="can stream: ensemble, windows, svd"):
        workshop_model("sax").stream()
