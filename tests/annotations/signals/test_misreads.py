"""Exports that invite a wrong reading, each kind in several spellings."""

import io
import json
import tracemalloc
import zipfile
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest

from annotations.core.options import ReadOptions
from annotations.core.workbook import open_workbook
from annotations.labels.source import LabelSource
from annotations.signals.readers import long_json
from annotations.signals.readers import text as text_reader
from annotations.uploads.inspect_command import main as inspect
from harweb.errors import InputError

START = datetime(2023, 4, 5, 9, 15)
G = np.random.default_rng(0).normal([0.1, -0.2, 0.97], 0.05, (200, 3)).round(3)
MEANS = pytest.approx(tuple(G.mean(0)), abs=1e-5)


def table(header, row, values=G, step_s=0.02):
    lines = (
        row.format(x=x, y=y, z=z, n=n, s=round(n * step_s, 3), t=START + timedelta(0, n * step_s))
        for n, (x, y, z) in enumerate(np.asarray(values).tolist())
    )
    return "\n".join([*filter(None, [header]), *lines, ""])


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("date,time,light", "{t:%Y-%m-%d,%H:%M},{x}"),
        ("Uhrzeit;Datum;light", "{t.hour}:{t:%M;%d.%m.%Y};{x}"),
        ("date,time,light", "45021,{t:%H:%M},{x}"),
        ("date,time,light", "{t:%Y%m%d,%H%M},{x}"),
        ("date,time,light", "{t:%d %b %Y,%H.%M},{x}"),
    ],
)
def test_hours_and_minutes_beside_a_date_are_a_time_of_day(read, header, row):
    (stream,) = read(table(header, row, step_s=60)).streams
    assert (stream.start, stream.rate_hz) == (START, pytest.approx(1 / 60))


def test_hours_and_minutes_alone_are_doubted_until_something_settles_them(read):
    text = table("time,light", "{t:%H:%M},{x}", step_s=60)
    assert "--time-unit" in read(text).warnings[0]
    over_midnight = table("time,light", "{t:%H:%M},{x}", step_s=600)
    assert read(over_midnight).streams[0].rate_hz == pytest.approx(1 / 600)
    for reading in (read(text, time_unit="min"), read(text.replace("time", "time (hh:mm)"))):
        assert (reading.streams[0].rate_hz, reading.warnings) == (pytest.approx(1 / 60), ())


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("# date format yy/MM/dd at 50 Hz\n# Start 23/04/05 09:15:00\nx,y,z", "{x},{y},{z}"),
        ("Time (YY-MM-DD hh:mm:ss),x", "{t:%y-%m-%d %H:%M:%S.%f},{x}"),
        ("Date format: yy.mm.dd\ndate,time,x", "{t:%y.%m.%d,%H:%M:%S.%f},{x}"),
    ],
)
def test_a_stated_date_order_may_put_the_year_first(read, header, row):
    assert read(table(header, row)).streams[0].start == START


def test_midnight_shows_that_the_year_comes_first(read):
    text = table("time,light", "{t:%y/%m/%d %H:%M:%S},{x}", step_s=600)
    assert read(text).streams[0].start == START


@pytest.mark.parametrize(
    "zone",
    ["+0100 [Europe/London]", "+01:00[Europe/London]", " Europe/London", "[Europe/London]",
     "+0100 Europe/London", " +01:00 (BST)", " [UTC+1]"],
)  # fmt: skip
def test_a_zone_may_be_named_after_the_time(read, zone):
    (stream,) = read(table("time,x", "{t:%Y-%m-%d %H:%M:%S.%f}" + zone + ",{x}")).streams
    assert (stream.start.isoformat(), stream.rate_hz) == ("2023-04-05T09:15:00+01:00", 50)


@pytest.mark.parametrize(
    ("name", "unit", "expected"),
    [
        ("band_MAGN.txt", "G", ("magnetic_field", "gauss")),
        ("Magnetometer.csv", "mG", ("magnetic_field", "mgauss")),
        ("compass.csv", "Gs", ("magnetic_field", "gauss")),
        ("magnus.csv", "G", ("acceleration", "g")),
    ],
)
def test_g_in_a_magnetometers_file_is_gauss(read, name, unit, expected):
    text = table(f"time,X [{unit}],Y [{unit}],Z [{unit}]", "{s},{x},{y},{z}")
    assert {(c.quantity, c.unit) for c in read(text, name).streams[0].channels} == {expected}


def test_half_a_g_at_rest_is_doubted(read):
    text = table("time,X [G],Y [G],Z [G]", "{s},{x},{y},{z}", G / 2)
    assert "magnetometer" in read(text).warnings[0]


@pytest.mark.parametrize(
    ("header", "scale"),
    [
        ("time,gyro_x,gyro_y,gyro_z\ns,no_units,no_units,no_units", 900),
        ("time,gyro_x,gyro_y,gyro_z\ns,counts,counts,counts", 900),
        ("time,gx (LSB),gy (LSB),gz (LSB)", 900),
        ("time,gyro_x_raw,gyro_y_raw,gyro_z_raw", 900),
        ("time,gyro_x,gyro_y,gyro_z", 20_000),
    ],
)
def test_raw_counts_are_not_taken_for_degrees(read, header, scale):
    reading = read(table(header, "{s},{x},{y},{z}", (G * scale).astype(int)))
    assert {channel.unit for channel in reading.streams[0].channels} == {"counts"}
    assert "raw counts" in reading.warnings[0]


@pytest.mark.parametrize(
    ("header", "filler", "missing"),
    [
        ("x,y,z", [0, 0, 0], 360),
        ("Created By ActiGraph\nx,y,z", G[-1], 360),
        ("x,y,z", G[-1], None),
    ],
)
def test_rows_that_fill_idle_sleep_are_named(read, header, filler, missing):
    rows = np.vstack([G, np.tile(filler, (360, 1)), G])
    reading = read(table(header, "{x},{y},{z}", rows), rate_hz=30)
    (stream,) = reading.streams
    assert "and 359 more" in reading.warnings[0]
    assert "idle sleep" in reading.warnings[0]
    assert (stream.count, stream.health["missing"].get("x")) == (760, missing)


ROWS = G.tolist()
TENS = [(n * 20, ROWS[n : n + 10]) for n in range(0, 200, 10)]
JSON = {
    "vectors": [{"ms": 20 * n, "sensor": "acc", "values": row} for n, row in enumerate(ROWS)],
    "unlike vectors": [{"ms": 20 * n, "acc": r, "q": [1, 0, 0, 0]} for n, r in enumerate(ROWS)],
    "packets": {"data": [{"ms": ms, "acc": rows} for ms, rows in TENS]},
    "flat packets": [{"ms": ms, "acc": np.ravel(rows).tolist()} for ms, rows in TENS],
    "packets of three by axis": [
        {"ms": 20 * n} | dict(zip("xyz", G[n : n + 4].T.tolist(), strict=True))
        for n in range(0, 200, 4)
    ],
    "columns": {"ms": list(range(0, 4000, 20)), "acc": ROWS},
    "rate beside": {"device": {"id": 1}, "sample_rate": 50, "acc": ROWS},
    "rows": [[n / 50, *row] for n, row in enumerate(ROWS)],
}


@pytest.mark.parametrize("window", [1 << 17, 64])
@pytest.mark.parametrize("form", JSON)
def test_lists_in_json_are_channels_or_packets(read, monkeypatch, form, window):
    monkeypatch.setattr(long_json, "_WINDOW", window)
    (stream,) = read(json.dumps(JSON[form]), "a.json").streams
    assert (stream.count, stream.rate_hz, stream.means[:3]) == (200, 50, MEANS)
    assert [channel.axis for channel in stream.channels[:3]] == list("xyz")


def test_long_json_is_not_held_in_memory(tmp_path, monkeypatch):
    monkeypatch.setattr(long_json, "_WINDOW", 4096)
    text = json.dumps([{"picture": 'a\\"' * 9000, "samples": ROWS * 150}])
    (tmp_path / "a.json").write_text(text)
    with (tmp_path / "a.json").open() as file, (tmp_path / "lists").open("w+b") as scratch:
        tracemalloc.start()
        (record,) = long_json.load(file, scratch)
        count = sum(1 for _ in record["samples"])
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert (count, peak < len(text) / 2) == (30_000, True)


@pytest.mark.parametrize(
    ("header", "every"),
    [
        ("EMG (mV),ACC X (G)\n1000 Hz,100 Hz", 1),
        ("EMG (mV),ACC X (G)\n1 kHz,100 Hz\n", 10),
        ("EMG (mV),ACC X (G)\nSampling rate (Hz),1000,100", 1),
        ("EMG (1000 Hz),ACC X (100 Hz)", 1),
    ],
)
def test_each_column_may_state_its_own_rate(read, header, every):
    slow = {n * every: x for n, x in enumerate(G[:20, 0])}
    rows = (f"{y},{slow.get(n, '')}" for n, y in enumerate(G[:, 1]))
    streams = read("\n".join([header, *rows, ""])).streams
    assert [(s.count, s.rate_hz) for s in streams] == [(200, 1000), (20, 100)]
    assert streams[1].means == pytest.approx([G[:20, 0].mean()])


@pytest.mark.parametrize(
    ("preamble", "rate_hz"),
    [
        ("Cycle Period (hh:mm:ss) 00:01:00", 1 / 60),
        ("Epoch Length:,15,seconds", 1 / 15),
        ("Logging interval (ms): 20", 50),
        ("Interval=,0.001 s", 1000),
        ("5 msec/sample", 200),
        ("Recorded at 256 samples/sec", 256),
        ("type,frequency,count,units\nrecord,1500,200,uV", 1500),
        ("Trajectories\n120", 120),
    ],
)
def test_a_rate_may_be_stated_in_many_ways(read, preamble, rate_hz):
    (stream,) = read(table(f"{preamble}\nax,ay,az", "{x},{y},{z}")).streams
    assert (stream.count, stream.rate_hz) == (200, pytest.approx(rate_hz))


def test_vicon_stacks_tables_at_their_own_rates(read):
    devices = "Devices\n1000\n,,EMG - Voltage,,\nFrame,Sub Frame,1,2,3\n,,V,V,V"
    markers = "Trajectories\n100\n,,Heel,,\nFrame,Sub Frame,X,Y,Z\n,,mm,mm,mm"
    text = table(devices, "1,{n},{x},{y},{z}") + "\n" + table(markers, "{n},0,{x},{y},{z}")
    assert [(s.name, s.rate_hz, s.means) for s in read(text, "a.csv").streams] == [
        ("a devices", 1000, MEANS),
        ("a trajectories", 100, MEANS),
    ]


def inspected(tmp_path, capsys, files):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    inspect([str(tmp_path / "a.zip"), "--json"])
    return {stream["name"]: stream for stream in json.loads(capsys.readouterr().out)["streams"]}


PAUSED = [
    ("event", "experiment time", "system time", "system time text"),
    ("START", 0, 1680686100, "2023-04-05 11:15:00.000 UTC+02:00"),
    ("PAUSE", 2, 1680686102, "2023-04-05 11:15:02.000 UTC+02:00"),
    ("START", 2, 1680686162, "2023-04-05 11:16:02.000 UTC+02:00"),
]


def saved(book):
    book.save(file := io.BytesIO())
    return file.getvalue()


def test_a_phyphox_pause_is_a_gap(read, tmp_path, capsys):
    text = table("Time (s),X,Y,Z", "{s},{x},{y},{z}")
    times = "\n".join(";".join(map(str, row)) for row in PAUSED)
    zipped = inspected(tmp_path, capsys, {"Accelerometer.csv": text, "meta/time.csv": times})
    book = openpyxl.Workbook()
    for line in text.splitlines():
        book.active.append(line.split(","))
    sheet = book.create_sheet("Metadata Time")
    for row in PAUSED:
        sheet.append(row)
    for stream in (zipped["Accelerometer"], read(saved(book), "a.xlsx").streams[0].to_json()):
        assert stream["start"] == "2023-04-05T11:15:00+02:00"
        assert (stream["duration_s"], stream["health"]["longest_gaps_s"]) == (64, [[2, 62]])


@pytest.mark.parametrize(
    ("platform", "standardised", "sign", "unit"),
    [("ios", "false", -1, "g"), ("ios", "true", 1, "m/s²"), ("android", "false", 1, "m/s²")],
)
def test_sensor_logger_agrees_across_phones(tmp_path, capsys, platform, standardised, sign, unit):
    time = "1700000000{n:03}000000,{s}"
    watch = ",".join(f"{name}{axis}" for name in ("gravity", "acceleration") for axis in "XYZ")
    files = {
        "Metadata.csv": f"recording time,platform,standardisation\n2023,{platform},{standardised}",
        "Gravity.csv": table("time,seconds_elapsed,x,y,z", time + ",{x},{y},{z}", G * 9.8 * sign),
        "WristMotion.csv": table(
            f"time,seconds_elapsed,{watch}",
            time + ",{x},{y},{z}" * 2,
            G * sign * (1 if unit == "g" else 9.8),
        ),
    }
    streams = inspected(tmp_path, capsys, files)
    assert streams["Gravity"]["channels"][2]["mean"] == pytest.approx(9.5, abs=0.1)
    last = streams["WristMotion"]["channels"][-1]
    assert (last["quantity"], last["unit"], last["mean"] > 0) == ("linear_acceleration", unit, True)


def test_a_far_cell_is_named_before_the_workbook_is_loaded(read):
    book = openpyxl.Workbook()
    for n, row in enumerate(ROWS):
        book.active.append([n / 50, *row])
    book.active["BES900000"].number_format = "0.0"
    assert read(saved(book), "a.xlsx").streams[0].count == 200
    book.active["BES900000"] = "stray"
    with pytest.raises(InputError, match=r"a\.xlsx: .*BES900000"):
        read(saved(book), "a.xlsx")
    with pytest.raises(InputError, match="BES900000"):
        len(LabelSource(saved(book), ReadOptions()).rows)


def test_a_far_cell_is_named_in_an_open_document():
    cell = '<table:table-cell office:value="1"/>'
    rows = f"<table:table-row>{cell}</table:table-row>"
    rows += '<table:table-row table:number-rows-repeated="899998"/>'
    rows += f'<table:table-row><table:table-cell table:number-columns-repeated="701"/>{cell}'
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("content.xml", f"<table:table>{rows}</table:table-row></table:table>")
    with pytest.raises(InputError, match="ZZ900000"):
        open_workbook(file.getvalue())


def test_a_sensors_own_clock_is_told_beside_the_phones(read):
    def stream(first):
        row = "{t:%Y-%m-%dT%H:%M:%S.%f};" + first + "{n:03}000000;{x}"
        return read(table("Phone timestamp;sensor timestamp [ns];X", row)).streams[0]

    assert stream("734001300").sensor_clock_us == 734001300 * 10**6
    assert stream("1").sensor_clock_us is None


def test_inspect_names_the_cause_when_a_reader_raises(tmp_path, monkeypatch):
    monkeypatch.setattr(text_reader, "read", lambda source, folder: {}["firmware"])
    (tmp_path / "a.csv").write_text(table("time,x,y,z", "{s},{x},{y},{z}"))
    with pytest.raises(InputError, match=r"a\.csv: .*KeyError\('firmware'\)"):
        inspect([str(tmp_path / "a.csv")])
