"""The two jobs of an upload: work out what its files are, and store them."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import cast

from annotations.activities.models import TierFields
from annotations.activities.services import add_tiers
from annotations.core.ambiguity import AmbiguityError
from annotations.layouts.archives import FoundFile, Unpacker
from annotations.layouts.entry import Entry, Use
from annotations.layouts.paths import stem
from annotations.layouts.planning import plan_files
from annotations.layouts.previews import preview_entry
from annotations.uploads.models import STORED_STATUSES, ItemStatus, Upload, UploadItem
from annotations.uploads.services import lifecycle
from annotations.uploads.services.corrections import shape_of, with_corrections, with_earlier_places
from annotations.uploads.services.ingest import Ingest
from annotations.uploads.stored import PreviewFields, QuestionFields, UploadArguments, entry_fields
from harweb.errors import InputError
from harweb.jobs.attempt import Attempt, Superseded


def _arguments(attempt: Attempt) -> UploadArguments:
    return cast(UploadArguments, attempt.arguments)


@contextmanager
def _upload_of(attempt: Attempt) -> Iterator[Upload]:
    upload = Upload.objects.filter(pk=_arguments(attempt)["upload"]).first()
    if upload is None:
        raise Superseded
    try:
        yield upload
    finally:
        if not Upload.objects.filter(pk=upload.pk).exists():  # It was discarded meanwhile.
            shutil.rmtree(upload.folder, ignore_errors=True)


def read(attempt: Attempt) -> None:
    with _upload_of(attempt) as upload:
        if not lifecycle.is_being_read_by(upload, attempt.job):
            return  # An earlier attempt got as far as its commit.
        again = _arguments(attempt).get("items")
        attempt.report(0, "Unpacking")
        items = list(upload.items.filter(pk__in=again)) if again else _unpack(upload)
        then_store = _arguments(attempt).get("then_store", False)
        for number, item in enumerate([] if then_store else items):
            attempt.report(number / len(items), f"Looking at file {number + 1} of {len(items)}")
            _preview(item)
        with attempt.committing():
            for item in items:
                item.save()
            lifecycle.finish_reading(upload, then_store)


def _unpack(upload: Upload) -> list[UploadItem]:
    sent = [FoundFile(file.path, file.location) for file in upload.files.all()]
    for _, location in sent:
        location.parent.mkdir(parents=True, exist_ok=True)
        location.touch()  # An empty file has no chunk.
    unpacker = Unpacker(upload.folder / "unpacked")
    shutil.rmtree(unpacker.scratch, ignore_errors=True)
    try:
        files = unpacker.expand(sent)
        plan = plan_files(files)
    except BaseException:
        shutil.rmtree(unpacker.scratch, ignore_errors=True)
        raise
    upload.layout, upload.tiers = plan.layout, cast(list[TierFields], plan.tiers)
    upload.problems = [*map(str, unpacker.problems), *plan.problems]

    locations, corrections = dict(files), list(upload.project.corrections.all())
    entries = plan.entries
    if trial := upload.trial:
        entries = [
            replace(entry, subject=trial.subject.name, trial=trial.name, name=_name_in_trial(entry))
            for entry in entries
        ]
    else:
        entries = with_earlier_places(upload.project, entries, locations)
    items = []
    for entry in entries:
        location = locations[entry.path]
        shape = shape_of(location, entry)
        items.append(
            UploadItem(
                upload=upload,
                location=location.relative_to(upload.folder).as_posix(),
                entry=entry_fields(with_corrections(entry, shape, corrections)),
                shape=shape,
            )
        )
    return items


def _name_in_trial(entry: Entry) -> str:
    """Nothing of a loose file's name is spent on naming a trial that is already known."""
    return entry.name if "/" in entry.path else stem(entry.path)


def _preview(item: UploadItem) -> None:
    entry, location = Entry(**item.entry), item.upload.folder / item.location
    item.status, item.message, item.question = ItemStatus.READY, "", None
    if item.pk:  # What the file is for may have been corrected.
        item.shape = shape_of(location, entry)
    if entry.use == Use.SKIP:
        item.status, item.message = ItemStatus.SKIPPED, entry.reason
        item.preview, item.warnings = None, []
        return
    preview = preview_entry(location, entry)
    item.preview, item.warnings = cast(PreviewFields | None, preview.content), preview.warnings
    if preview.error:
        _note_error(item, preview.error)


def _note_error(item: UploadItem, error: InputError) -> None:
    place = "" if error.row is None else f"Row {error.row}: "
    if isinstance(error, AmbiguityError):
        item.status, item.question = ItemStatus.QUESTION, cast(QuestionFields, error.to_json())
        item.message = place + error.question
    else:
        item.status, item.question, item.message = ItemStatus.PROBLEM, None, place + error.problem


def store(attempt: Attempt) -> None:
    with _upload_of(attempt) as upload:
        items = list(upload.items.exclude(status__in=STORED_STATUSES))
        entries = [Entry(**item.entry) for item in items]
        locations = {str(item): upload.folder / item.location for item in items}
        with attempt.committing():
            add_tiers(upload.project, upload.tiers, upload.sender)
        ingest = Ingest(upload.project, upload.sender, attempt.report, attempt.committing)
        outcomes = ingest.run(entries, locations)

        with attempt.committing():
            for item, outcome in zip(items, outcomes, strict=True):
                item.status, item.message = outcome.status, outcome.entry.reason
                item.question, item.warnings = None, [*dict.fromkeys(outcome.warnings)]
                item.trial_ids = [trial.pk for trial in (*outcome.added_to, *outcome.found_in)]
                if outcome.error:
                    _note_error(item, outcome.error)
                item.save()
            lifecycle.finish_storing(upload, any(outcome.error for outcome in outcomes))
