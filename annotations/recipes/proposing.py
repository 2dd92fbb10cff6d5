"""Propose a recipe from a whole set of paths, and from a few files of each kind."""

import re
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from annotations.core.ambiguity import AmbiguityError
from annotations.core.options import ReadOptions
from annotations.layouts.drafts import ReadPart
from annotations.layouts.entry import Entry, Use
from annotations.layouts.reading import split_by_trial
from annotations.recipes import column_doubts as columns
from annotations.recipes.doubt import Doubt
from annotations.recipes.marks import pattern_of
from annotations.recipes.path_roles import PathFamily, path_families
from annotations.recipes.planning import match_rules
from annotations.recipes.recipe import FileRule, Json, Recipe
from annotations.recipes.toml import recipe_text
from annotations.signals.readers import read_file
from annotations.signals.reading import Reading
from harweb.errors import InputError, failing_alone

_SAMPLED_FILES = 8
_STAND_IN_RATE_HZ = 50
_SIDES = {"l": "left", "r": "right"}
_SHORT_PLACES = {"lb": "lower back"} | {
    side + place[0]: f"{_SIDES[side]} {place}" for side in _SIDES for place in ("foot", "wrist")
}


@dataclass
class Proposal:
    recipe: Recipe
    comments: dict[str, list[str]] = field(default_factory=dict)
    """What only the user can add, by the rule's path."""

    @property
    def text(self) -> str:
        return recipe_text(self.recipe, self.comments)


def propose(
    entries: Sequence[Entry], locations: Mapping[str, Path], doubts: Sequence[Doubt] = ()
) -> Proposal:
    """`entries` tell sensor files from label files, and give the options known so far."""
    by_path = {entry.path: entry for entry in entries}
    rules, labels, placements, comments = list[FileRule](), Json(), Json(), dict[str, list[str]]()
    for family in path_families(_sizes(entries, Use.SENSOR, locations)):
        doubted = [doubt.paths[0] for doubt in doubts if doubt.column]
        paths = [*(p for p in doubted if p in family.paths), *_spread(family.paths)]
        sample = _Sample([by_path[path] for path in dict.fromkeys(paths)], locations)
        rule = FileRule(pattern_of(family.marks), sample.options)
        if sample.has_labels:
            marks = [m._replace(role="trial") if m.role == "label" else m for m in family.marks]
            rule = replace(rule, path=pattern_of(marks))
        rules.append(rule)
        labels |= {str(code): "null" if code == 0 else str(code) for code in sample.codes}
        streams = set(family.names("stream"))
        if streams <= _SHORT_PLACES.keys():
            placements |= {name: _SHORT_PLACES[name] for name in sorted(streams)}
        comments[rule.path] = sample.comments + _label_choice(family, sample)

    matched = match_rules(list(by_path), Recipe(tuple(rules)))
    label_sizes = _sizes(entries, Use.LABELS, locations)
    named = {p for p, (_, match) in matched.items() if "stream" in match.fields}
    left = {path: size for path, size in label_sizes.items() if path not in named}
    for_labels = [FileRule(pattern_of(each.marks), use=Use.LABELS) for each in path_families(left)]
    # A rule for labels goes first, unless it would take the sensor files too.
    first = [
        r for r in for_labels if match_rules(list(by_path), Recipe((r,))).keys() <= left.keys()
    ]
    last = [rule for rule in for_labels if rule not in first]
    return Proposal(Recipe((*first, *rules, *last), labels, placements), comments)


def _sizes(entries: Sequence[Entry], use: Use, locations: Mapping[str, Path]) -> dict[str, int]:
    return {e.path: locations[e.path].stat().st_size for e in entries if e.use == use}


def _spread(paths: list[str]) -> list[str]:
    count = min(len(paths), _SAMPLED_FILES)
    return [paths[place * len(paths) // count] for place in range(count)]


def _label_choice(family: PathFamily, sample: "_Sample") -> list[str]:
    streams = sorted(set(family.names("stream")))
    if not (sample.has_labels and streams[1:]):
        return []
    return [f'labels_from = "{streams[0]}"  # whose label column counts: {" or ".join(streams)}']


def read_start(location: Path, entry: Entry, folder: Path) -> tuple[Reading, bool]:
    """Read a file's first part, even if it needs a rate. Return also whether it does."""
    options = ReadOptions.from_json(entry.options)
    with failing_alone(entry.path):
        try:
            return read_file(
                location, folder, options, name=entry.path, first_part_only=True
            ), False
        except AmbiguityError as question:
            if question.option != "rate_hz":
                raise
        options = replace(options, rate_hz=_STAND_IN_RATE_HZ)
        return read_file(location, folder, options, name=entry.path, first_part_only=True), True


class _Sample:
    """What a few files of one family show about its columns."""

    def __init__(self, entries: list[Entry], locations: Mapping[str, Path]) -> None:
        first, *others = (entry.options for entry in entries)
        self.options = {k: v for k, v in first.items() if all(o.get(k) == v for o in others)}
        self.comments: list[str] = []
        self.codes: list[int] = []
        read = self._read(entries, locations)
        doubts = {doubt.kind: doubt for doubt in columns.column_doubts(read)}
        if doubt := doubts.get(columns.MISSED_TIME):
            self.options["time_column"] = _column(doubt)
        if doubt := doubts.get(columns.FLAT_AXIS):
            self.options["skip_columns"] = [*self.options.get("skip_columns", []), doubt.column]
        if doubt := doubts.get(columns.CODE_COLUMN):
            self.options["label_column"] = _column(doubt)
            drafts = (draft for _, part in read for draft in part.streams)
            self.codes = sorted({code for d in drafts for code in d.codes.get(doubt.column, ())})
        if columns.UNNAMED_SENSORS in doubts:
            entry = '{ name = "wrist", columns = [1, 2, 3], quantity = "acceleration", unit = "g" }'
            self.comments.append(f"streams = [{entry}]  # an entry for each sensor")
        self.has_labels = bool(self.codes) or any(part.labels for _, part in read)

    def _read(self, entries: list[Entry], locations: Mapping[str, Path]) -> list[ReadPart]:
        read: list[ReadPart] = []
        for entry in entries:
            with tempfile.TemporaryDirectory(prefix="harweb-") as scratch:
                try:
                    reading, needs_rate = read_start(
                        locations[entry.path], entry, Path(scratch, "r")
                    )
                except InputError:
                    continue  # Reading it for good will say what is wrong.
                read += [(entry, part) for part in split_by_trial(reading, entry)]
            if needs_rate and not self.comments:
                self.comments.append("rate_hz = ...  # needed, since the files have no time column")
        return read


def _column(doubt: Doubt) -> str:
    return re.sub(r"^column (?=\d+$)", "", doubt.column)
