"""Label files in the shapes that other tools write, each once misread with no word."""

import json

import pytest

from annotations.core.options import ReadOptions
from annotations.labels.files import parse_labels, write_labels
from annotations.labels.label import Label, LabelFile

WALK_RUN = [(1, 3, "walk"), (4, 6.5, "run")]


def read(content, **options):
    return parse_labels(content.encode(), ReadOptions(**options))


def spans(file, zero_s=0):
    return [(row.start_us / 1e6 - zero_s, row.end_us / 1e6 - zero_s, row.name) for row in file.rows]


@pytest.mark.parametrize(
    "content",
    [
        "time,event\n1,walk start\n3,walk stop\n4,run start\n6.5,run stop\n",
        "t (ms);marker\n1000;START_walk\n3000;END_walk\n4000;START_run\n6500;END_run\n",
        "1.0\twalkOn\n3.0\twalkOff\n4.0\trunOn\n6.5\trunOff\n",
        "time,activity,event\n1,walk,begin\n3,walk,end\n4,run,begin\n6.5,run,end\n",
        "event,label,time\nStart,walk,1\nStop,walk,3\nStart,run,4\nStop,run,6.5\n",
        "time,note\n1,start of walk\n3,stop\n4,start run\n6.5,stop\n",
    ],
)
def test_a_log_of_starts_and_stops_gives_one_label_a_pair(content):
    assert spans(read(content)) == WALK_RUN


def test_a_start_with_no_stop_is_named_and_other_rows_are_markers():
    file = read("time,event\n1,walk start\n2,clap\n3,walk stop\n4,run start\n")
    assert spans(file) == [(1, 3, "walk"), (2, 2, "clap")]
    assert any("'run' at 4 s lacks" in warning for warning in file.warnings)


def test_frames_whose_classes_are_starts_and_stops_stay_frames():
    names = ["gait start"] * 3 + ["gait stop"] * 3
    content = "time,label\n" + "".join(f"{at},{name}\n" for at, name in enumerate(names))
    assert spans(read(content)) == [(0, 3, "gait start"), (3, 6, "gait stop")]


@pytest.mark.parametrize(("on", "off"), [("1", "0"), ("TRUE", "FALSE"), ("1.0", "0.0"), ("x", "")])
def test_a_column_of_ones_and_zeros_for_each_activity(on, off):
    rows = [(at / 2, on if 2 <= at < 6 else off, on if 8 <= at < 13 else off) for at in range(13)]
    content = "time,walk,run\n" + "".join(f"{t},{walk},{run}\n" for t, walk, run in rows)
    assert spans(read(content)) == WALK_RUN


def test_frames_coded_zero_and_one_are_no_binary_table():
    assert spans(read("time,label\n0,0\n1,1\n2,1\n")) == [(0, 1, "0"), (1, 3, "1")]


@pytest.mark.parametrize(
    ("heads", "rows"),
    [
        ("Begin Time - msec\tEnd Time - msec", ["1000\t3000", "4000\t6500"]),
        ("Begin Time - ss.msec\tEnd Time - ss.msec", ["1.000\t3.000", "4.000\t6.500"]),
        (
            "Begin Time - hh:mm:ss.ms\tBegin Time - msec\tEnd Time - hh:mm:ss.ms\tEnd Time - msec",
            ["00:00:01.000\t1000\t00:00:03.000\t3000", "00:00:04.000\t4000\t00:00:06.500\t6500"],
        ),
    ],
)
def test_elans_text_export_has_a_column_for_each_tier(heads, rows):
    file = read(f"{heads}\tactivity\thand\n{rows[0]}\twalk\t\n{rows[1]}\trun\twave\n")
    assert spans(file.only(tier="activity")) == WALK_RUN
    assert spans(file.only(tier="hand")) == [(4, 6.5, "wave")]


def test_a_second_column_of_words_is_not_passed_over_in_silence():
    [warning] = read("start,end,posture,hand\n1,3,walk,wave\n").warnings
    assert "'posture', and not from 'hand'" in warning


NINE_FIFTEEN_S = 1_680_686_100


@pytest.mark.parametrize(
    "content",
    [
        "start,end,label\n45021.385416667,45021.386111111,walk\n",
        "start;end;label\n45021,385416667;45021,386111111;walk\n",
        "start,duration,label\n45021.385416667,0.000694444,walk\n45021.3868055556,0,x\n",
    ],
)
def test_a_spreadsheets_days_are_dates(content):
    file = read(content)
    assert (file.clock, spans(file, NINE_FIFTEEN_S)[0]) == (
        True,
        pytest.approx((0, 60, "walk"), abs=1e-3),
    )
    assert spans(read(content, zone="+02:00"), NINE_FIFTEEN_S)[0][0] == -7200


def test_shares_of_a_day_are_times_of_day_and_late_seconds_stay_seconds():
    assert spans(read("start,end,label\n0.385416667,0.386111111,walk\n")) == [
        (33_300, 33_360, "walk")
    ]
    assert spans(read("start,end,label\n45021.385,45090.5,walk\n")) == [
        (45_021.385, 45_090.5, "walk")
    ]
    assert spans(read("start,end,label\n0.25,0.5,tap\n")) == [(0.25, 0.5, "tap")]


def task(*regions):
    values = [
        {"start": start, "end": end, "timeserieslabels": [name]} for start, end, name in regions
    ]
    return json.dumps([{"id": 1, "annotations": [{"result": [{"value": v} for v in values]}]}])


def test_label_studios_whole_numbers_are_samples_at_a_given_rate_and_else_doubted():
    content = task((50, 150, "walk"), (200, 325, "run"))
    assert spans(read(content, rate_hz=50)) == WALK_RUN
    assert "sample numbers" in read(content).warnings[0]
    assert spans(read(task(*WALK_RUN), rate_hz=50)) == WALK_RUN


def project(events, offset=0):
    behaviours = {"0": {"code": "reach", "type": "State event"}}
    observation = {"time offset": offset, "events": events}
    return json.dumps({"behaviors_conf": behaviours, "observations": {"o": observation}})


def test_boris_pairs_states_by_their_modifiers():
    sides = ((1, "left|None"), (2, "right|None"), (5, "left|None"), (6, "right|None"))
    file = read(project([[time, "", "reach", side, ""] for time, side in sides]))
    assert spans(file) == [(1, 5, "reach left"), (2, 6, "reach right")]


@pytest.mark.parametrize(
    "content",
    [
        project([[31, "", "reach", "up", ""], [33, "", "reach", "up", ""]], offset=30),
        "Time offset (s),Behavior,Modifier #1,Behavior type,Start (s),Stop (s)\n"
        "30.000,reach,up,STATE,31,33\n",
        "Time offset (s),30.0\nTime,Behavior,Modifier 1,Status\n"
        "31,reach,up,START\n33,reach,up,STOP\n",
    ],
)
def test_boris_labels_lose_their_observations_time_offset(content):
    file = read(content)
    assert spans(file) == [(1, 3, "reach up")]
    assert "offset of 30 s" in file.warnings[0]


def test_elan_labels_gain_their_medias_time_origin():
    written = write_labels(LabelFile.of([Label(10**6, 3 * 10**6, "saw")]), "elan").decode()
    media = '"milliseconds"><MEDIA_DESCRIPTOR MEDIA_URL="a.mp4" TIME_ORIGIN="12000"/></HEADER>'
    assert spans(read(written.replace('"milliseconds" />', media))) == [(13, 15, "saw")]
