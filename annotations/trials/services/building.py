"""Make trials and give them streams, so that a failure leaves neither rows nor files."""

import os
import shutil
import tempfile
import time
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import TypeVar, cast

from django.db import IntegrityError, connection, transaction
from django.db.models import QuerySet
from django.utils import timezone

from annotations.activities.models import Tier
from annotations.activities.services import ensure_activities, main_tier
from annotations.core.names import name_key
from annotations.core.spans import subtract, unite
from annotations.labels import track as arrays
from annotations.layouts.drafts import StreamDraft
from annotations.layouts.synchronisation import TrialClock
from annotations.services.tracks import import_track
from annotations.signals.recording import Alignment, Recording
from annotations.signals.store import write_store
from annotations.tracks.models import LabelKind, Origin
from annotations.tracks.services.edits import NewLabel
from annotations.tracks.services.leftovers import delete_labels_of
from annotations.tracks.services.writing import BATCH
from annotations.trials.models import Stream, StreamHealth, StreamReading, Subject, Trial
from annotations.trials.services.copies import samples_digest
from annotations.trials.services.length import set_duration
from harweb.accounts.models import User
from harweb.errors import InputError
from harweb.files import flush_to_disk, remove_path
from harweb.projects.models import BEING_STORED, Project
from harweb.storage import data_path

LONGEST_NAME = 200
_UNFINISHED_MARK = ".unfinished"
_ABANDONED_AFTER_S = 2 * 86_400

Named = TypeVar("Named", Subject, Trial)


@dataclass
class PlacedFiles:
    """The files put into trials' folders during one transaction."""

    paths: list[Path] = field(default_factory=list)

    def new_trial(self, trial: Trial) -> None:
        trial.folder.mkdir(parents=True)
        mark = trial.folder / _UNFINISHED_MARK
        mark.touch()
        transaction.on_commit(partial(mark.unlink, missing_ok=True))
        self.paths.append(trial.folder)

    def move(self, folder: Path, target: Path) -> None:
        target.parent.mkdir(parents=True, exist_ok=True)
        folder.rename(target)
        self.paths.append(target)
        flush_to_disk(target.parent)

    def link(self, file: Path, target: Path) -> None:
        if not target.exists():
            target.parent.mkdir(parents=True, exist_ok=True)
            link_or_copy(file, target)
            self.paths.append(target)
            flush_to_disk(target.parent)


def link_or_copy(file: Path, target: Path) -> None:
    try:
        os.link(file, target)
    except OSError:  # Not every file system has hard links.
        partial_copy = target.with_suffix(".partial")
        shutil.copyfile(file, partial_copy)
        flush_to_disk(partial_copy)
        partial_copy.replace(target)


@contextmanager
def placing() -> Iterator[PlacedFiles]:
    """Wrap a transaction: if it fails, the files that it placed go too."""
    placed = PlacedFiles()
    try:
        yield placed
    except BaseException:
        for path in placed.paths:
            remove_path(path)
        raise


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """Yield a folder on the data folder's disk, from which a rename is enough."""
    parent = data_path("cache", "scratch")
    parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=parent, ignore_cleanup_errors=True) as folder:
        yield Path(folder)


def remove_abandoned_files() -> None:
    """Clear away what a killed process left."""
    long_ago = timezone.now() - timedelta(seconds=_ABANDONED_AFTER_S)
    for trial in Trial.with_binned.filter(deleted_at=BEING_STORED, created_at__lt=long_ago):
        _discard(trial)
    marks = list(data_path("trials").glob(f"*/{_UNFINISHED_MARK}"))
    for path in (*marks, *data_path("cache", "scratch").glob("*")):
        try:
            if time.time() - path.stat().st_mtime < _ABANDONED_AFTER_S:
                continue
        except FileNotFoundError:
            continue
        if path not in marks:
            shutil.rmtree(path, ignore_errors=True)
        elif Trial.with_binned.filter(key=path.parent.name).exists():
            path.unlink(missing_ok=True)
        else:
            shutil.rmtree(path.parent, ignore_errors=True)


def checked_name(name: str, what: str) -> str:
    name = name.strip()
    if not 0 < len(name) <= LONGEST_NAME or "\0" in name:
        raise InputError(f"Give the {what} a name of 1 to {LONGEST_NAME} characters.")
    return name


def namesake(rows: QuerySet[Named], name: str) -> Named | None:
    """Letter case makes no new subject or trial. SQLite's own `iexact` knows only ASCII."""
    key = name_key(name)
    names = rows.order_by().values_list("name", "pk")
    alike = sorted((other != name, pk) for other, pk in names if name_key(other) == key)
    return rows.order_by().get(pk=alike[0][1]) if alike else None


def subject_named(project: Project, name: str) -> Subject:
    name = checked_name(name, "subject")
    exact = project.subjects.filter(name=name).first()
    return exact or namesake(project.subjects.all(), name) or project.subjects.create(name=name)


def trial_named(project: Project, subject_name: str, name: str, placed: PlacedFiles) -> Trial:
    """Lock and return the trial, making it if need be. It may be one that is still hidden."""
    if connection.features.has_select_for_update:
        list(Project.objects.select_for_update().filter(pk=project.pk))
    subject, name = subject_named(project, subject_name), checked_name(name, "trial")
    hidden = Trial.with_binned.filter(subject=subject, deleted_at=BEING_STORED)
    if found := namesake(subject.trials.all(), name) or namesake(hidden, name):
        found.refresh_from_db(from_queryset=Trial.with_binned.select_for_update().order_by())
        return found
    trial = Trial.objects.create(project=project, subject=subject, name=name)
    placed.new_trial(trial)
    return trial


def hide_until_labelled(trial: Trial) -> None:
    """For a new trial whose labels are too many for its transaction. `reveal` follows them."""
    trial.deleted_at = BEING_STORED
    trial.save(update_fields=["deleted_at"])


def is_hidden(trial: Trial) -> bool:
    return trial.deleted_at == BEING_STORED


def reveal(trial: Trial) -> None:
    trial.deleted_at = None
    try:
        with transaction.atomic():
            Trial.with_binned.filter(pk=trial.pk, deleted_at=BEING_STORED).update(deleted_at=None)
    except IntegrityError:
        raise InputError(f"Another trial was named {trial} meanwhile. Rename that one.") from None


@transaction.atomic
def _discard(trial: Trial) -> None:
    """Nobody has seen a hidden trial, so nothing was made from it."""
    delete_labels_of(trial.tracks.values_list("pk", flat=True))
    transaction.on_commit(partial(remove_path, trial.folder))
    trial.delete()


def clock_of(trial: Trial) -> TrialClock:
    return TrialClock(trial.started_at, trial.zone, trial.clock_zero_us, trial.duration_us)


def keep_clock(trial: Trial, clock: TrialClock, user: User | None = None) -> None:
    trial.started_at, trial.zone, trial.clock_zero_us = clock.start, clock.zone, clock.first_us
    trial.duration_us = trial.duration_us or clock.duration_us
    trial.save()
    set_duration(trial, clock.duration_us, user)


def add_stream(
    trial: Trial,
    draft: StreamDraft,
    alignment: Alignment,
    placed: PlacedFiles,
    warnings: Sequence[str],
    reading: StreamReading | None = None,
    in_place_of: Stream | None = None,
) -> Stream:
    """A stream that is replaced keeps its id and its name."""
    store = f"streams/{uuid.uuid4().hex}" if draft.folder else ""
    if draft.folder:
        placed.move(draft.folder, trial.folder / store)
    stream = Stream(
        pk=in_place_of.pk if in_place_of else None,
        trial=trial,
        name=in_place_of.name if in_place_of else draft.name,
        kind=draft.kind,
        placement=draft.placement[:100],
        channels=[asdict(channel) for channel in draft.channels],
        rate_hz=draft.rate_hz,
        sample_count=draft.count,
        duration_us=draft.duration_us,
        offset_us=alignment.offset_us,
        drift_ppm=alignment.drift_ppm,
        store=store,
        health=cast(StreamHealth, draft.health),
        warnings=list(warnings),
        reading=reading or {},
        samples_digest=samples_digest(trial.folder / store) if store else "",
    )
    stream.save()
    return stream


def create_trial(
    project: Project,
    recording: Recording,
    truth: arrays.Track | None = None,
    tier: Tier | None = None,
    notes: str = "",
) -> Trial:
    """Store a recording that is in memory, with its ground truth. Unknown time is ignored."""
    name = recording.name.removeprefix(f"{recording.subject}/")
    with scratch_folder() as scratch:
        drafts = [
            StreamDraft.of_store(
                write_store(scratch / str(number), stream.channels, stream.samples),
                stream.name,
                stream.kind,
                stream.placement,
            )
            for number, stream in enumerate(recording.streams)
        ]
        with placing() as placed, transaction.atomic():
            trial = trial_named(project, recording.subject, name, placed)
            if is_hidden(trial):  # An earlier try was killed.
                _discard(trial)
                trial = trial_named(project, recording.subject, name, placed)
            if trial.duration_us:
                raise InputError(f"{project} already has a trial {trial}. Choose another name.")
            trial.duration_us, trial.notes = recording.duration_us, notes
            trial.save()
            for draft, stream in zip(drafts, recording.streams, strict=True):
                add_stream(trial, draft, stream.alignment, placed, ())
            if truth is None:
                return trial
            tier = tier or main_tier(project)
            if len(truth) <= BATCH:
                _add_truth(trial, truth, tier)
                return trial
            hide_until_labelled(trial)
    try:
        _add_truth(trial, truth, tier)
        reveal(trial)
    except Exception:
        _discard(trial)
        raise
    return trial


def _add_truth(trial: Trial, truth: arrays.Track, tier: Tier) -> None:
    activities = ensure_activities(tier, truth.names)
    labels = [
        NewLabel(start_us, end_us, activities[name].pk, origin=Origin.IMPORT)
        for start_us, end_us, name in truth.rows()
    ]
    labels += [
        NewLabel(start_us, end_us, kind=LabelKind.IGNORED, origin=Origin.IMPORT)
        for start_us, end_us in subtract(unite([0, trial.duration_us]), truth.known).tolist()
    ]
    import_track(trial, tier, labels, "labels")
