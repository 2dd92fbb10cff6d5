"""From the activities that were labelled to the classes that an experiment learns and scores."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from annotations.core.names import NULL_KEYS, name_key
from annotations.core.spans import Spans, subtract, unite
from annotations.labels.track import NULL, Track
from evaluation.recognition.method import Groups
from harweb.errors import InputError


@dataclass(frozen=True)
class ClassMapping:
    """Dropping goes before merging, and merging before the target's groups."""

    drop: Sequence[str] = ()
    merge: Mapping[str, Sequence[str]] = field(default_factory=dict)
    groups: Groups = field(default_factory=dict)

    def check(self, activities: Collection[str], target: str) -> None:
        if not all(into.strip() for into in self.merge):
            raise InputError("Name the class that the activities are merged into, or write NULL.")
        named = [*self.drop, *(name for names in self.merge.values() for name in names)]
        known, seen = {name_key(name) for name in activities}, set()
        for name in named:
            if name_key(name) not in known:
                choices = ", ".join(sorted(activities))
                raise InputError(f"There is no activity {name!r}. Choose from: {choices}.")
            if name_key(name) in seen:
                raise InputError(f"{name} is dropped or merged twice. Name it once.")
            seen.add(name_key(name))
        if target and name_key(target) not in map(name_key, self.groups):
            way_out = "Give the activities groups on the Activities page."
            if self.groups:
                way_out = f"Choose from: {', '.join(self.groups)}."
            raise InputError(f"target: the activities have no grouping {target!r}. {way_out}")

    def apply(self, truth: Track, target: str = "") -> Track:
        """Return the truth in the experiment's classes. Dropped time is no longer known."""
        class_of = self._class_of(target)
        if not (class_of or self.drop):
            return truth
        dropped = {name_key(name) for name in self.drop}
        rows, holes = [], []
        for start_us, end_us, name in truth.rows():
            if name_key(name) in dropped:
                holes.append((start_us, end_us))
            elif name_key(renamed := class_of.get(name_key(name), name)) not in NULL_KEYS:
                rows.append((start_us, end_us, renamed))
        return Track.from_rows(rows, truth.duration_us, subtract(truth.known, unite(holes)))

    def renamed(self, names: Mapping[str, str]) -> "ClassMapping":
        """Return the same choice, for activities that have taken new names."""
        by_key = {name_key(old): new for old, new in names.items()}

        def new(name: str) -> str:
            return by_key.get(name_key(name), name)

        return ClassMapping(
            [new(name) for name in self.drop],
            {new(into): [new(name) for name in merged] for into, merged in self.merge.items()},
            {by: {new(a): new(group) for a, group in of.items()} for by, of in self.groups.items()},
        )

    def _class_of(self, target: str) -> dict[str, str]:
        groupings = {name_key(grouping): of for grouping, of in self.groups.items()}
        grouped = groupings.get(name_key(target), {}) if target else {}
        merged = {name: into for into, names in self.merge.items() for name in names}
        spelling: dict[str, str] = {}
        return {
            name_key(name): spelling.setdefault(name_key(into), into.strip())
            for name, into in (*grouped.items(), *merged.items())
        }


def events_of(truth: Track) -> Track:
    """Return the events as they are scored: cut to known time, with like neighbours joined."""
    edges = np.union1d(np.r_[truth.starts_us, truth.ends_us], truth.known)
    if len(edges) < 2:
        return Track.from_rows([], truth.duration_us, truth.known)
    codes = truth.codes_at(edges[:-1])
    opens = np.flatnonzero(np.r_[True, codes[1:] != codes[:-1]])
    starts, ends, codes = edges[opens], np.r_[edges[opens[1:]], edges[-1]], codes[opens]
    named = codes > NULL
    return replace(truth, starts_us=starts[named], ends_us=ends[named], codes=codes[named])


def event_spans(truth: Track) -> Spans:
    events = events_of(truth)
    return np.column_stack([events.starts_us, events.ends_us])


def classes_in(truth: Track) -> set[str]:
    return {truth.names[code] for code in np.unique(events_of(truth).codes)}
