"""Looking at what was understood of an upload's files, and correcting it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from django.conf import settings
from django.db import transaction

from annotations.core.options import ReadOptions
from annotations.layouts.entry import Entry, Use
from annotations.recipes.corrections import stated_by
from annotations.recipes.recipe import Recipe
from annotations.recipes.toml import recipe_text
from annotations.services.tracks import refuse_if_blind
from annotations.uploads.models import STORED_STATUSES, ItemStatus, Original, Upload, UploadItem
from annotations.uploads.services import lifecycle
from annotations.uploads.services.corrections import remember_from
from annotations.uploads.services.planning import HOW_IT_IS_READ, with_changes
from annotations.uploads.stored import entry_fields
from harweb.accounts.models import User
from harweb.errors import ConflictError, InputError
from harweb.projects.access import fetch, fetch_among, require
from harweb.reader_process import reader_process
from harweb.roles import Role

INHERITED = "inherited"
"""A fact of an entry until it is read again: options that came from another file of its shape."""
MENDED = "mended"
"""A fact of an entry: it leaves out a column that could not be read."""


def fetch_item(user: User, pk: int) -> UploadItem:
    """Its preview shows its labels, so it is refused to someone who is blind on their trials."""
    item = fetch(user, UploadItem, pk, Role.REVIEWER)
    if Original.objects.filter(trial__in=item.trial_ids, path=str(item), holds_labels=True):
        refuse_if_blind(user, item.trial_ids)
    return item


def correct_items(
    upload: Upload, ids: list[int], changes: Mapping[str, Any], user: User | None = None
) -> None:
    """Change entries. How a file is read also changes for the others of its shape."""
    if user:
        require(user, upload.project_id, Role.REVIEWER)
    changes = dict(changes)
    if "options" in changes:
        changes["options"] = ReadOptions.from_json(changes["options"]).to_json()
    # The files are read first, so that nobody waits to save meanwhile.
    unstored = upload.items.filter(pk__in=ids).exclude(status__in=STORED_STATUSES)
    with reader_process(settings.JOB_MEMORY_MB):
        stated = {item.pk: _stated_by_file(item, changes) for item in unstored}
    with transaction.atomic():
        lifecycle.lock_in_review(upload, user)
        _correct(upload, fetch_among(upload.items.all(), ids), changes, stated)


def _touched(before: Entry, after: Entry) -> set[str]:
    keys = before.options.keys() | after.options.keys()
    return {key for key in keys if before.options.get(key) != after.options.get(key)}


def _stated_by_file(item: UploadItem, changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return what the file says itself about the options that are being set."""
    before = Entry(**item.entry)
    after = with_changes(before, changes)
    keys = _touched(before, after) & after.options.keys()
    location = item.upload.folder / item.location
    return stated_by(after, location, keys) if before.use == after.use else {}


def _correct(
    upload: Upload,
    chosen: list[UploadItem],
    changes: dict[str, Any],
    stated: Mapping[int, Mapping[str, Any]],
) -> None:
    if stored := next((item for item in chosen if item.status in STORED_STATUSES), None):
        raise ConflictError("It is already stored. Edit it on its trial's page.", file=str(stored))

    to_read = set()
    for item in chosen:
        before = Entry(**item.entry)
        after = with_changes(before, changes)
        touched = _touched(before, after)
        said = item.changes.get("options", {}).keys() | touched
        own_options = {key: value for key, value in after.options.items() if key in said}
        item.entry, item.changes = entry_fields(after), item.changes | changes
        item.changes["options"] = own_options
        item.save()
        reads_anew = any(getattr(before, key) != getattr(after, key) for key in HOW_IT_IS_READ)
        if reads_anew or (before != after and item.preview and item.status == ItemStatus.PROBLEM):
            to_read.add(item.pk)
        if reads_anew and before.use == after.use:
            to_read |= _propagate(upload, item, before, touched, stated.get(item.pk, {}))
    if to_read:
        lifecycle.read_again(upload, to_read)


def _propagate(
    upload: Upload, item: UploadItem, before: Entry, touched: set[str], stated: Mapping[str, Any]
) -> set[int]:
    """Give a correction to other files of its shape, and return those that it changed."""
    after = Entry(**item.entry)
    # Leaving out a column that cannot be read mends this file. Good files keep theirs.
    is_mending = item.status == ItemStatus.PROBLEM or MENDED in before.facts
    mends = touched & {"skip_columns"} if is_mending else set()
    if mends:
        item.entry["facts"][MENDED] = True
        item.save()
    if item.shape and touched - mends:
        remember_from(upload, item.shape, after, touched - mends, stated)
    changed = set()
    for other in upload.items.exclude(status__in=STORED_STATUSES).exclude(pk=item.pk):
        entry = Entry(**other.entry)
        if item.shape and other.shape == item.shape:
            shared = touched if entry.name == after.name else touched - {"placement"}
            shared = shared if other.status == ItemStatus.PROBLEM else shared - mends
            entry = _inheriting(entry, after, shared, stated)
        if entry.use == Use.LABELS and entry.overlap == before.overlap:
            entry = replace(entry, overlap=after.overlap)
        if entry_fields(entry) != other.entry:
            other.entry = entry_fields(entry)
            other.save()
            changed.add(other.pk)
    return changed


def _inheriting(entry: Entry, source: Entry, keys: set[str], stated: Mapping[str, Any]) -> Entry:
    options = {key: value for key, value in entry.options.items() if key not in keys}
    options |= {key: value for key, value in source.options.items() if key in keys}
    if options == entry.options:
        return entry
    inherited = {"keys": sorted(keys), "stated": dict(stated)}
    return replace(entry, options=options, facts=entry.facts | {INHERITED: inherited})


@transaction.atomic
def set_recipe(upload: Upload, recipe: Recipe | None, user: User | None = None) -> None:
    """Plan the files that are not yet stored by a recipe or, with none, by the guess."""
    lifecycle.lock_in_review(upload, user)
    if recipe and not recipe.files:
        raise InputError("The recipe has no rule. Begin one with [[files]] and its path.")
    upload.recipe = recipe_text(recipe) if recipe else ""
    if not recipe:
        upload.doubts = []
    lifecycle.plan_again(upload)


@transaction.atomic
def propose_recipe(upload: Upload, user: User | None = None) -> None:
    lifecycle.lock_in_review(upload, user)
    lifecycle.plan_again(upload, propose=True)
