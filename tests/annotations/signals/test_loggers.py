"""Files in the manner of real apps and wearables, and the real exports."""

import json
from math import sin

import pytest

from annotations.signals.readers import read_file
from annotations.signals.store import open_store
from tests.annotations.signals.made_files import COUNT, table
from tests.shared_data import shared_path

ACC, LINEAR, GYRO, MAG = "acceleration", "linear_acceleration", "angular_velocity", "magnetic_field"


def axes(*sensors):
    return [(quantity, axis, unit) for quantity, unit in sensors for axis in "xyz"]


def columns(pattern, separator=",", letters="xyz"):
    return separator.join(pattern.format(letter) for letter in letters)


LOGGERS = {
    "phyphox": (
        table(
            '"Time (s)",'
            + columns('"Linear Acceleration {} (m/s^2)"')
            + ',"Absolute acceleration (m/s^2)"',
            "{s:.9E},{xyz},1.0E0",
        ),
        [*axes((LINEAR, "m/s²")), (ACC, "", "m/s²")],
    ),
    "Gyroscope": (
        table("time,seconds_elapsed,x,y,z", "{unix_ms}000000,{s},{xyz}"),
        axes((GYRO, "rad/s")),
    ),
    "Accelerometer": (
        table("time,seconds_elapsed,x,y,z", "{unix_ms}000000,{s},{xyz}"),
        axes((LINEAR, "m/s²")),
    ),
    "physics toolbox": (
        table("time,gFx,gFy,gFz,ax,ay,az,wx,wy,wz,", "{at:%H:%M:%S:%f},0.0,0.1,1.0,{xyz},{xyz},"),
        axes((ACC, "g"), (LINEAR, "m/s²"), (GYRO, "rad/s")),
    ),
    "shimmer": (
        '"sep=\t"\n'
        + table(
            "S_86_TimestampSync_Unix_CAL\t"
            + columns("S_86_Accel_LN_{}_CAL", "\t", "XYZ")
            + "\t\nms\tm/(s^2)\tm/(s^2)\tm/(s^2)\t",
            "{unix_ms:.12E}\t{xyz}\t",
            separator="\t",
        ),
        axes((ACC, "m/s²")),
    ),
    "metawear": (
        table(
            "epoc (ms),timestamp (-0700),elapsed (s)," + columns("{}-axis (deg/s)"),
            "{unix_ms},{at:%Y-%m-%dT%H.%M.%S.%f},{s},{xyz}",
        ),
        axes((GYRO, "deg/s")),
    ),
    "polar": (
        table(
            "Phone timestamp;sensor timestamp [ns];X [mg];Y [mg];Z [mg] ",
            lambda i: (
                f"2024-03-14T10:00:0{i // 36}.5;{599_628 * 10**12 + 20_000_000 * i};"
                f"{i % 7};-{i % 5};1000"
            ),
        ),
        axes((ACC, "mg")),
    ),
    "movesense": (
        table("Timestamp,AccX,AccY,AccZ", lambda i: f"{81_234 + 20 * i},{{xyz}}"),
        axes((ACC, "m/s²")),
    ),
    "sensorlog": (
        table(
            "loggingTime(txt),loggingSample(N),identifierForVendor(txt),"
            "accelerometerTimestamp_sinceReboot(s),"
            + columns("accelerometerAcceleration{}(G)", letters="XYZ")
            + ","
            + columns("motionRotationRate{}(rad/s)", letters="XYZ"),
            "{at:%Y-%m-%d %H:%M:%S.%f} +0100,{i},A1-B2,{s},0.0,0.1,-1.0,{xyz}",
        ),
        axes((ACC, "g"), (GYRO, "rad/s")),
    ),
    "activpal": (
        "sep=;\n"
        + table(
            "Time;Index;X;Y;Z",
            lambda i: f"{45365.5 + i / 50 / 86400:.12f};{i};{128 + i % 3};127;191",
        ),
        axes(("other", "")),
    ),
    "wisdm": (
        table(None, lambda i: f"33,Jogging,{49_105_962_326_000 + 20_000_000 * i},{{xyz}};"),
        axes((ACC, "m/s²")),
    ),
    "witmotion": (
        table(
            "time\tDeviceName\t"
            + columns("Acc{}(g)", "\t", "XYZ")
            + "\t"
            + columns("As{}(°/s)", "\t", "XYZ"),
            " {at:%Y-%m-%d %H:%M:%S.%f}\tWT901(ab:cd)\t0.0\t0.1\t1.0\t{xyz}",
            separator="\t",
        ),
        axes((ACC, "g"), (GYRO, "deg/s")),
    ),
    "arduino": (
        "Initializing...\nIMU found at 0x68\n"
        + table("millis,aX,aY,aZ,gX,gY,gZ", "{ms},{xyz},90.1,{y},{z}"),
        axes((ACC, "m/s²"), (GYRO, "deg/s")),
    ),
    "xsens mt manager": (
        "// General information:\n//  MT Manager version: 2019.2\n"
        + table(
            "PacketCounter\tSampleTimeFine\tAcc_X\tAcc_Y\tAcc_Z",
            lambda i: f"{i:05}\t{7000 + 200 * i}\t{{xyz}}",
            separator="\t",
        ),
        axes((ACC, "m/s²")),
    ),
    "ros": (
        table(
            "%time,field.header.seq," + columns("field.magnetic_field.{}"),
            "{unix_ms}000000,{i},{xyz}",
        ),
        axes((MAG, "")),
    ),
    "androsensor": (
        "sep=;\n"
        + table(
            columns("GRAVITY {} (m/s²)", ";", "XYZ")
            + ";LOCATION Latitude : ;Satellites in range;Time since start in ms ",
            "{xyz};;0 / 9;{ms}",
            separator=";",
        ),
        axes(("gravity", "m/s²")),
    ),
    "gulf coast": (
        ";Start_time, 2024-03-14, 15:59:59.000\n;SampleRate, 50,Hz\n"
        + table(";Headers, time,Ax,Ay,Az", "{s},{xyz}"),
        axes((ACC, "m/s²")),
    ),
    "serial monitor": (table(None, "{at:%H:%M:%S.%f} -> {xyz}"), axes((ACC, "m/s²"))),
    "serial plotter": (
        "Ready\n" + table(None, "t:{ms} AcX:{x} AcY:{y} AcZ:{z}"),
        axes((ACC, "m/s²")),
    ),
    "movesense json": (
        json.dumps(
            {
                "data": [
                    {"acc": {"Timestamp": 80 * i, "ArrayAcc": [{"x": 0, "y": 1, "z": 9.8}] * 4}}
                    for i in range(COUNT // 4)
                ]
            }
        ),
        axes((ACC, "m/s²")),
    ),
    "opensignals": (
        "# OpenSignals Text File Format\n# "
        + json.dumps(
            {"a": {"column": ["nSeq", "A1"], "sampling rate": 50, "date": "2024-3-14", "time": ""}}
        )
        + "\n# EndOfHeader\n"
        + table(None, lambda i: f"{i % 16}\t{500 + i % 7}\t"),
        [("other", "", "")],
    ),
    "vicon": (
        "Sample interval: 0.02 s\nFrame,Sub Frame,x,y,z\n,,mm/s^2,mm/s^2,mm/s^2\n"
        + table(None, lambda i: f"{i // 5 + 1},{i % 5},{{xyz}}"),
        axes((ACC, "mm/s²")),
    ),
    "st": (
        table("T [s]," + columns("Mag{} [mG]", letters="XYZ") + ",T [°C]", "{s},{xyz},22"),
        [*axes((MAG, "mgauss")), ("temperature", "", "°C")],
    ),
    "scalar first": (
        table("t,q0,q1,q2,q3", "{s},0.6,0,0.8,0"),
        [("quaternion", axis, "") for axis in "wxyz"],
    ),
    "scalar last": (
        table("t,x,y,z,w", "{s},0.6,0,0.8,0"),
        [("quaternion", axis, "") for axis in "xyzw"],
    ),
}


@pytest.mark.parametrize("logger", LOGGERS)
def test_a_logger_is_understood(read, logger):
    text, channels = LOGGERS[logger]
    (stream,) = read(text, f"{logger}.csv").streams
    assert (stream.count, stream.rate_hz) == (COUNT, pytest.approx(50, rel=1e-4))
    assert [(c.quantity, c.axis, c.unit) for c in stream.channels] == channels


def test_empatica_counts_become_g(read):
    (stream,) = read(
        "1560279825.0, 1560279825.0, 1560279825.0\n32.0, 32.0, 32.0\n" + "0,32,64\n" * 9
    ).streams
    assert (stream.count, stream.rate_hz, stream.means) == (9, 32, (0, 0.5, 1))
    assert stream.start.timestamp() == 1560279825


def test_delsys_sensors_keep_their_own_rates_and_names(read):
    acc = ", ".join(f"ACC {axis} Time Series (s), ACC {axis} (G)" for axis in "XYZ")
    header = (
        "Application:, Trigno Discover\nThigh (1), , , , , , , , Shank (2), , , , , \n"
        f"EMG Time Series (s), EMG (mV), {acc}, {acc}\n, 100 Hz" + ", , 50 Hz" * 6
    )
    motion = ", {s}, {x}, {s}, {y}, {s}, {z}" * 2
    text = table(header, lambda i: f"{i / 100}, {{x}}" + (motion if i < 60 else ", " * 12))
    found = [(s.placement, s.count, s.rate_hz, len(s.channels)) for s in read(text).streams]
    assert found == [("thigh", 120, 100, 1), ("thigh", 60, 50, 3), ("shin", 60, 50, 3)]


@pytest.mark.parametrize(
    ("line", "rate_hz"),
    [("Sampling rate: 20 ms", 50), ("Sample rate: 1,000 Hz", 1000), ("fs=1.5kHz", 1500)],
)
def test_a_stated_rate_is_read_with_its_unit(read, line, rate_hz):
    assert read(f"{line}\n" + table("x,y,z", "{xyz}")).streams[0].rate_hz == rate_hz


def test_a_measurement_that_climbs_is_not_taken_for_a_second_clock(read):
    (stream,) = read(table("distance,time,x", lambda i: f"{i * 0.03:.2f},{{s}},{{x}}")).streams
    assert [channel.name for channel in stream.channels] == ["distance", "x"]


def test_a_preamble_gives_rate_start_zone_and_placement(read):
    preamble = (
        "Low-pass filter,5 Hz\nSampling rate (Hz),12.5\nStart date,14/03/2024\n"
        "Start time,09:30:00\nTime zone,Europe/Zurich\nLocation,Left ankle\n"
    )
    (stream,) = read(preamble + table("x,y,z", "{xyz}")).streams
    assert (stream.rate_hz, stream.placement) == (12.5, "left ankle")
    assert stream.start.isoformat() == "2024-03-14T09:30:00+01:00"


@pytest.mark.parametrize(("swing", "quantity"), [(0.1, ACC), (3, GYRO)])
def test_a_second_nameless_triple_is_an_accelerometer_if_it_feels_gravity(read, swing, quantity):
    rows = (f"0.1,{sin(at) / 10},1,{sin(at) * swing},0.1,0.8\n" for at in range(500))
    (stream,) = read("".join(rows), rate_hz=50, time_column="none").streams
    assert [channel.quantity for channel in stream.channels] == [ACC] * 3 + [quantity] * 3


def test_a_unit_that_gravity_contradicts_is_reported(read):
    assert "gravity suggests m/s²" in read(table("t,x (g),y (g),z (g)", "{s},{xyz}")).warnings[0]


@pytest.mark.parametrize(
    ("name", "count", "rate_hz", "channels"),
    [
        ("actigraph.csv", 450, 90, 3),
        ("geneactiv.csv", 400, 100, 6),
        ("axivity-ax3.csv", 200, 99.17, 3),
        ("axivity-ax6.csv", 200, 99.05, 6),
        ("empatica-e4-ACC.csv", 320, 32, 3),
        ("xio-ngimu.csv", 300, 49.91, 10),
        ("xio-imu3-quaternion.csv", 300, 49.91, 4),
        ("xsens-mt.txt", 300, 50, 13),
        ("xsens-dot.csv", 300, 60, 8),
        ("sensor-logger.csv", 300, 49.34, 3),
        ("label-column.csv", 1351, 102.47, 6),
    ],
)
def test_a_real_export_is_read(tmp_path, name, count, rate_hz, channels):
    (stream,) = read_file(shared_path(f"exports/{name}"), tmp_path / "read").streams
    assert open_store(stream.folder).samples.values.shape == (count, channels)
    assert stream.rate_hz == pytest.approx(rate_hz, abs=0.01)
    assert sum(map(len, stream.labels.values())) == (8 if name == "label-column.csv" else 0)


def test_the_real_exports_keep_their_starts_axes_and_repeats(tmp_path):
    def read(name):
        return read_file(shared_path(f"exports/{name}"), tmp_path / name).streams[0]

    assert read("actigraph.csv").start.isoformat() == "2019-02-14T08:58:00"
    assert read("geneactiv.csv").start.isoformat() == "2011-10-09T10:25:02.500000+01:00"
    assert [channel.axis for channel in read("sensor-logger.csv").channels] == ["z", "y", "x"]
    assert read("label-column.csv").health["repeated_stamps"] == 108
    empatica = open_store(read("empatica-e4-ACC.csv").folder)
    assert (empatica.channels[0].unit, empatica.samples.values[0, 0]) == ("g", -61 / 64)
