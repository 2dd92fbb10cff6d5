"""Label files as people and their tools really save them."""

import gzip
import io
import json
from datetime import datetime

import openpyxl
import polars as pl
import pytest

from annotations.core.options import ReadOptions
from annotations.labels.files import parse_labels, read_labels
from harweb.errors import InputError
from tests.annotations.signals.made_files import written
from tests.shared_data import shared_path

CLEAN = "start,end,label\n0.5,2,sägen\n2,1250.25,sit down\n"
EXPECTED = [(0.5, 2, "sägen"), (2, 1250.25, "sit down")]


def read(content, **options):
    return parse_labels(
        content if isinstance(content, bytes) else content.encode(), ReadOptions(**options), "f"
    )


def seconds(rows, zero_s=0):
    return [(r.start_us / 1e6 - zero_s, r.end_us / 1e6 - zero_s, r.name) for r in rows]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("cp1252"),
        gzip.compress(CLEAN.encode(), mtime=0),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\n\n"),
        CLEAN.replace("\n", ",,\n") + ",,,,\n",
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", " "),
        CLEAN.rstrip(),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Workshop, day 2\n\n" + CLEAN,
        "# exported by hand\n" + CLEAN,
        CLEAN.split("\n", 1)[1],
        'START,END,LABEL\n"0,5",2,sägen\n2,"1250,25",sit down\n',
        'start,end,label\n0.5,2,sägen\n2,"1,250.25",sit down\n',
        "start;end;label\n0,5;2;sägen\n2;1.250,25;sit down\n",
        "Activity,Start Time (ms),EndTime_ms\nsägen,500,2000\nsit down,2000,1250250\n",
        "start,end,label\nms,ms,\n500,2000,sägen\n2000,1250250,sit down\n",
        ",onset,duration,trial_type\n0,0.5,1.5,sägen\n1,2,1248.25,sit down\n",
        "start,end,label\n00:00:00.5,00:00:02,sägen\n00:00:02,00:20:50.250,sit down\n",
        "start,end,class_id,class\n0.5,2,1,sägen\n2,1250.25,2,sit down\n",
        "sägen,0.5,2\nsit down,2,1250.25\n",
        "1,0.5,2,sägen\n2,2,1250.25,sit down\n",
        "a.wav\tshop\t0.5\t2\tsägen\na.wav\tshop\t2\t1250.25\tsit down\nb.wav\n",
    ],
)
def test_a_resaved_file_reads_like_the_clean_one(content):
    assert seconds(read(content).labels) == EXPECTED


def test_a_workbook_reads_like_the_clean_file():
    workbook, saved = openpyxl.Workbook(), io.BytesIO()
    for row in [("Start", "End", "Label"), *EXPECTED]:
        workbook.active.append(row)
    workbook.save(saved)
    assert seconds(read(saved.getvalue()).labels) == EXPECTED


@pytest.mark.parametrize(
    "content",
    [
        "start,end,label\n2024-03-25T10:00:00.25Z,2024-03-25T11:00:02+01:00,a\n",
        'start,end,label\n"25.03.2024 10:00:00,25",25.03.2024 10:00:02,a\n',
        "start,duration,label\n3/25/2024 10:00:00.25 AM,1.75,a\n",
        "date,start,end,label\n2024-03-25,10:00:00.25,10:00:02,a\n",
        "start,end,label\n1711360800250,1711360802000,a\n",
    ],
)
def test_clock_times_count_from_1970(content):
    file = read(content)
    assert file.clock
    assert seconds(file.labels, 1711360800) == [(0.25, 2, "a")]


def test_an_ambiguous_date_is_settled_by_an_option():
    content = "start,end,label\n01/02/2024 10:00:00,01/02/2024 10:00:01,a\n"
    with pytest.raises(InputError, match="day"):
        read(content)
    day_first, month_first = (read(content, date_order=order).end_us for order in ("dmy", "mdy"))
    assert day_first - month_first == 30 * 86_400 * 10**6


@pytest.mark.parametrize("content", ["", "\n\n", "start,end,label\n", "\ufeff"])
def test_an_empty_file_is_valid(content):
    assert read(content).rows == []


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("a\na\nb\n", {"rate_hz": 2}),
        ("# rate: 2 Hz\nlabel\na\na\nb\n", {}),
        ("frame,label\n1,a\n2,a\n3,b\n", {"rate_hz": 2}),
        ("time;label\n0;a\n0,5;a\n1;b\n", {}),
        ("0,a\n0.5,a\n1,b\n", {}),
    ],
)
def test_frames_become_runs(content, options):
    file = read(content, **options)
    assert seconds(file.labels) == [(0, 1, "a"), (1, 1.5, "b")]
    assert file.duration_us == 1_500_000


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("start,end,label\n0,1,a\n\n1,x,b\n2,3,c\n", "f, row 4: 'x' is not a time"),
        ("start,end,label\n5,1,a\n", "f, row 2: 'a' ends before it starts"),
        ("start,end,label\n0,nan,a\n", "row 2"),
        ("start,end\n0,1\n", "no label"),
        ("a\nb\n", "--rate"),
        (
            '<!DOCTYPE x [<!ENTITY a "b">]><ANNOTATION_DOCUMENT>&a;</ANNOTATION_DOCUMENT>',
            "entities",
        ),
        ('{"x": 1}', "not a Label Studio export"),
    ],
)
def test_an_error_names_its_place_and_cause(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_truncated_last_row_is_dropped_with_a_warning():
    file = read(CLEAN + "1300,13")
    assert seconds(file.labels) == EXPECTED
    assert "Row 4" in file.warnings[0]


@pytest.mark.parametrize(
    "content",
    [
        "a\t\t00:00:00.500\t0.5\t00:00:02.000\t2.0\t00:00:01.500\t1.5\twalk\n",
        "a\t\t500\t2000\t1500\twalk\n",
        "Begin Time - ss.msec\tEnd Time - ss.msec\tdefault\n0.5\t2.0\twalk\n",
        "start,end,sit,walk\n0.5,2,0,1\n",
        "start,duration,label\ns,s,-\n0.5,1.5,walk\n",
        "onset\tduration\ttrial_type\n0.5\t1.5\twalk\n3\tn/a\tbeep\n",
        "00:00:00:25,00:00:02:00,walk\n",
        '{"labels": [{"onset": 0.5, "offset": 2, "event": "walk"}]}',
        '[{"result": [{"value": {"start": 0.5, "end": 2, "labels": ["walk"]}}]}]',
    ],
)
def test_other_tools_tables_give_the_same_label(content):
    file = parse_labels(content.encode(), ReadOptions(rate_hz=50))
    assert [label[:3] for label in file.labels] == [(500_000, 2_000_000, "walk")]


def test_a_workbook_keeps_the_milliseconds_of_its_times():
    start = datetime(1970, 1, 2, 0, 0, 1, 250_000)
    frame = pl.DataFrame({"start": [start], "end": [start.replace(second=3)], "label": ["walk"]})
    (label,) = parse_labels(written(frame.write_excel)).labels
    assert label[:2] == (86_401_250_000, 86_403_250_000)


def test_a_date_may_stand_in_a_column_with_no_heading():
    (label,) = parse_labels(b"1970-01-02,10:00:00,10:05:00,sleep\n").labels
    assert label[:3] == (34 * 3600 * 10**6, (34 * 3600 + 300) * 10**6, "sleep")


def test_ends_that_name_the_last_frame_leave_no_gap():
    content = b"start_frame,end_frame,label\n0,49,a\n50,99,b\n"
    file = parse_labels(content, ReadOptions(rate_hz=50))
    assert [label[:2] for label in file.labels] == [(0, 10**6), (10**6, 2 * 10**6)]


def test_a_row_wider_than_its_header_is_refused():
    with pytest.raises(InputError, match="row 2: This row has more cells"):
        parse_labels(b"start,end,label\n0,5,7,5,walk\n")


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("start,end,label\n09:30,10:15,walk\n", "minutes and seconds"),
        ("start,end,label\n0,1\n2,3,sit\n", "such as row 2, were read as NULL"),
        ("start,end,label\n0,1,walking\n2,3,wal", "may have been cut short"),
        ("time,truth,prediction\n0,a,b\n1,a,a\n", "and not from 'truth'"),
    ],
)
def test_a_doubtful_reading_is_reported(content, warning):
    assert warning in parse_labels(content.encode()).warnings[0]


def test_too_many_labels_are_refused(monkeypatch):
    monkeypatch.setenv("HARWEB_MAX_LABELS", "1")
    with pytest.raises(InputError, match="HARWEB_MAX_LABELS"):
        read(CLEAN)


def test_boris_starts_and_stops_are_paired():
    file = read(
        "Observation id,walk\n\nTime,Media file path,Subject,Behavior,Status\n"
        "1.0,v.mp4,Left,reach,START\n1.5,v.mp4,Left,clap,POINT\n2.0,v.mp4,Left,reach,STOP\n"
        "3.0,v.mp4,Left,hold,START\n"
    )
    assert (seconds(file.labels), file.tiers) == ([(1, 2, "reach")], ("Left",))
    assert seconds(file.markers) == [(1.5, 1.5, "clap")]
    assert "'hold' at 3 s lacks" in file.warnings[0]


def test_a_boris_project_is_read():
    events = [[1.0, "", "reach", "", ""], [2.5, "", "reach", "", ""]]
    behaviours = {"0": {"code": "reach", "type": "State event"}}
    file = read(
        json.dumps({"behaviors_conf": behaviours, "observations": {"o": {"events": events}}})
    )
    assert (seconds(file.labels), file.trials) == ([(1, 2.5, "reach")], ("o",))


def test_label_studio_reads_alike_as_json_min_and_csv():
    regions = [{"start": 1, "end": 2.5, "instant": False, "timeserieslabels": ["Run"]}]
    as_csv = 'id,label\n1,"{}"\n'.format(json.dumps(regions).replace('"', '""'))
    for content in (json.dumps([{"id": 1, "label": regions}]), as_csv):
        assert seconds(read(content).labels) == [(1, 2.5, "Run")]


def test_elan_children_share_their_parents_time():
    def child(name):
        return (
            f'<ANNOTATION><REF_ANNOTATION ANNOTATION_ID="{name}" ANNOTATION_REF="a">'
            f"<ANNOTATION_VALUE>{name}</ANNOTATION_VALUE></REF_ANNOTATION></ANNOTATION>"
        )

    file = read(
        '<ANNOTATION_DOCUMENT><TIME_ORDER><TIME_SLOT TIME_SLOT_ID="1" TIME_VALUE="1000"/>'
        '<TIME_SLOT TIME_SLOT_ID="2" TIME_VALUE="3000"/></TIME_ORDER><TIER TIER_ID="task">'
        '<ANNOTATION><ALIGNABLE_ANNOTATION ANNOTATION_ID="a" TIME_SLOT_REF1="1" TIME_SLOT_REF2="2">'
        "<ANNOTATION_VALUE>drink</ANNOTATION_VALUE></ALIGNABLE_ANNOTATION></ANNOTATION></TIER>"
        f'<TIER TIER_ID="step">{child("lift")}{child("sip")}</TIER></ANNOTATION_DOCUMENT>'
    )
    assert seconds(file.only(tier="step").labels) == [(1, 2, "lift"), (2, 3, "sip")]


@pytest.mark.parametrize(
    ("name", "format_name", "tiers", "first"),
    [
        ("audacity-spectral.txt", "audacity", 1, (0.101385, 0.36752, "SP")),
        ("praat-short.TextGrid", "praat", 3, (0.31542, 0.385268, "m")),
        ("praat-long.TextGrid", "praat", 2, (0.064691, 0.411565, "BOBBY")),
        ("dcase-truth.txt", "dcase", 1, (21.64715, 23.00552, "alert")),
    ],
)
def test_real_exports_are_read(name, format_name, tiers, first):
    file = read_labels(shared_path("exports") / name)
    assert (file.format, len(file.tiers), seconds(file.labels)[0]) == (format_name, tiers, first)


def test_starts_with_durations_run_on_over_midnight():
    file = parse_labels(b"start,duration,label\n23:59:50,5,walk\n00:00:10,5,sit\n")
    assert [label.start_us / 1e6 for label in file.labels] == [86_390, 86_410]
