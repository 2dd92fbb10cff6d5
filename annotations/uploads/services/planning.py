"""Decide what each file of an upload is, and where it goes: by a recipe, a layout or a guess."""

import shutil
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from annotations.activities.models import TierFields
from annotations.layouts import manifest
from annotations.layouts.archives import FoundFile, Unpacker
from annotations.layouts.drafts import ReadPart
from annotations.layouts.entry import Entry, Plan, Use
from annotations.layouts.paths import DEFAULT_SUBJECT, DEFAULT_TRIAL, stem
from annotations.layouts.previews import parts_of_preview
from annotations.layouts.reading import split_by_trial
from annotations.layouts.renames import PLANNED_AS, following_renames
from annotations.recipes.checks import PLACED_BY_USER
from annotations.recipes.doubt import Doubt
from annotations.recipes.planning import BY_RECIPE, plan_study
from annotations.recipes.proposing import propose, read_start
from annotations.recipes.recipe import Recipe
from annotations.recipes.study import Study
from annotations.recipes.toml import parse_recipe, recipe_text
from annotations.uploads.models import Upload, UploadItem
from annotations.uploads.services.corrections import shape_of, with_corrections, with_earlier_places
from annotations.uploads.services.kept_recipe import recipe_of
from annotations.uploads.services.replacing import REPLACES_STREAMS
from annotations.uploads.stored import entry_fields
from harweb.errors import InputError

HOW_IT_IS_READ = ("use", "options", "overlap")
_MOST_TRIED_WITH_NO_RATE = 12
_ENDLESS_US = 10**14


def unpack(upload: Upload) -> list[UploadItem]:
    """Return an unsaved item for each file, planned by the project's recipe if that fits."""
    sent = [FoundFile(file.path, file.location) for file in upload.files.all()]
    for _, location in sent:
        location.parent.mkdir(parents=True, exist_ok=True)
        location.touch()  # An empty file has no chunk.
    unpacker = Unpacker(upload.folder / "unpacked")
    shutil.rmtree(unpacker.scratch, ignore_errors=True)
    kept = Recipe() if upload.trial else replace(recipe_of(upload.project), corrections=())
    try:
        files = unpacker.expand(sent)
        plan = _plan(upload, files, kept)
    except BaseException:
        shutil.rmtree(unpacker.scratch, ignore_errors=True)
        raise
    if plan.layout == BY_RECIPE and not upload.recipe:
        upload.recipe = recipe_text(kept)
    upload.problems = [*map(str, unpacker.problems), *plan.problems]
    locations, items = dict(files), list[UploadItem]()
    for entry in plan.entries:
        inside = locations[entry.path].relative_to(upload.folder).as_posix()
        items.append(UploadItem(upload=upload, location=inside, entry=entry_fields(entry)))
    _follow(upload, items, plan)
    return items


def plan_again(upload: Upload, items: Sequence[UploadItem]) -> list[UploadItem]:
    """Follow the upload's recipe, or the guess. Return the items that are now read otherwise."""
    before = [item.entry for item in items]
    everything = upload.items.all() if items[0].pk else items
    files = [FoundFile(str(item), upload.folder / item.location) for item in everything]
    _follow(upload, items, _plan(upload, files, Recipe()))
    return [
        item
        for item, was in zip(items, before, strict=True)
        if item.entry["use"] == Use.SKIP
        or any(dict(item.entry)[key] != dict(was)[key] for key in HOW_IT_IS_READ)
    ]


def _plan(upload: Upload, files: Sequence[FoundFile], kept: Recipe) -> Plan:
    recipe = parse_recipe(upload.recipe) if upload.recipe else None
    try:
        plan = plan_study(files, recipe, kept)
    except InputError as error:
        if error.file.rpartition("/")[2] != manifest.NAME:
            raise
        # The review shows the guess that takes its place, so nothing is misplaced unseen.
        rest = _plan(upload, [file for file in files if file.path != error.file], kept)
        skipped = Entry(error.file, Use.SKIP, reason="It cannot be used.")
        problem = f"{error} The other files were read without it."
        return replace(rest, entries=[*rest.entries, skipped], problems=[problem, *rest.problems])
    entries = plan.entries
    if trial := upload.trial:
        place = {"subject": trial.subject.name, "trial": trial.name}
        entries = [with_changes(replace(e, name=_name_in_trial(e)), place) for e in entries]
    elif not recipe:
        entries = with_earlier_places(upload.project, entries, dict(files))
    return replace(plan, entries=entries)


def _follow(upload: Upload, items: Sequence[UploadItem], plan: Plan) -> None:
    upload.layout, upload.tiers = plan.layout, cast(list[TierFields], plan.tiers)
    entries = {entry.path: entry for entry in plan.entries}
    corrections = list(upload.project.corrections.all())
    for item in items:
        changes = dict(item.changes)
        options = changes.pop("options", {})
        entry = with_changes(entries[str(item)], changes)
        entry = replace(entry, options=entry.options | options)
        location = upload.folder / item.location
        if not item.shape or entry.use != item.entry["use"]:
            item.shape = shape_of(location, entry)
        item.entry = entry_fields(with_corrections(entry, item.shape, corrections, location))


def _name_in_trial(entry: Entry) -> str:
    """Nothing of a loose file's name is spent on naming a trial that is already known."""
    return entry.name if "/" in entry.path else stem(entry.path)


def with_changes(entry: Entry, changes: Mapping[str, Any]) -> Entry:
    """Return the entry with what a user said of its file."""
    changes, facts = dict(changes), dict(entry.facts)
    if changes.keys() & {"subject", "trial"}:
        facts = {PLANNED_AS: [entry.subject, entry.trial]} | facts | {PLACED_BY_USER: True}
    if REPLACES_STREAMS in changes:
        facts[REPLACES_STREAMS] = changes.pop(REPLACES_STREAMS)
    if changes.get("use", entry.use) != entry.use:
        entry = replace(
            entry,
            subject=entry.subject or DEFAULT_SUBJECT,
            trial=entry.trial or DEFAULT_TRIAL,
            name=entry.name or stem(entry.path),
            reason="",
        )
        if Use.SKIP not in (entry.use, changes["use"]):
            entry = replace(entry, reader="", options={})
    return replace(entry, facts=facts, **changes)


def study_of(upload: Upload, items: Sequence[UploadItem]) -> Study:
    """The entries of label files follow their recordings, where a user has renamed those."""
    entries = [Entry(**item.entry) for item in items]
    everything = upload.items.values_list("entry", flat=True)
    entries = following_renames(entries, [Entry(**entry) for entry in everything])
    return Study(upload.layout, entries, {str(i): upload.folder / i.location for i in items})


def previewed_sensors(items: Sequence[UploadItem]) -> list[ReadPart]:
    entries = ((Entry(**item.entry), item) for item in items if item.entry["use"] == Use.SENSOR)
    return [
        (entry, part)
        for entry, item in entries
        for part in parts_of_preview(entry, cast(dict[str, Any] | None, item.preview))
    ]


def doubts_about(
    upload: Upload, items: Sequence[UploadItem], is_thorough: bool = False
) -> list[Doubt]:
    """Go by the previews. To be thorough, also read a few files that wait for their rate."""
    if upload.trial:
        return []
    read = previewed_sensors(items)
    partial = {str(item) for item in items if dict(item.preview or {}).get("partial")}
    for entry, part in read:
        if entry.path in partial:  # How long it lasts is only known once it is read whole.
            part.streams = [replace(draft, duration_us=_ENDLESS_US) for draft in part.streams]
    study = study_of(upload, items)
    waiting = [item for item in items if item.question and item.question["option"] == "rate_hz"]
    for item in waiting[:_MOST_TRIED_WITH_NO_RATE] if is_thorough else ():
        entry = Entry(**item.entry)
        with tempfile.TemporaryDirectory(prefix="harweb-") as scratch, suppress(InputError):
            reading, _ = read_start(study.locations[entry.path], entry, Path(scratch, "read"))
            read += [(entry, part) for part in split_by_trial(reading, entry)]
    return study.doubts(read)


def proposal_for(upload: Upload, items: Sequence[UploadItem], doubts: Sequence[Doubt]) -> str:
    """Return TOML, or nothing if there are no recordings to go by."""
    study = study_of(upload, items)
    recipe = propose(study.entries, study.locations, doubts).recipe
    return recipe_text(recipe) if recipe.files else ""
