"""Erase what was sent for trials or a project that is being erased."""

from collections.abc import Sequence
from functools import partial

from django.db import transaction

from annotations.core.names import name_key
from annotations.layouts.paths import stem, words
from annotations.trials.models import Trial
from annotations.uploads.models import Original
from annotations.uploads.services.lifecycle import discard_upload
from harweb.files import remove_path
from harweb.projects.models import Project


def erase_sent_files(project: Project, trials: Sequence[Trial]) -> None:
    erase_shared_originals(trials)
    discard_uploads_of(project, trials)


def erase_shared_originals(trials: Sequence[Trial]) -> None:
    """A file that also covers other trials cannot be kept for them."""
    hashes = Original.objects.filter(trial__in=trials, is_shared=True).values("sha256")
    copies = Original.objects.filter(trial__project__in={trial.project_id for trial in trials})
    for original in copies.filter(sha256__in=hashes, is_shared=True).select_related("trial"):
        original.is_erased = True
        original.save()
        transaction.on_commit(partial(remove_path, original.trial.folder / original.file))


def discard_uploads_of(project: Project, trials: Sequence[Trial]) -> None:
    """Discard every upload that may hold files or names of these trials' subjects."""
    ids = {trial.pk for trial in trials}
    subjects = {name_key(trial.subject.name) for trial in trials}
    for upload in project.uploads.all():
        concerned = any(
            name_key(entry["subject"]) in subjects or ids.intersection(held)
            for entry, held in upload.items.values_list("entry", "trial_ids")
        )
        paths = upload.files.values_list("path", flat=True)
        concerned |= any(subjects.intersection(_names_in(path)) for path in paths)
        if concerned or upload.for_import or upload.trial_id in ids:
            discard_upload(upload)


def _names_in(path: str) -> set[str]:
    """An upload that is still arriving has only its paths to go by."""
    folders_and_stem = [*path.split("/")[:-1], stem(path)]
    return set(map(name_key, [*folders_and_stem, *words(" ".join(folders_and_stem))]))


def discard_all_uploads(project: Project) -> None:
    for upload in project.uploads.all():
        discard_upload(upload)
