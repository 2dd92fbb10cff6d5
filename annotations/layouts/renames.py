"""Let label files follow recordings whose subject or trial was renamed before they were stored."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from annotations.core.names import name_key
from annotations.layouts.destinations import TrialName
from annotations.layouts.entry import Entry, Use

PLANNED_AS = "planned_as"
"""A fact of an entry: its subject and trial before a user renamed them."""


def following_renames(entries: Sequence[Entry], everything: Sequence[Entry]) -> list[Entry]:
    """A trial counts as renamed if all its sensor files, of `everything`, went to one other."""
    went_to: dict[TrialName, set[TrialName]] = defaultdict(set)
    for entry in everything:
        if entry.use == Use.SENSOR:
            place = entry.subject, entry.trial
            subject, trial = entry.facts.get(PLANNED_AS, place)
            went_to[subject, trial].add(place)
    moved = {old: min(new) for old, new in went_to.items() if len(new) == 1 and old not in new}
    if not moved:
        return list(entries)
    spelled: dict[str, set[TrialName]] = defaultdict(set)
    for subject, trial in went_to:
        for spelling in (subject, trial, *(f"{subject}{mark}{trial}" for mark in "/_- ")):
            spelled[name_key(spelling)].add((subject, trial))
    renamed = {
        spelling: "/".join(moved[old])
        for spelling, (old, *others) in spelled.items()
        if old in moved and not others
    }
    return [_following(e, moved, renamed) if e.use == Use.LABELS else e for e in entries]


def _following(entry: Entry, moved: dict[TrialName, TrialName], renamed: dict[str, str]) -> Entry:
    subject, trial = place = entry.subject, entry.trial
    if PLANNED_AS not in entry.facts:
        subject, trial = moved.get(place, place)
    return replace(entry, subject=subject, trial=trial, facts=entry.facts | {"renamed": renamed})
