"""Labels, splits and corrections."""

import argparse

import pytest

from annotations.core.options import ReadOptions, add_flags, options_from_flags
from annotations.signals.naming import guess_placement
from annotations.signals.readers import text as text_reader
from harweb.errors import InputError
from tests.annotations.signals.made_files import CLEAN, table


@pytest.mark.parametrize("piece_bytes", [500, 1 << 20])
def test_a_label_column_becomes_labels(read, piece_bytes, monkeypatch):
    monkeypatch.setattr(text_reader, "PIECE_BYTES", piece_bytes)
    names = ["sit"] * 25 + [""] * 25 + ['"walk, fast"'] * 70
    (stream,) = read(table("t,x,Activity", lambda i: "{s},{x}," + names[i])).streams
    assert stream.labels == {
        "Activity": [(0, 500_000, "sit"), (1_000_000, 2_400_000, "walk, fast")]
    }


def test_a_label_ends_before_a_gap(read):
    text = table("t,x,label", lambda i: f"{i / 50 + 60 * (i >= 50)},{{x}},{1 + (i >= 50)}.0")
    assert read(text).streams[0].labels["label"] == [(0, 10**6, "1"), (61 * 10**6, 62_400_000, "2")]


def test_a_measurement_called_activity_is_a_channel(read):
    (stream,) = read(table("t,activity,position", "{s},{x},{y}")).streams
    assert (len(stream.channels), stream.labels) == (2, {})


def test_subject_and_trial_columns_split_a_file(read):
    text = table("subject,trial,t,x", lambda i: f"s{i // 60},{i // 30 % 2},{i % 30 / 50},{{x}}")
    reading = read(text)
    assert [(s.subject, s.trial, s.count) for s in reading.streams] == [
        (subject, trial, 30) for subject in ("s0", "s1") for trial in "01"
    ]
    assert reading.warnings == ()


@pytest.mark.parametrize("header", ["sensor", "what"])
def test_interleaved_sensors_become_streams_that_line_up(read, header):
    rows = ("{unix_ms},ACC,{xyz}", "{unix_ms},GYRO,{xyz}", "{unix_ms},LIGHT,{x},,")
    streams = read(table(f"timestamp,{header},x,y,z", lambda i: rows[i % 3])).streams
    assert [(s.name, s.channels[0].quantity, len(s.channels), s.count) for s in streams] == [
        ("ACC", "acceleration", 3, 40),
        ("GYRO", "angular_velocity", 3, 40),
        ("LIGHT", "light", 1, 40),
    ]
    assert [s.first_us - streams[0].first_us for s in streams] == [0, 20_000, 40_000]


def test_placements_in_column_names_become_streams(read):
    header = "t," + ",".join(f"{p}_acc_{a}" for p in ("wrist", "leftAnkle") for a in "xyz")
    streams = read(table(header, "{s},{xyz},{xyz}")).streams
    assert [(s.placement, len(s.channels)) for s in streams] == [("wrist", 3), ("left ankle", 3)]


def test_sensors_side_by_side_keep_their_own_times(read):
    text = table(
        "time (s),a,time (s),b", lambda i: "{s},{x}," + (f"{i / 10},{{y}}" if i < 24 else ",")
    )
    assert [(s.count, s.rate_hz) for s in read(text).streams] == [(120, 50), (24, 10)]


def test_flags_correct_what_was_understood(read):
    parser = argparse.ArgumentParser()
    add_flags(parser)
    flags = (
        "--time-column none --rate 10 --skip-column acc_y --unit mg --unit acc_z=g --placement hip"
    )
    options = options_from_flags(vars(parser.parse_args(flags.split())))
    assert ReadOptions.from_json(options.to_json()) == options
    (stream,) = read(CLEAN, **vars(options)).streams
    assert [(c.name, c.unit) for c in stream.channels] == [("acc_x", "mg"), ("acc_z", "g")]
    assert (stream.rate_hz, stream.placement) == (10, "hip")


def test_a_column_that_is_not_there_is_named_with_those_that_are(read):
    with pytest.raises(InputError, match=r"no column “uhr” for --time-column.*acc_x"):
        read(CLEAN, time_column="uhr")


@pytest.mark.parametrize(
    "wrong",
    [
        {"rate_hz": 0},
        {"rate_hz": float("nan")},
        {"rate_hz": "50"},
        {"zone": "Mars/Olympus"},
        {"encoding": "hex"},
        {"date_order": "ydm"},
        {"placement": 3},
        {"skip_columns": "x"},
        {"channels": {"x": {"colour": "red"}}},
        {"channels": {"x": {"quantity": "mood"}}},
        {"speed": 1},
    ],
)
def test_wrong_options_are_refused(wrong):
    with pytest.raises(InputError):
        ReadOptions.from_json(wrong)


def test_stronger_options_win_field_by_field():
    weak = ReadOptions(rate_hz=5, zone="UTC", channels={"x": {"unit": "g", "axis": "x"}})
    merged = ReadOptions(rate_hz=9, channels={"x": {"unit": "mg"}}).over(weak)
    assert merged == ReadOptions(rate_hz=9, zone="UTC", channels={"x": {"unit": "mg", "axis": "x"}})


@pytest.mark.parametrize(
    ("name", "placement"),
    [
        ("RWrist_Accel", "right wrist"),
        ("ankle_left", "left ankle"),
        ("upper-arm mic", "upper arm"),
        ("rear camera", ""),
        ("heading", ""),
    ],
)
def test_placements_are_guessed_from_names(name, placement):
    assert guess_placement(name) == placement
