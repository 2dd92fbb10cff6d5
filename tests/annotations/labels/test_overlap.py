from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from annotations.labels.label import Label
from annotations.labels.overlap import resolve_overlaps
from harweb.errors import InputError

rows = st.tuples(st.integers(0, 30), st.integers(1, 12), st.sampled_from("abc"))
labels = st.lists(rows.map(lambda row: Label(row[0], row[0] + row[1], row[2])), max_size=8)


def names_at(labels, time):
    return [label.name for label in labels if label.start_us <= time < label.end_us]


def test_an_overlap_with_no_rule_names_both_rows():
    with pytest.raises(InputError, match=r"row 2.*row 7.*--overlap"):
        resolve_overlaps([Label(0, 5, "a", row=2), Label(4, 6, "b", row=7)], None)


def test_one_activity_is_joined_and_null_is_dropped():
    found = resolve_overlaps([Label(0, 5, "a"), Label(4, 6, "A"), Label(1, 9, "None")], None)
    assert found == [Label(0, 6, "a")]


@pytest.mark.parametrize(
    ("rule", "expected"),
    [("first", [(0, 9, "long")]), ("last", [(0, 3, "long"), (3, 5, "short"), (5, 9, "long")])],
)
def test_the_winner_is_told_by_its_start(rule, expected):
    found = resolve_overlaps([Label(3, 5, "short"), Label(0, 9, "long")], rule)
    assert [label[:3] for label in found] == expected


@settings(derandomize=True, deadline=None)
@given(labels, st.sampled_from(["first", "last"]))
def test_labelled_time_keeps_one_of_its_activities(given_labels, rule):
    found = resolve_overlaps(given_labels, rule)
    for time in range(45):
        before, after = names_at(given_labels, time), names_at(found, time)
        assert len(after) == bool(before)
        assert set(after) <= set(before)


@settings(derandomize=True, deadline=None)
@given(labels)
def test_separate_tiers_lose_nothing(given_labels):
    found = resolve_overlaps(given_labels, "tiers")
    for time in range(45):
        assert sorted(names_at(found, time)) == sorted(set(names_at(given_labels, time)))
    for tier in {label.tier for label in found}:
        inside = [label for label in found if label.tier == tier]
        assert all(a.end_us <= b.start_us for a, b in pairwise(inside))
