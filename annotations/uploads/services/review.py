"""Looking at what was understood of an upload's files, and correcting it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from django.db import transaction

from annotations.core.options import ReadOptions
from annotations.layouts.entry import Entry, Use
from annotations.layouts.paths import DEFAULT_SUBJECT, DEFAULT_TRIAL, stem
from annotations.services.tracks import refuse_if_blind
from annotations.uploads.models import STORED_STATUSES, ItemStatus, Original, Upload, UploadItem
from annotations.uploads.services import lifecycle
from annotations.uploads.services.corrections import remember
from annotations.uploads.stored import entry_fields
from harweb.accounts.models import User
from harweb.errors import ConflictError
from harweb.projects.access import fetch, fetch_among
from harweb.roles import Role

_HOW_IT_IS_READ = ("use", "options", "overlap")


def fetch_item(user: User, pk: int) -> UploadItem:
    """Its preview shows its labels, so it is refused to someone who is blind on their trials."""
    item = fetch(user, UploadItem, pk, Role.REVIEWER)
    if Original.objects.filter(trial__in=item.trial_ids, path=str(item), holds_labels=True):
        refuse_if_blind(user, item.trial_ids)
    return item


@transaction.atomic
def correct_items(
    upload: Upload, ids: list[int], changes: Mapping[str, Any], user: User | None = None
) -> None:
    """Change entries. How a file is read also changes for the others of its shape, for good."""
    lifecycle.lock_in_review(upload, user)
    changes = dict(changes)
    if "options" in changes:
        changes["options"] = ReadOptions.from_json(changes["options"]).to_json()
    chosen = fetch_among(upload.items.all(), ids)
    if stored := next((item for item in chosen if item.status in STORED_STATUSES), None):
        raise ConflictError("It is already stored. Edit it on its trial's page.", file=str(stored))

    to_read = set()
    for item in chosen:
        before = Entry(**item.entry)
        after = _changed(before, changes)
        item.entry = entry_fields(after)
        item.save()
        reads_anew = any(getattr(before, key) != getattr(after, key) for key in _HOW_IT_IS_READ)
        if reads_anew or (before != after and item.preview and item.status == ItemStatus.PROBLEM):
            to_read.add(item.pk)
        if reads_anew and before.use == after.use:
            to_read |= _propagate(item, before, after)
    if to_read:
        lifecycle.read_again(upload, to_read)


def _changed(entry: Entry, changes: Mapping[str, Any]) -> Entry:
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
    return replace(entry, **changes)


def _propagate(item: UploadItem, before: Entry, after: Entry) -> set[int]:
    """Give a correction to other files of its shape, and return those that it changed."""
    upload = item.upload
    if item.shape and before.options != after.options:
        remember(upload.project, item.shape, after.name, after.options)
    keys = before.options.keys() | after.options.keys()
    touched = {key for key in keys if before.options.get(key) != after.options.get(key)}
    changed = set()
    for other in upload.items.exclude(status__in=STORED_STATUSES).exclude(pk=item.pk):
        entry = Entry(**other.entry)
        if item.shape and other.shape == item.shape:
            shared = touched if entry.name == after.name else touched - {"placement"}
            options = {key: value for key, value in entry.options.items() if key not in shared}
            options |= {key: value for key, value in after.options.items() if key in shared}
            entry = replace(entry, options=options)
        if entry.use == Use.LABELS and entry.overlap == before.overlap:
            entry = replace(entry, overlap=after.overlap)
        if entry_fields(entry) != other.entry:
            other.entry = entry_fields(entry)
            other.save()
            changed.add(other.pk)
    return changed
