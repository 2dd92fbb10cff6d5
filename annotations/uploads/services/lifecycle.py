"""An upload's life. No other module changes its state.

    receiving → reading → review → storing → done

A correction or a recipe leads from review back to reading, as does a doubt found in storing.
Files with a problem, or a job that failed, lead back to review, or to receiving if nothing was
read. A user of None is the server itself.
"""

import hashlib
import json
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import timedelta
from functools import partial
from typing import Any, Literal

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.utils import timezone

from annotations.layouts.archives import FoundFile, clean_path
from annotations.trials.models import Trial
from annotations.uploads.models import Upload, UploadFile, UploadState
from annotations.uploads.stored import UploadArguments
from harweb import limits
from harweb.accounts.models import User
from harweb.errors import DISK_FULL, ConflictError, InputError
from harweb.jobs import ledger
from harweb.jobs.models import Job
from harweb.projects.access import fetch_among, require
from harweb.projects.audit import erase_mentions, key_of
from harweb.projects.models import Project
from harweb.roles import Role
from harweb.storage import data_path

READ_UPLOAD, STORE_UPLOAD = "read-upload", "store-upload"
KEPT_FOR = timedelta(days=7)


def begin_upload(
    project: Project,
    user: User,
    files: Sequence[Mapping[str, Any]],
    trial: Trial | None = None,
    for_import: bool = False,
) -> Upload:
    """Announce files by path and size. The same list again resumes the unfinished upload."""
    require(user, project, Role.REVIEWER)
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
    receiving = Upload.objects.filter(state=UploadState.RECEIVING, for_import=for_import)
    if interrupted := receiving.filter(**same).first():
        return interrupted
    if size > shutil.disk_usage(data_path()).free:
        raise InputError(DISK_FULL)
    with transaction.atomic():
        upload = Upload.objects.create(**same, for_import=for_import)
        UploadFile.objects.bulk_create(
            UploadFile(upload=upload, number=number, path=path, size=file["size"])
            for number, (path, file) in enumerate(zip(paths, files, strict=True))
        )
    return upload


def upload_at_once(
    project: Project,
    user: User,
    files: Sequence["UploadedFile[Any]"],
    trial: Trial | None = None,
    recipe: str = "",
    confirmed: bool = False,
) -> Upload:
    """Take whole files, and store them with no review, unless their layout is in doubt."""
    if recipe:
        from annotations.recipes.toml import parse_recipe  # slow to import

        parse_recipe(recipe)
    upload = begin_upload(project, user, _announced(files), trial)
    _receive_whole(upload, files, user)
    Upload.objects.filter(pk=upload.pk).update(recipe=recipe)
    start_reading(upload, then_store=True, user=user, confirmed=confirmed)
    return upload


def _announced(files: Sequence["UploadedFile[Any]"]) -> list[dict[str, Any]]:
    once = uuid.uuid4().hex  # No other request resumes it.
    return [{"path": file.name, "size": file.size, "modified": once} for file in files]


def _receive_whole(upload: Upload, files: Sequence["UploadedFile[Any]"], user: User) -> None:
    for file, content in zip(upload.files.all(), files, strict=True):
        receive_chunk(file, 0, content.chunks(), user)


@contextmanager
def holding_for_import(
    project: Project, user: User, files: Sequence["UploadedFile[Any]"]
) -> Iterator[Upload]:
    """Keep a request's files where a worker finds them, until the block ends."""
    upload = begin_upload(project, user, _announced(files), for_import=True)
    try:
        _receive_whole(upload, files, user)
        yield upload
    finally:
        discard_upload(upload)
        shutil.rmtree(upload.folder, ignore_errors=True)  # Whatever becomes of a transaction.


def files_for_import(project: Project, pk: int) -> tuple[Upload, list[FoundFile]]:
    [upload] = fetch_among(project.uploads.filter(for_import=True), [pk])
    _require_complete(upload)
    files = [FoundFile(file.path, file.location) for file in upload.files.all()]
    for _, location in files:
        location.parent.mkdir(parents=True, exist_ok=True)
        location.touch()  # An empty file has no chunk.
    return upload, files


def _require_complete(upload: Upload) -> None:
    for file in upload.files.all():
        if file.received < file.size:
            problem = f"{file.received} of {file.size} bytes have arrived. Send the rest first."
            raise ConflictError(problem, file=file.path)


def _require_reviewer(user: User | None, upload: Upload) -> None:
    if user:
        require(user, upload.project_id, Role.REVIEWER)


def receive_chunk(
    file: UploadFile, offset: int, blocks: Iterable[bytes], user: User | None = None
) -> None:
    """Write bytes at an offset. A chunk that comes twice is written twice, which is harmless."""
    _require_reviewer(user, file.upload)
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


def _start(upload: Upload, state: UploadState, arguments: UploadArguments) -> None:
    is_storing = state == UploadState.STORING
    upload.state = state
    upload.job = ledger.start_job(
        STORE_UPLOAD if is_storing else READ_UPLOAD,
        f"{'Storing' if is_storing else 'Reading'} upload {upload.pk}",
        arguments,
        project=upload.project,
        user=upload.sender,
        link=upload.get_absolute_url(),
        about=upload,
    )
    upload.save()


def _lock(upload: Upload) -> None:
    upload.refresh_from_db(from_queryset=Upload.objects.select_for_update())


@transaction.atomic
def start_reading(
    upload: Upload, then_store: bool = False, user: User | None = None, confirmed: bool = False
) -> None:
    _require_reviewer(user, upload)
    _lock(upload)
    if upload.state != UploadState.RECEIVING:
        return
    if upload.for_import:
        raise ConflictError("These files were sent as predictions. Import them instead.")
    _require_complete(upload)
    _start(
        upload,
        UploadState.READING,
        {"upload": upload.pk, "then_store": then_store, "confirmed": confirmed},
    )


def is_being_read_by(upload: Upload, job: Job) -> bool:
    return upload.job_id == job.pk and upload.state == UploadState.READING


def finish_reading(upload: Upload, then_store: bool, confirmed: bool = False) -> None:
    """Save the upload with what was read of it, in the job's transaction."""
    upload.state = UploadState.REVIEW
    upload.save()
    if then_store:
        start_storing(upload, confirmed=confirmed)


def lock_in_review(upload: Upload, user: User | None) -> None:
    """Keep the upload in review until this transaction ends."""
    _require_reviewer(user, upload)
    _lock(upload)
    _require_review(upload)


def read_again(upload: Upload, item_ids: Iterable[int]) -> None:
    """Have corrected items read, after `lock_in_review`."""
    _start(upload, UploadState.READING, {"upload": upload.pk, "items": sorted(item_ids)})


def plan_again(upload: Upload, propose: bool = False) -> None:
    """Save the upload and have its files planned anew, after `lock_in_review` or from its job."""
    plan: Literal["proposed", "again"] = "proposed" if propose else "again"
    _start(upload, UploadState.READING, {"upload": upload.pk, "plan": plan})


@transaction.atomic
def start_storing(upload: Upload, user: User | None = None, confirmed: bool = False) -> None:
    _require_reviewer(user, upload)
    _lock(upload)
    if upload.state not in (UploadState.STORING, UploadState.DONE):
        _require_review(upload)
        if upload.doubts and not confirmed:
            raise ConflictError(
                f"The layout is in doubt. {upload.doubts[0]} Check the outline, and confirm it."
            )
        upload.doubts = []
        _start(upload, UploadState.STORING, {"upload": upload.pk, "confirmed": confirmed})


def finish_storing(upload: Upload, has_problems: bool) -> None:
    """In the job's transaction. Files with a problem keep the upload in review."""
    upload.state = UploadState.REVIEW if has_problems else UploadState.DONE
    upload.save()
    if not has_problems:
        _remove_files_on_commit(upload)


def _remove_files_on_commit(upload: Upload) -> None:
    transaction.on_commit(partial(shutil.rmtree, upload.folder, ignore_errors=True))


def _require_review(upload: Upload) -> None:
    if upload.state != UploadState.REVIEW:
        raise ConflictError(f"This upload is {upload.state}. That needs it to be in review.")


def after_job(job: Job) -> None:
    """Let an upload whose job failed or was cancelled be tried again."""
    if job.kind not in (READ_UPLOAD, STORE_UPLOAD):
        return
    busy = (UploadState.READING, UploadState.STORING)
    for upload in Upload.objects.filter(job=job, state__in=busy):
        upload.state = UploadState.REVIEW if upload.items.exists() else UploadState.RECEIVING
        upload.save()


@transaction.atomic
def discard_upload(upload: Upload, user: User | None = None) -> None:
    """Remove the upload and its files. Trials that it has stored stay."""
    from annotations.uploads.services.corrections import forget_unused  # slow to import

    _require_reviewer(user, upload)
    jobs = Job.objects.filter(about=key_of(upload))
    for job in jobs:
        ledger.cancel(job)
    erase_mentions([upload, *jobs])
    jobs.delete()
    forget_unused(upload)
    _remove_files_on_commit(upload)
    upload.delete()
