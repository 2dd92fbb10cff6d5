"""Time columns in their many spellings, and with their many faults."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from annotations.core.ambiguity import AmbiguityError
from annotations.signals.readers import text as text_reader
from annotations.signals.store import open_store
from harweb.errors import InputError
from tests.annotations.signals.made_files import COUNT, START, VALUES, table

IN_UTC = START.replace(tzinfo=UTC)
ZURICH = ZoneInfo("Europe/Zurich")

SPELLINGS = [
    ("t", "{s}", None),
    ("time", "{ms}", None),
    ("time", "{us}", None),
    ("time", "{ns}", None),
    ("time_ms", "{ms}", None),
    ("Zeit [ms]", "{ms}", None),
    ("aika", "{s}", None),
    ("time (min)", lambda i: f"{i / 3000:.9f}", None),
    ("uptime", lambda i: f"{1_700_000_000_000 + 20_000_000 * i}", None),
    ("timestamp", "{unix_ms}", IN_UTC),
    ("timestamp", "{unix_ms}000", IN_UTC),
    ("timestamp", "{unix_ms}000000", IN_UTC),
    ("timestamp", lambda i: f"{1_710_431_999 + i / 50:.2f}", IN_UTC),
    ("secs,nsecs", lambda i: f"{1_710_431_999 + i // 50},{i % 50 * 20_000_000}", IN_UTC),
    ("time", "{at}", START),
    ("time", "{at:%Y-%m-%dT%H:%M:%S.%f}123Z", IN_UTC),
    ("time", "{at:%Y-%m-%d %H:%M:%S.%f}+01:00", IN_UTC - timedelta(hours=1)),
    ("time", "{at:%Y/%m/%d %H:%M:%S.%f} UTC", IN_UTC),
    ("time", "{at:%d.%m.%Y %H:%M:%S.%f}", START),
    ("time", "{at:%d/%m/%y %H:%M:%S.%f}", START),
    ("time", "{at:%m/%d/%Y %I:%M:%S.%f %p}", START),
    ("time", "{at:%d-%b-%Y %H:%M:%S.%f}", START),
    ("time", '"{at:%B %d, %Y %H:%M:%S,%f}"', START),
    ("time", "{at:%Y%m%d_%H%M%S.%f}", START),
    ("time", lambda i: f"{{at:%Y-%m-%d %H:%M:%S}}:{i % 50 * 20}", START),
    ("time", lambda i: f"{{at:%Y-%m-%d %H:%M:%S}}.{i % 50 * 2:02}".removesuffix("0"), START),
    ("date,time", "{at:%d/%m/%Y},{at:%H:%M:%S.%f}", START),
    ("time,date", "{at:%H:%M:%S.%f},{at:%Y-%m-%d}", START),
    ("date,time,ms", lambda i: f"{{at:%Y-%m-%d}},{{at:%H:%M:%S}},{i % 50 * 20}", START),
    ("hour,minute,second", "{at:%H},{at:%M},{at:%S.%f}", None),
    ("time", "{at:%H:%M:%S.%f}", None),
    ("time", "{at:%M:%S.%f}", None),
    ("time", "0 days {at:%H:%M:%S.%f}", None),
    ("time", lambda i: f"{{at:%Y-%m-%d %H:%M:%S}}.{i % 50 * 20}", START),
    ("time", "{at:%Y%m%d%H%M%S%f}", START),
    ("date,time", "{at:%Y%m%d,%H%M%S.%f}", START),
    ("year,month,day,hour,minute,second", "{at:%Y,%m,%d,%H,%M,%S.%f}", START),
    ("time", "{at:%a %b %d %Y %H:%M:%S.%f} GMT+0000 (Greenwich Mean Time)", IN_UTC),
    ("uptime", lambda i: f"{1_700_000_000_123_000 + 20_000_000 * i}", None),
    ("dt (ms)", "20", None),
    ("time", lambda i: f"{0.5 + i / 50 / 86_400:.13f}", None),
    ("date,elapsed (s)", "{at:%Y-%m-%d %H:%M:%S},{s}", START),
]


def times_of(stream):
    samples = open_store(stream.folder).samples
    return samples.times(0, len(samples))


@pytest.mark.parametrize(("header", "stamp", "start"), SPELLINGS)
def test_every_spelling_gives_the_same_times(read, header, stamp, start):
    row = (lambda i: stamp(i) + ",{xyz}") if callable(stamp) else stamp + ",{xyz}"
    (stream,) = read(table(f"{header},ax,ay,az", row)).streams
    assert [channel.name for channel in stream.channels] == ["ax", "ay", "az"]
    np.testing.assert_allclose(times_of(stream), np.arange(COUNT) * 20_000, atol=1)
    assert stream.start == start


@pytest.mark.parametrize(
    ("first", "start"), [(638_460_287_990_000_000, START), (133_549_055_990_000_000, IN_UTC)]
)
def test_ticks_of_a_hundred_nanoseconds_are_known_by_their_date(read, first, start):
    (stream,) = read(stamped([first + 200_000 * i for i in range(COUNT)])).streams
    assert (stream.rate_hz, stream.start) == (pytest.approx(50, rel=1e-5), start)


def test_a_file_without_times_asks_for_the_rate(read):
    with pytest.raises(AmbiguityError, match="--rate HZ") as asked:
        read(table("x,y,z", "{xyz}"))
    assert asked.value.to_json()["option"] == "rate_hz"
    assert read(table("x,y,z", "{xyz}"), rate_hz=30).streams[0].duration_us == 4_000_000


def test_day_or_month_first_is_asked(read):
    text = table("time,x", "03/04/2024 {at:%H:%M:%S.%f},{x}")
    with pytest.raises(AmbiguityError, match=r"03/04/2024.*--date-order dmy"):
        read(text)
    assert read(text, date_order="dmy").streams[0].start.month == 4
    assert read(text, date_order="mdy").streams[0].start.month == 3


def stamped(stamps, header="time"):
    return table(f"{header},ax,ay,az", lambda i: f"{stamps[i]},{{xyz}}", len(stamps))


def from_moment(first, count=COUNT):
    return [first + timedelta(milliseconds=20 * i) for i in range(count)]


def test_midnight_settles_day_or_month_first(read):
    moments = from_moment(datetime(2024, 3, 4, 23, 59, 59))
    stream = read(stamped([f"{at:%m/%d/%Y %H:%M:%S.%f}" for at in moments])).streams[0]
    assert (stream.start, stream.duration_us) == (moments[0], 2_400_000)


def test_a_time_of_day_runs_on_over_midnight(read):
    moments = from_moment(datetime(2024, 3, 4, 23, 59, 59))
    assert (
        read(stamped([f"{at:%H:%M:%S.%f}" for at in moments])).streams[0].duration_us == 2_400_000
    )


@pytest.mark.parametrize("day", [(3, 31), (10, 27)])
@pytest.mark.parametrize(("offset", "zone"), [("%z", ""), ("", "Europe/Zurich"), ("", "")])
def test_daylight_saving_leaves_no_gap(read, day, offset, zone):
    moments = from_moment(datetime(2024, *day, 0, 59, 59, tzinfo=UTC))
    stamps = [at.astimezone(ZURICH).strftime("%Y-%m-%d %H:%M:%S.%f" + offset) for at in moments]
    reading = read(stamped(stamps), zone=zone)
    assert reading.streams[0].duration_us == 2_400_000
    assert bool(offset) != any("daylight saving" in warning for warning in reading.warnings)
    if offset or zone:
        assert reading.streams[0].start.astimezone(UTC) == moments[0]


def test_a_pause_across_daylight_saving_has_its_true_length(read):
    moments = from_moment(datetime(2024, 3, 30, 20, tzinfo=UTC), 60)
    moments += from_moment(datetime(2024, 3, 31, 8, tzinfo=UTC), 60)
    stamps = [f"{at.astimezone(ZURICH):%Y-%m-%d %H:%M:%S.%f}" for at in moments]
    assert times_of(read(stamped(stamps), zone="Europe/Zurich").streams[0])[60] == 12 * 3600e6


EVEN = np.arange(COUNT) * 20
FAULTS = {
    "wraps around": (EVEN + 65_000) % 65_536,
    "clock was reset": np.r_[EVEN[:70] + 500_000, EVEN[:50]],
    "far from its neighbours": np.where(EVEN == 600, 0, EVEN + 500_000),
    "set between them": np.where(EVEN == 1200, 700, EVEN),
    "run on from there": np.r_[EVEN[:70], EVEN[70:] - 100],
    "no timestamp": ["" if ms in (0, 600) else ms for ms in EVEN],
    "leaps ahead": np.r_[EVEN[:70], EVEN[70:] + 10**12],
}


@pytest.mark.parametrize("piece_bytes", [900, 1 << 20])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_of_the_clock_is_mended_and_reported(read, fault, piece_bytes, monkeypatch):
    monkeypatch.setattr(text_reader, "PIECE_BYTES", piece_bytes)
    reading = read(stamped(FAULTS[fault], "time (ms)"))
    np.testing.assert_array_equal(times_of(reading.streams[0]), EVEN * 1000)
    assert len(reading.warnings) == 1
    assert fault in reading.warnings[0]


@pytest.mark.parametrize("block", [1, 20])
def test_rows_out_of_order_are_sorted_with_their_values(read, block):
    header, *rows = stamped(EVEN, "time (ms)").splitlines(keepends=True)
    rows[40 : 40 + 2 * block] = rows[40 + block : 40 + 2 * block] + rows[40 : 40 + block]
    reading = read(header + "".join(rows))
    np.testing.assert_allclose(open_store(reading.streams[0].folder).samples.values, VALUES, 1e-6)
    assert "backwards" in reading.warnings[0]


def test_shuffled_rows_are_refused(read):
    with pytest.raises(InputError, match="go back and forth"):
        read(stamped(np.random.default_rng(1).permutation(EVEN), "time (ms)"))


def test_the_rate_is_measured_with_gaps_left_out(read):
    reading = read("# Sample rate: 100 Hz\n" + stamped(EVEN + 5000 * (EVEN >= 1000), "time (ms)"))
    (stream,) = reading.streams
    assert (stream.rate_hz, stream.nominal_rate_hz) == (50, 100)
    assert stream.health["longest_gaps_s"] == [[1.0, 6.0]]
    assert "gap of 5.000 s" in reading.warnings[0]
    assert "not the stated 100 Hz" in reading.warnings[1]


def test_delivery_in_bursts_makes_no_gaps(read):
    stamps = [i // 25 * 500 + i % 25 for i in range(1000)]
    (stream,) = read(stamped(stamps, "time (ms)")).streams
    assert stream.rate_hz == pytest.approx(50, rel=0.03)
    assert stream.health["gaps"] == 0


def test_a_sensor_that_often_pauses_keeps_its_own_rate(read):
    (stream,) = read(stamped(EVEN + np.arange(COUNT) // 8 * 1000, "time (ms)")).streams
    assert (stream.rate_hz, stream.health["gaps"]) == (50, 14)


def test_stamps_in_whole_seconds_are_spread(read):
    moments = from_moment(START + timedelta(seconds=0.4), 300)
    reading = read(stamped([f"{at:%Y-%m-%d %H:%M:%S}" for at in moments]))
    np.testing.assert_allclose(times_of(reading.streams[0]), np.arange(300) * 20_000, atol=1)
    assert reading.streams[0].start == moments[0]
    assert "spaced evenly" in reading.warnings[0]


def test_a_counter_shows_lost_packets_and_is_no_channel(read):
    counts = [(200 + i + 30 * (i >= 90)) % 256 for i in range(COUNT)]
    (stream,) = read(stamped(counts, "PacketCounter"), rate_hz=50).streams
    assert (len(stream.channels), stream.duration_us, stream.health["gaps"]) == (3, 3_000_000, 1)


def test_a_time_that_counts_in_ones_is_asked_about(read):
    with pytest.raises(AmbiguityError, match="--time-unit"):
        read(stamped(range(COUNT)))
    assert read(stamped(range(COUNT)), time_unit="ms").streams[0].rate_hz == 1000
    assert read(stamped(range(COUNT)), rate_hz=50).streams[0].rate_hz == 50


def test_a_climbing_column_with_no_name_is_a_channel_once_another_rate_is_given(read):
    (stream,) = read(table(None, lambda i: f"{i / 10},{{x}}"), rate_hz=50).streams
    assert (stream.rate_hz, len(stream.channels)) == (50, 2)


def test_times_that_a_spreadsheet_rounded_are_not_trusted(read):
    with pytest.raises(AmbiguityError, match="never advances"):
        read(stamped(["1.71043E+12"] * COUNT))


def test_a_bad_date_is_named_with_its_row(read):
    stamps = [str(at) for at in from_moment(START)]
    stamps[30] = "2024-13-45 10:00:00"
    with pytest.raises(InputError, match="row 32: “2024-13-45 10:00:00”"):
        read(stamped(stamps))
