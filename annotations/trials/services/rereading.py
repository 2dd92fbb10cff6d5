"""Read a stored stream again with other options, or from another file. Its labels stay."""

import shutil
import uuid
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any, BinaryIO, NotRequired, TypedDict

from django.db import transaction

from annotations.core.options import ReadOptions
from annotations.layouts.entry import Entry, Use
from annotations.layouts.joining import JOINED_FILES
from annotations.trials.models import Stream
from annotations.uploads.models import Original
from annotations.uploads.services.replacing import REPLACES_STREAMS
from annotations.uploads.services.storing import ONLY_PART
from harweb import limits
from harweb.accounts.models import User
from harweb.errors import ConflictError, InputError
from harweb.files import atomic_file, remove_path
from harweb.jobs.ledger import start_job
from harweb.jobs.models import Job
from harweb.projects.access import require
from harweb.roles import Role

READ_AGAIN = "read-stream-again"


class RereadArguments(TypedDict):
    stream: int
    options: dict[str, Any]
    file: NotRequired[str]
    """A new file, inside the trial's folder, which `name` is the name of."""
    name: NotRequired[str]


def options_of(stream: Stream) -> dict[str, Any]:
    return dict(stream.reading.get("entry", {}).get("options", {}))


def original_of(stream: Stream) -> Original:
    if stream.reading.get("entry", {}).get("facts", {}).get(JOINED_FILES):
        raise ConflictError(
            f"{stream} was joined from several files. Upload them all again, and choose to "
            "replace the stored stream."
        )
    original = stream.originals.filter(is_erased=False).first()
    if original is None:
        raise ConflictError(f"{stream} has no original file to read. Replace it with a file.")
    return original


def read_again(stream: Stream, user: User, options: Mapping[str, Any]) -> Job:
    """`options` are changes to those that it was read with. An empty one is worked out."""
    require(user, stream.trial.project_id, Role.REVIEWER)
    original_of(stream)
    checked = ReadOptions.from_json(options_of(stream) | dict(options)).to_json()
    return _start(stream, user, RereadArguments(stream=stream.pk, options=checked))


def replace_with(stream: Stream, user: User, name: str, content: BinaryIO, size: int) -> Job:
    """The new file is read with the old one's options."""
    require(user, stream.trial.project_id, Role.REVIEWER)
    name = PurePosixPath(name).name
    if not size:
        raise InputError("The file is empty. Choose the recording itself.", file=name)
    limits.UPLOAD_BYTES.check(size, name)
    file = f"incoming/{uuid.uuid4().hex}"
    with atomic_file(stream.trial.folder / file) as path, path.open("wb") as target:
        shutil.copyfileobj(content, target, 1 << 20)
        if target.tell() != size:
            raise InputError("Only part of the file arrived. Send it again.", file=name)
    arguments = RereadArguments(stream=stream.pk, options=options_of(stream), file=file, name=name)
    return _start(stream, user, arguments)


def _start(stream: Stream, user: User, arguments: RereadArguments) -> Job:
    trial = stream.trial
    return start_job(
        READ_AGAIN,
        f"Reading {stream} of {trial} again",
        arguments,
        project=trial.project,
        user=user,
        link=trial.get_absolute_url(),
        about=trial,
    )


def entry_for(stream: Stream, arguments: RereadArguments) -> tuple[Entry, Path]:
    """Return what to ingest, and where its file is."""
    trial = stream.trial
    if "file" in arguments:
        entry = Entry(arguments["name"], Use.SENSOR, name=stream.name)
        location = trial.folder / arguments["file"]
    else:
        original = original_of(stream)
        entry = Entry(original.path, Use.SENSOR, name=original.read_as)
        entry = Entry(**stream.reading["entry"]) if stream.reading else entry
        location = trial.folder / original.file
    part = stream.reading.get("part") or [trial.subject.name, trial.name]
    facts = entry.facts | {REPLACES_STREAMS: stream.pk, ONLY_PART: part}
    entry = replace(entry, subject=trial.subject.name, trial=trial.name)
    return replace(entry, options=arguments["options"], facts=facts), location


def remove_sent_file(arguments: RereadArguments) -> None:
    stream = Stream.objects.filter(pk=arguments["stream"]).first()
    if stream and "file" in arguments:
        transaction.on_commit(partial(remove_path, stream.trial.folder / arguments["file"]))
