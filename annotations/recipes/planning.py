"""Plan files by a recipe: the first rule whose path matches reads a file."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import PurePosixPath
from typing import Any

from annotations.core.names import name_key
from annotations.core.options import NO_COLUMN
from annotations.layouts import folder
from annotations.layouts.archives import FoundFile
from annotations.layouts.copies import without_copies
from annotations.layouts.entry import Entry, Plan, Use
from annotations.layouts.label_codes import name_of
from annotations.layouts.paths import (
    DEFAULT_SUBJECT,
    DEFAULT_TRIAL,
    is_role,
    mentions_labels,
    names_subject,
    stem,
    words,
)
from annotations.layouts.planning import plan_files
from annotations.recipes.patterns import PathMatch, filled, parse_pattern
from annotations.recipes.recipe import FileRule, Recipe
from annotations.signals.naming import guess_placement
from annotations.signals.readers import SENSOR_SUFFIXES

BY_RECIPE, BY_GUESS = "recipe", "folder"
"""As `Plan.layout`."""
UNMATCHED = "No rule of the recipe matches its path."
FOR_LABELS_TOO = ("rate_hz", "date_order", "zone", "encoding", "decimal")
"""Beside sensor files, a unit, a separator or a sheet is meant for them alone."""
_OF_SENSORS_ONLY = ("streams", "label_column", "time_column", "channels")


def plan_study(
    files: Sequence[FoundFile], recipe: Recipe | None = None, kept: Recipe | None = None
) -> Plan:
    """Follow `recipe`, else a known layout, else the `kept` recipe if it fits, else a guess."""
    if recipe and recipe.files:
        return plan_by_recipe(files, recipe)
    plan = plan_files(files)
    if plan.layout == BY_GUESS and kept and kept.files:
        by_kept = plan_by_recipe(files, kept)
        if any(entry.use == Use.SENSOR for entry in by_kept.entries):
            plan = by_kept
    if recipe and recipe.labels:
        codes = {"codes": recipe.labels}
        return replace(plan, entries=[replace(e, facts=e.facts | codes) for e in plan.entries])
    return plan


def match_rules(paths: Sequence[str], recipe: Recipe) -> dict[str, tuple[int, PathMatch]]:
    """Return the number of each path's rule, and what it matched."""
    matched: dict[str, tuple[int, PathMatch]] = {}
    for number, rule in enumerate(recipe.files):
        for path, match in parse_pattern(rule.path).match_all(paths).items():
            matched.setdefault(path, (number, match))
    return matched


def plan_by_recipe(files: Sequence[FoundFile], recipe: Recipe) -> Plan:
    files, left_out = without_copies(files)
    matched = match_rules([file.path for file in files], recipe)
    left_out += [Entry(f.path, Use.SKIP, reason=UNMATCHED) for f in files if f.path not in matched]
    found = []
    for guess in folder.plan([file for file in files if file.path in matched]).entries:
        number, match = matched[guess.path]
        file = _Matched(guess, number, recipe.files[number], match)
        if file.use == Use.SKIP:
            left_out.append(
                Entry(guess.path, Use.SKIP, reason=guess.reason or "The recipe skips it.")
            )
        else:
            found.append(file)
    entries = [_entry(file, recipe) for file in found]
    entries = _with_trials_apart(found, entries)
    entries = _with_streams_apart(found, entries)
    return Plan(BY_RECIPE, sorted(entries + left_out, key=lambda entry: entry.path))


@dataclass(frozen=True)
class _Matched:
    guess: Entry
    number: int
    rule: FileRule
    match: PathMatch

    def said(self, field: str) -> str:
        """Return a name that the rule gives, or else the path."""
        stated = self.rule.options.get(field) or getattr(self.rule, field, "")
        return (self.fill(stated) or self.match.fields.get(field, "")).strip()

    def fill(self, template: str) -> str:
        return filled(template, self.match.fields.items())

    @property
    def is_placed(self) -> bool:
        """A rule that names no subject, trial or label leaves those to the guess."""
        return any(map(self.said, ("subject", "trial", "label")))

    @property
    def use(self) -> str:
        guess, rule = self.guess, self.rule
        if rule.use:
            return rule.use
        if guess.use == Use.LABELS:
            is_described = any(key in rule.options for key in _OF_SENSORS_ONLY)
            return Use.SENSOR if is_described and not mentions_labels(guess.path) else Use.LABELS
        if guess.use == Use.SKIP:  # A wildcard takes no README, but a rule may ask for any name.
            suffix = PurePosixPath(guess.path).suffix
            is_known = suffix.lower() in SENSOR_SUFFIXES
            asked_for = "".join(words(stem(guess.path))[-1:]) + suffix if is_known else suffix
            return Use.SENSOR if asked_for and rule.path.endswith(asked_for) else Use.SKIP
        return Use.SENSOR

    @property
    def unnamed_text(self) -> str:
        """The path without its fields and its suffix."""
        text = list(self.guess.path)
        for start, end, field in self.match.spans:
            if field:
                text[start:end] = " " * (end - start)
        return "".join(text).rpartition(".")[0] or "".join(text)


def _entry(file: _Matched, recipe: Recipe) -> Entry:
    guess, rule = file.guess, file.rule
    subject, trial = guess.subject or DEFAULT_SUBJECT, guess.trial or DEFAULT_TRIAL
    if file.is_placed:
        subject = file.said("subject") or (subject if names_subject(subject) else DEFAULT_SUBJECT)
        trial = file.said("trial") or file.said("label") or DEFAULT_TRIAL
    if _names_column(rule, "subject_column"):
        subject = DEFAULT_SUBJECT
    name = _stream_name(file)
    facts = guess.facts | {"rule": file.number, "codes": recipe.labels}
    entry = replace(guess, use=file.use, subject=subject, trial=trial, name=name, facts=facts)
    entry = replace(entry, tier=rule.tier, overlap=rule.overlap, reason="")
    if file.use == Use.LABELS:
        shared = {key: value for key, value in rule.options.items() if key in FOR_LABELS_TOO}
        is_for_labels = rule.use or mentions_labels(rule.path) or "{stream" not in rule.path
        return replace(entry, options=dict(rule.options) if is_for_labels else shared)

    if rule.labels_from and name_key(rule.labels_from) != name_key(name):
        facts["drops_labels"] = True
    if file.said("label") and not _names_column(rule, "label_column"):
        facts |= {"label": name_of(file.said("label"), recipe.labels), "drops_labels": True}
    options = guess.options | rule.options
    stated = file.said("placement")
    placement = recipe.placements.get(stated) or stated or recipe.placements.get(name)
    if placement := placement or guess_placement(file.said("stream")):
        options["placement"] = placement
    if streams := options.get("streams"):
        options["streams"] = [_stream(each, file, name, recipe) for each in streams]
    return replace(entry, options=options)


def _names_column(rule: FileRule, option: str) -> bool:
    return bool(rule.options.get(option, NO_COLUMN).lower() != NO_COLUMN)


def _stream_name(file: _Matched) -> str:
    if name := file.said("stream") or file.match.fields.get("placement", ""):
        place = file.match.fields.get("placement", name)
        return name if name_key(place) in name_key(name) else f"{place}_{name}"
    if not file.is_placed:
        return file.guess.name or stem(file.guess.path)
    own = file.unnamed_text.rpartition("/")[2]
    if file.said("trial") and own == stem(file.guess.path):
        return own
    return "_".join(filter(is_role, words(own))) or "sensor"


def _stream(entry: dict[str, Any], file: _Matched, name: str, recipe: Recipe) -> dict[str, Any]:
    name = file.fill(entry.get("name", "")) or name
    placement = file.fill(entry.get("placement", "")) or recipe.placements.get(name)
    return entry | {"name": name} | ({"placement": placement} if placement else {})


def _with_trials_apart(found: list[_Matched], entries: list[Entry]) -> list[Entry]:
    """A trial has one label; and where no trial is named, each file of a stream is its own."""
    labels: dict[tuple[str, str], set[str]] = defaultdict(set)
    files: dict[tuple[object, ...], list[_Matched]] = defaultdict(list)
    for file, entry in zip(found, entries, strict=True):
        labels[entry.subject, entry.trial].add(name_key(file.said("label")))
        if entry.use == Use.SENSOR and file.is_placed and not file.said("trial"):
            files[entry.subject, entry.trial, entry.name, file.number].append(file)
    is_by_label = any(len(own - {""}) > 1 for own in labels.values())
    crowded = {same[0].number for same in files.values() if len(same) > 1}
    own_words = {
        file.guess.path: [
            w for w in re.split(r"[/\s_-]+", file.unnamed_text) if w and not is_role(w)
        ]
        for file in found
        if file.number in crowded
    }
    shared = set.intersection(*map(set, own_words.values())) if own_words else set()
    parted = []
    for file, entry in zip(found, entries, strict=True):
        label, trial = file.said("label"), file.said("trial")
        if is_by_label and label and trial:
            entry = replace(entry, trial=f"{label}_{trial}")
        elif own := [word for word in own_words.get(entry.path, ()) if word not in shared]:
            entry = replace(entry, trial="_".join(filter(None, (label, *own))))
        parted.append(entry)
    return parted


def _with_streams_apart(found: list[_Matched], entries: list[Entry]) -> list[Entry]:
    """Where a trial has files for several {stream}s, each gets its own copy of `streams`."""
    sources: dict[tuple[object, ...], set[str]] = defaultdict(set)
    for file, entry in zip(found, entries, strict=True):
        if file.said("stream") or "placement" in file.match.fields:
            for stream in entry.options.get("streams", ()):
                sources[file.number, entry.subject, entry.trial, stream["name"]].add(entry.name)
    crowded = {key[0] for key, names in sources.items() if len(names) > 1}
    parted = []
    for file, entry in zip(found, entries, strict=True):
        if file.number in crowded and (streams := entry.options.get("streams")):
            named = [each | {"name": f"{entry.name}_{each['name']}"} for each in streams]
            entry = replace(entry, options=entry.options | {"streams": named})
        parted.append(entry)
    return parted
