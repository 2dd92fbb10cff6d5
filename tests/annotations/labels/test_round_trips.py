"""Every format reads back what it wrote, and damaged files give a result or a clear error."""

import random
from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from praatio import textgrid

from annotations.core.names import NULL_KEYS, name_key
from annotations.labels.files import FORMATS, parse_labels, write_labels
from annotations.labels.label import Label, LabelFile
from harweb.errors import InputError

ZERO_US = 1_700_000_000_000_000
STEP_US = {"elan": 1000, "frames": 20_000}
WITH_MARKERS = set(FORMATS) - {"dcase", "frames", "binary-table"}

awkward = [
    "=1+1",
    "<b>x</b>",
    "50%_a&b",
    "a,b",
    "a;b",
    'say "hi"',
    "7",
    "-1",
    "start",
    "'=x",
    "# a",
]
names = st.one_of(
    st.sampled_from(awkward),
    st.text(st.characters(categories=["L", "N", "P", "S", "Zs"]), min_size=1, max_size=8),
).filter(lambda name: name == name.strip() and name_key(name) not in NULL_KEYS)


@st.composite
def label_files(draw, format_name):
    step_us = STEP_US.get(format_name, 1)
    longest = 40 if format_name == "frames" else 10**9 // step_us
    tiers = ["posture", "hand gesture"] if FORMATS[format_name].holds_tiers else []
    rows = []
    for tier in tiers if tiers and draw(st.booleans()) else [""]:
        now_us = 0
        for name in draw(st.lists(names, min_size=bool(tier), max_size=5)):
            start_us = now_us + step_us * draw(st.integers(1, longest))
            shortest = 0 if format_name in WITH_MARKERS else 1
            now_us = start_us + step_us * draw(st.integers(shortest, longest))
            rows.append(Label(start_us, now_us, name, tier))
    file = LabelFile.of(rows)
    return replace(file.shifted(-ZERO_US), clock=True) if format_name == "csv-clock" else file


def content(file):
    tiered = len(file.tiers) > 1
    named = (row for row in file.rows if name_key(row.name) not in NULL_KEYS)
    return sorted(row[: 3 + tiered] for row in named)


@pytest.mark.parametrize("format_name", FORMATS)
@settings(max_examples=60, derandomize=True, deadline=None)
@given(data=st.data())
def test_a_format_reads_back_what_it_wrote(format_name, data):
    file = data.draw(label_files(format_name))
    assert content(parse_labels(write_labels(file, format_name))) == content(file)


SAMPLE = LabelFile.of(
    [Label(0, 1_500_000, "saw"), Label(2_000_000, 2_000_000, "clap"), Label(3 * 10**6, 10**7, "é")]
)


@pytest.mark.parametrize("format_name", FORMATS)
def test_a_damaged_file_gives_a_result_or_a_clear_error(format_name):
    clean = write_labels(replace(SAMPLE, clock=True, rate_hz=2), format_name)
    chance = random.Random(format_name)
    pieces = [
        b"",
        b"\x00",
        b"\xff",
        b'"',
        b"\n",
        b",",
        b"\t",
        b"-",
        b"9" * 30,
        b"nan",
        b"1e999",
        b"[",
    ]
    read = 0
    for _ in range(250):
        damaged = bytearray(clean[: chance.choice([None, chance.randrange(len(clean))])])
        for _ in range(chance.randrange(4)):
            at = chance.randrange(len(damaged) + 1)
            damaged[at : at + chance.randrange(6)] = chance.choice(pieces)
        with suppress(InputError):
            assert all(row.end_us >= row.start_us for row in parse_labels(bytes(damaged)).rows)
            read += 1
    assert 0 < read < 250


def test_praatio_reads_our_textgrid(tmp_path):
    path = tmp_path / "labels.TextGrid"
    path.write_bytes(write_labels(SAMPLE, "praat"))
    intervals, points = textgrid.openTextgrid(str(path), includeEmptyIntervals=False).tiers
    assert [tuple(entry) for entry in intervals.entries] == [(0, 1.5, "saw"), (3, 10, "é")]
    assert [tuple(entry) for entry in points.entries] == [(2, "clap")]


@pytest.mark.parametrize("format_name", ["csv", "csv-duration", "frames", "boris"])
def test_a_formula_is_written_as_text(format_name):
    assert b",'=1+1" in write_labels(LabelFile.of([Label(0, 10**6, "=1+1")]), format_name)


@pytest.mark.parametrize("tier", ["", "posture"])
@pytest.mark.parametrize(
    "name", sorted(set(FORMATS) - {"audacity", "dcase", "frames", "binary-table"})
)
def test_model_labelled_spans_are_marked_and_read_back(name, tier):
    rows = [Label(0, 10**6, "saw", tier), Label(10**6, 2 * 10**6, "file", tier, by_model=True)]
    read = parse_labels(write_labels(replace(LabelFile.of(rows), clock=True), name))
    assert [(row.name, row.by_model) for row in read.rows if row.name] == [
        ("saw", False),
        ("file", True),
    ]
