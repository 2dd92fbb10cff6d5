from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from annotations.core.spans import unite
from annotations.core.time import to_us
from annotations.labels.track import Track
from evaluation.reports.static_images import static_image
from evaluation.summaries.bouts import Bouts
from evaluation.summaries.clock import clock_text
from evaluation.summaries.diary import TrialFacts, diary_of
from evaluation.summaries.figures import MOST_BARS_A_ROW, diary_figure, diary_rows
from evaluation.summaries.totals import summarise

HOUR = 3600
ZURICH = ZoneInfo("Europe/Zurich")


def spans(pairs):
    return unite([[to_us(start), to_us(end)] for start, end in pairs])


def diary(rows, seconds, start=None, name="s1/t1", sampled=None, known=None, done=None, **more):
    zone = start and start.tzinfo
    started_at = start and (start.astimezone(UTC) if zone else start.replace(tzinfo=UTC))
    attributes = more.pop("attributes", {})
    facts = TrialFacts(7, name.split("/")[0], name, to_us(seconds), attributes, started_at, zone)
    labels = [(to_us(start), to_us(end), label) for start, end, label in rows]
    track = Track.from_rows(labels, to_us(seconds), known and spans(known))
    return diary_of(facts, track, spans(sampled or [(0, seconds)]), to_us(done or seconds), **more)


def table(diaries, by, *columns):
    rows = [row for group in summarise(Bouts(diaries), by) for row in group.to_json()]
    return [tuple(row[column] for column in columns) for row in rows]


def test_every_second_is_of_one_kind_and_labels_that_touch_are_one_bout():
    one = diary(
        [(0, 10, "walk"), (10, 20, "walk"), (30, 50, "walk"), (50, 55, "sit")],
        100,
        sampled=[(0, 40), (45, 95)],
        known=[(0, 60), (62, 80)],
        done=80,
    )

    assert table([one], "trial", "activity", "seconds", "share", "bouts", "longest_bout_s") == [
        ("sit", 5, 0.05, 1, 5),
        ("walk", 35, 0.35, 3, 20),
        ("NULL", 33, 0.33, 3, 18),
        ("(ignored)", 2, 0.02, 1, 2),
        ("(not done)", 15, 0.15, 1, 15),
        ("(no samples)", 10, 0.1, 2, 5),
    ]


@pytest.mark.parametrize(
    ("start", "hours"),
    [
        (datetime(2025, 3, 29, 22, tzinfo=ZURICH), [2, 23, 5]),
        (datetime(2025, 10, 25, 22, tzinfo=ZURICH), [2, 25, 3]),
        (datetime(2025, 10, 25, 22), [2, 24, 4]),
        (datetime(2025, 10, 25, 22, 15, tzinfo=ZoneInfo("Asia/Kathmandu")), [1.75, 24, 4.25]),
        (datetime(2025, 4, 5, 22, tzinfo=ZoneInfo("Australia/Lord_Howe")), [2, 24.5, 3.5]),
        (datetime(2025, 9, 6, 22, tzinfo=ZoneInfo("America/Santiago")), [2, 23, 5]),
    ],
)
def test_days_follow_the_zone_and_a_bout_counts_where_it_begins(start, hours):
    one = diary([(0, 30 * HOUR, "lie")], 30 * HOUR, start)

    days, seconds, bouts = zip(*table([one], "day", "day", "seconds", "bouts"), strict=True)

    assert (days[0], len(set(days))) == (start.date().isoformat(), 3)
    assert [each / HOUR for each in seconds] == hours
    assert bouts == (1, 0, 0)


def test_the_hour_that_comes_twice_holds_both_and_has_a_row_of_its_own_in_the_diary():
    one = diary([(0, 4 * HOUR, "lie")], 4 * HOUR, datetime(2025, 10, 26, 1, 30, tzinfo=ZURICH))

    assert table([one], "hour", "hour", "seconds") == [(1, 1800), (2, 7200), (3, 3600), (4, 1800)]
    titles = [row.title for row in diary_rows(Bouts([one]))]
    assert titles == ["s1, Sun 2025-10-26", "s1, Sun 2025-10-26, again"]
    assert clock_text(one.trial, to_us(2 * HOUR)) == "2025-10-26T02:30:00.000+01:00"


def test_trials_pool_by_subject_or_attribute_and_those_with_no_date_have_no_day():
    diaries = [
        diary([(0, length, "walk")], length, name=name, attributes=attributes)
        for name, length, attributes in (
            ("a/1", 1, {"sex": "f"}),
            ("a/2", 2, {"sex": "f"}),
            ("b/1", 9, {"sex": "f"}),
            ("c/1", 4, {}),
        )
    ]

    assert table(diaries, "subject", "subject", "seconds") == [("a", 3), ("b", 9), ("c", 4)]
    pooled = table(diaries, "attribute:sex", "value", "bouts", "mean_bout_s", "median_bout_s")
    assert pooled == [("f", 3, 4, 2), (None, 1, 4, 4)]
    assert table(diaries[:2], "hour", "day", "hour", "seconds") == [(None, None, 3)]
    assert table([], "day") == diary_rows(Bouts([])) == []


def test_confidence_is_weighted_by_time():
    rows = [(0, 1, "walk"), (1, 4, "walk"), (6, 10, "walk")]
    one = diary(rows, 10, confidence=np.array([0.2, 0.6, 1.0]))

    assert table([one], "trial", "activity", "confidence") == [("walk", 0.75), ("NULL", None)]


def test_a_crowded_day_is_drawn_with_few_bars_that_cover_it_and_keep_long_bouts_exact():
    rows = [(at, at + 0.7, "step") for at in range(5000)] + [(5000.5, 9000, "lie")]
    bouts = Bouts([diary(rows, 9000)])

    step, lie = sorted(diary_figure(bouts, diary_rows(bouts), {})["data"], key=lambda t: t["base"])[
        :2
    ]

    assert len(step["x"]) <= MOST_BARS_A_ROW
    assert sum(step["x"]) == pytest.approx(5000, abs=20)
    assert lie["customdata"] == ["7:5000.5:9000.0"]


def test_a_static_image_has_names_uncut():
    name = "a subject with a very long name indeed/and a trial whose name is longer still"
    bouts = Bouts([diary([(0, 5, "walk")], 10, name=name, sampled=[(0, 7)])])
    figure = diary_figure(bouts, diary_rows(bouts), {})

    assert name.encode() in static_image(figure, "svg")
    assert static_image(figure, "pdf").startswith(b"%PDF")


def test_null_is_as_pale_in_the_legend_as_in_its_bars():
    bouts = Bouts([diary([(0, 5, "walk")], 10)])
    _, null = diary_figure(bouts, diary_rows(bouts), {})["data"]

    # Plotly's legend shows a trace's opacity, and not a marker's.
    assert null["opacity"] < 0.5
    assert "opacity" not in null["marker"]
