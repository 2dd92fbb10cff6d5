"""An upload's life: receive its files in chunks, have them read, correct them, store them."""

import hashlib
import json
import os
import shutil
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from datetime import timedelta
from functools import partial
from typing import Any

from django.db import transaction
from django.utils import timezone

from annotations.core.names import name_key
from annotations.core.options import ReadOptions
from annotations.layouts.archives import clean_path
from annotations.layouts.entry import Entry, Use
from annotations.layouts.paths import DEFAULT_SUBJECT, DEFAULT_TRIAL, stem
from annotations.trials.models import Trial
from annotations.uploads.models import ItemStatus, Upload, UploadFile, UploadItem, UploadState
from annotations.uploads.services.corrections import remember
from harweb import limits
from harweb.accounts.models import User
from harweb.errors import DISK_FULL, ConflictError, InputError
from harweb.jobs import ledger
from harweb.jobs.models import Job
from harweb.projects.access import fetch_among
from harweb.projects.audit import erase_mentions, key_of
from harweb.projects.models import Project
from harweb.storage import data_path

READ_UPLOAD, STORE_UPLOAD = "read-upload", "store-upload"
KEPT_FOR = timedelta(days=7)
_HOW_IT_IS_READ = ("use", "options", "overlap")
SETTLED = (ItemStatus.STORED, ItemStatus.DUPLICATE)


def begin_upload(
    project: Project, user: User, files: Sequence[Mapping[str, Any]], trial: Trial | None = None
) -> Upload:
    """Announce files by path and size. The same list again resumes the unfinished upload."""
    size = sum(file["size"] for file in files)
    limits.ARCHIVE_MEMBERS.check(len(files))
    limits.UPLOAD_BYTES.check(size)
    paths = [clean_path(file["path"]) for file in files]
    if len(set(paths)) < len(paths):
        raise InputError("Two of the files have the same path. Send them in their folders.")
    for stale in Upload.objects.filter(created_at__lt=timezone.now() - KEPT_FOR):
        discard_upload(stale)

    fingerprint = hashlib.sha256(json.dumps(files, sort_keys=True).encode()).hexdigest()
    same = {"project": project, "sender": user, "trial": trial, "fingerprint": fingerprint}
    if broken_off := Upload.objects.filter(**same, state=UploadState.RECEIVING).first():
        return broken_off
    if size > shutil.disk_usage(data_path()).free:
        raise InputError(DISK_FULL)
    with transaction.atomic():
        upload = Upload.objects.create(**same)
        UploadFile.objects.bulk_create(
            UploadFile(upload=upload, number=number, path=path, size=file["size"])
            for number, (path, file) in enumerate(zip(paths, files, strict=True))
        )
    return upload


def receive_chunk(file: UploadFile, offset: int, blocks: Iterable[bytes]) -> None:
    """Write bytes at an offset. A chunk that comes twice is written twice, which is harmless."""
    if file.upload.state != UploadState.RECEIVING:
        raise ConflictError("This upload is complete. Start another for more files.")
    if offset > file.received:
        raise ConflictError(f"Only {file.received} bytes have arrived. Go on from there.")
    file.location.parent.mkdir(parents=True, exist_ok=True)
    file.location.touch()
    with file.location.open("r+b") as target:
        target.seek(offset)
        for block in blocks:
            if target.tell() + len(block) > file.size:
                raise InputError(f"It was announced with {file.size} bytes.", file=file.path)
            target.write(block)
        target.flush()
        os.fsync(target.fileno())


def _start(upload: Upload, state: UploadState, **arguments: Any) -> None:
    is_storing = state == UploadState.STORING
    upload.state = state
    upload.job = ledger.start_job(
        STORE_UPLOAD if is_storing else READ_UPLOAD,
        f"{'Storing' if is_storing else 'Reading'} upload {upload.pk}",
        {"upload": upload.pk, **arguments},
        project=upload.project,
        user=upload.sender,
        link=upload.get_absolute_url(),
        about=upload,
    )
    upload.save()


def _lock(upload: Upload) -> None:
    upload.refresh_from_db(from_queryset=Upload.objects.select_for_update())


@transaction.atomic
def start_reading(upload: Upload, then_store: bool = False) -> None:
    _lock(upload)
    if upload.state != UploadState.RECEIVING:
        return
    for file in upload.files.all():
        if file.received < file.size:
            problem = f"{file.received} of {file.size} bytes have arrived. Send the rest first."
            raise ConflictError(problem, file=file.path)
    _start(upload, UploadState.READING, then_store=then_store)


@transaction.atomic
def start_storing(upload: Upload) -> None:
    _lock(upload)
    if upload.state not in (UploadState.STORING, UploadState.DONE):
        _require_review(upload)
        _start(upload, UploadState.STORING)


def _require_review(upload: Upload) -> None:
    if upload.state != UploadState.REVIEW:
        raise ConflictError(f"This upload is {upload.state}. That needs it to be in review.")


def after_job(job: Job) -> None:
    """Let an upload whose job failed or was cancelled be tried again."""
    busy = (UploadState.READING, UploadState.STORING)
    for upload in Upload.objects.filter(job=job, state__in=busy):
        upload.state = UploadState.REVIEW if upload.items.exists() else UploadState.RECEIVING
        upload.save()


@transaction.atomic
def correct_items(upload: Upload, ids: list[int], changes: Mapping[str, Any]) -> None:
    """Change entries. How a file is read also changes for the others of its shape, for good."""
    _lock(upload)
    _require_review(upload)
    changes = dict(changes)
    if "options" in changes:
        changes["options"] = ReadOptions.from_json(changes["options"]).to_json()
    chosen = fetch_among(upload.items.all(), ids)
    if settled := next((item for item in chosen if item.status in SETTLED), None):
        raise ConflictError("It is already stored. Edit it on its trial's page.", file=str(settled))

    to_read = set()
    for item in chosen:
        before = Entry(**item.entry)
        after = _changed(before, changes)
        item.entry = asdict(after)
        item.save()
        reads_anew = any(getattr(before, key) != getattr(after, key) for key in _HOW_IT_IS_READ)
        if reads_anew or (before != after and item.preview and item.status == ItemStatus.PROBLEM):
            to_read.add(item.pk)
        if reads_anew and before.use == after.use:
            to_read |= _pass_on(item, before, after)
    if to_read:
        _start(upload, UploadState.READING, items=sorted(to_read))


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


def _pass_on(item: UploadItem, before: Entry, after: Entry) -> set[int]:
    """Give a correction to the upload's like files, and return those that it changed."""
    upload = item.upload
    if item.shape and before.options != after.options:
        remember(upload.project, item.shape, after.name, after.options)
    keys = before.options.keys() | after.options.keys()
    touched = {key for key in keys if before.options.get(key) != after.options.get(key)}
    changed = set()
    for other in upload.items.exclude(status__in=SETTLED).exclude(pk=item.pk):
        entry = Entry(**other.entry)
        if item.shape and other.shape == item.shape:
            shared = touched if entry.name == after.name else touched - {"placement"}
            options = {key: value for key, value in entry.options.items() if key not in shared}
            options |= {key: value for key, value in after.options.items() if key in shared}
            entry = replace(entry, options=options)
        if entry.use == Use.LABELS and entry.overlap == before.overlap:
            entry = replace(entry, overlap=after.overlap)
        if asdict(entry) != other.entry:
            other.entry = asdict(entry)
            other.save()
            changed.add(other.pk)
    return changed


@transaction.atomic
def discard_upload(upload: Upload) -> None:
    """Remove the upload and its files. Trials that it has stored stay."""
    jobs = Job.objects.filter(about=key_of(upload))
    for job in jobs:
        ledger.cancel(job)
    erase_mentions([upload, *jobs])
    jobs.delete()
    transaction.on_commit(partial(shutil.rmtree, upload.folder, ignore_errors=True))
    upload.delete()


def discard_uploads_of(project: Project, trials: Sequence[Trial]) -> None:
    """Discard every upload that may hold files or names of these trials' subjects."""
    ids = {trial.pk for trial in trials}
    subjects = {name_key(trial.subject.name) for trial in trials}
    for upload in project.uploads.all():
        concerned = any(
            name_key(entry["subject"]) in subjects or ids.intersection(held)
            for entry, held in upload.items.values_list("entry", "trial_ids")
        )
        if concerned or upload.trial_id in ids:
            discard_upload(upload)
