"""The two jobs of an upload: work out what its files are, and store them."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from typing import cast

from annotations.activities.services import add_tiers
from annotations.core.ambiguity import AmbiguityError
from annotations.layouts.drafts import ReadPart
from annotations.layouts.entry import Entry, Use
from annotations.layouts.previews import preview_entry
from annotations.recipes.corrections import without_overruled
from annotations.recipes.doubt import DoubtError
from annotations.recipes.planning import BY_GUESS
from annotations.recipes.toml import parse_recipe
from annotations.uploads.models import STORED_STATUSES, ItemStatus, Upload, UploadItem
from annotations.uploads.services import lifecycle, planning
from annotations.uploads.services.corrections import shape_of
from annotations.uploads.services.ingest import Ingest
from annotations.uploads.services.kept_recipe import keep_recipe
from annotations.uploads.services.review import INHERITED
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
        arguments = _arguments(attempt)
        then_store = arguments.get("then_store", False)
        attempt.report(0, "Unpacking")
        if "items" in arguments:
            items = list(upload.items.filter(pk__in=arguments["items"]))
            _preview_all(attempt, items)
        elif "plan" in arguments:
            items = list(upload.items.exclude(status__in=STORED_STATUSES))
            if arguments["plan"] == "proposed":
                upload.recipe = planning.proposal_for(upload, items, [])
            _plan_again(attempt, upload, items)
        else:
            items = planning.unpack(upload)
            if not then_store:
                _preview_all(attempt, items)
                _propose_if_in_doubt(attempt, upload, items)
        with attempt.committing():
            for item in items:
                item.save()
            lifecycle.finish_reading(upload, then_store, arguments.get("confirmed", False))


def _propose_if_in_doubt(attempt: Attempt, upload: Upload, items: list[UploadItem]) -> None:
    if not upload.recipe and (doubts := planning.doubts_about(upload, items, is_thorough=True)):
        upload.doubts = [doubt.question for doubt in doubts]
        if upload.layout == BY_GUESS:
            upload.recipe = planning.proposal_for(upload, items, doubts)
            _plan_again(attempt, upload, items)


def _plan_again(attempt: Attempt, upload: Upload, items: list[UploadItem]) -> None:
    changed = {str(item) for item in planning.plan_again(upload, items)} if items else set()
    is_settled = {str(item) for item in items if item.preview and item.status == ItemStatus.READY}
    _preview_all(attempt, [item for item in items if str(item) not in is_settled - changed])


def _preview_all(attempt: Attempt, items: list[UploadItem]) -> None:
    for number, item in enumerate(items):
        attempt.report(number / len(items), f"Looking at file {number + 1} of {len(items)}")
        _preview(item)


def _preview(item: UploadItem) -> None:
    entry, location = Entry(**item.entry), item.upload.folder / item.location
    if inherited := entry.facts.pop(INHERITED, None):
        entry = without_overruled(entry, location, inherited["keys"], inherited["stated"])
        item.entry = entry_fields(entry)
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
        study = planning.study_of(upload, items)
        is_begun = len(items) < upload.items.count()
        is_accepted = _arguments(attempt).get("confirmed") or upload.trial or is_begun

        def check(read: list[ReadPart]) -> None:
            if not is_accepted:
                study.check(read)
            with attempt.committing():
                add_tiers(upload.project, upload.tiers, upload.sender)

        ingest = Ingest(upload.project, upload.sender, attempt.report, attempt.committing, check)
        try:
            outcomes = ingest.run(study.entries, study.locations)
        except DoubtError as error:
            with attempt.committing():
                upload.doubts = [doubt.question for doubt in error.doubts]
                lifecycle.plan_again(upload, propose=upload.layout == BY_GUESS)
            return

        with attempt.committing():
            if upload.recipe and any(outcome.added_to or outcome.found_in for outcome in outcomes):
                keep_recipe(upload.project, parse_recipe(upload.recipe))
            for item, outcome in zip(items, outcomes, strict=True):
                item.status, item.message = outcome.status, outcome.entry.reason
                item.question, item.warnings = None, [*dict.fromkeys(outcome.warnings)]
                item.trial_ids = [trial.pk for trial in (*outcome.added_to, *outcome.found_in)]
                if outcome.error:
                    _note_error(item, outcome.error)
                item.save()
            lifecycle.finish_storing(upload, any(outcome.error for outcome in outcomes))
