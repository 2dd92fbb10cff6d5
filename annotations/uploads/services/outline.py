"""What an upload would make if it were stored now, and what its recipe takes from the paths."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, TypedDict, cast

from annotations.layouts.entry import Use
from annotations.layouts.label_codes import code_key
from annotations.layouts.paths import natural_order
from annotations.layouts.previews import labels_of_preview
from annotations.layouts.reading import as_planned
from annotations.recipes.marks import marks_of
from annotations.recipes.outline import TrialOutline, outline
from annotations.recipes.patterns import count_shared_folders
from annotations.recipes.planning import match_rules
from annotations.recipes.recipe import Json, Recipe
from annotations.recipes.study import destinations_among, label_parts
from annotations.recipes.toml import parse_recipe
from annotations.uploads.models import STORED_STATUSES, Upload, UploadItem
from annotations.uploads.services.planning import doubts_about, previewed_sensors, study_of
from harweb.errors import InputError

_MOST_CODES = 200


class RuleOutline(TypedDict):
    files: int
    item: int | None
    """The example: one of its files."""
    marks: list[dict[str, str]]
    """The example's path in parts, each with its `text` and `role`."""
    streams: list[str]
    """The names that its paths give."""
    label_sources: list[str]
    """The streams whose label columns compete in one trial."""


class UploadOutline(TypedDict):
    trials: list[TrialOutline]
    is_partial: bool
    """Whether some files are so large that only their first part is counted."""
    questions: list[str]
    recipe: Json | None
    recipe_text: str
    rules: list[RuleOutline]
    codes: list[dict[str, Any]]
    """Each label `code` as the files spell it, with its `seconds`."""


def outline_of(upload: Upload) -> UploadOutline:
    """Stored files are no part of it."""
    everything = list(upload.items.all())
    items = [item for item in everything if item.status not in STORED_STATUSES]
    read = previewed_sensors(items)
    destinations = destinations_among(
        read, upload.project.trials.values_list("subject__name", "name")
    )
    for entry, item in zip(study_of(upload, items).entries, items, strict=True):
        if entry.use == Use.LABELS and item.preview:
            file = as_planned(labels_of_preview(cast(Json, item.preview)), entry)
            with suppress(InputError):  # Storing it will say so.
                read += label_parts(file, entry, destinations)
    recipe = parse_recipe(upload.recipe) if upload.recipe else None
    trials = outline(read)
    return {
        "trials": trials,
        "is_partial": any(dict(item.preview or {}).get("partial") for item in items),
        "questions": [doubt.question for doubt in doubts_about(upload, items)] if items else [],
        "recipe": recipe.to_json() if recipe else None,
        "recipe_text": upload.recipe,
        "rules": _rules(recipe, everything) if recipe else [],
        "codes": _codes(recipe, items, trials) if recipe else [],
    }


def _rules(recipe: Recipe, items: Sequence[UploadItem]) -> list[RuleOutline]:
    matched = match_rules([str(item) for item in items], recipe)
    rules: list[RuleOutline] = []
    for number in range(len(recipe.files)):
        own = [item for item in items if item.entry["facts"].get("rule") == number]
        sensors = [item for item in own if item.entry["use"] == Use.SENSOR]
        examples = [item for item in sensors or own if str(item) in matched]
        # A study's first file is often a rest or a test.
        example = examples[len(examples) // 2] if examples else None
        shared = count_shared_folders(map(str, examples))
        marks = marks_of(str(example), matched[str(example)][1], shared) if example else []
        rules.append(
            {
                "files": len(own),
                "item": example.pk if example else None,
                "marks": [mark._asdict() for mark in marks],
                "streams": sorted({item.entry["name"] for item in sensors}, key=natural_order),
                "label_sources": _label_sources(sensors),
            }
        )
    return rules


def _label_sources(items: Sequence[UploadItem]) -> list[str]:
    by_trial: dict[tuple[str, str], set[str]] = defaultdict(set)
    for item in items:
        if _column_seconds(item) and "label" not in item.entry["facts"]:
            by_trial[item.entry["subject"], item.entry["trial"]].add(item.entry["name"])
    return sorted({name for names in by_trial.values() if len(names) > 1 for name in names})


def _column_seconds(item: UploadItem) -> list[dict[str, float]]:
    streams = cast(Json, item.preview or {}).get("streams", ())
    return [own for stream in streams for own in stream.get("label_seconds", {}).values()]


def _codes(recipe: Recipe, items: Sequence[UploadItem], trials: list[TrialOutline]) -> list[Json]:
    seconds: dict[str, float] = defaultdict(float)
    matched = match_rules([str(item) for item in items], recipe)
    for item in items:
        of_labels = cast(Json, item.preview or {}).get("seconds", {}).values()
        of_columns = [] if item.entry["facts"].get("drops_labels") else _column_seconds(item)
        for own in (*of_labels, *of_columns):
            for code, length in own.items():
                seconds[code] += length
    for trial in trials:
        named = (matched[path][1].fields.get("label") for path in trial["files"] if path in matched)
        if code := next(filter(None, named), None):
            seconds[code] += trial["seconds"]
    listed = {code_key(code): code for code in recipe.labels}
    spelled: dict[str, float] = defaultdict(float)
    for code, length in seconds.items():
        spelled[listed.setdefault(code_key(code), code)] += length
    codes = sorted(spelled, key=natural_order)[:_MOST_CODES]
    return [{"code": code, "seconds": spelled[code]} for code in codes]
