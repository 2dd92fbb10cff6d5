"""A project's exports as files to download. A job prepares each."""

import json
import shutil
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import NamedTuple, NotRequired, TypedDict, cast

from django.urls import reverse

from annotations.activities.models import Tier
from annotations.activities.services import main_tier
from annotations.core.spans import unite
from annotations.exports.windows import SUFFIXES, WindowExport, Windowing
from annotations.labels.track import Track
from annotations.services.erasure import project_cache
from annotations.services.tracks import refuse_if_blind
from annotations.trial_selection import select
from annotations.trials.services.loading import load_tracks, open_recording, truth_tracks
from harweb.accounts.models import User
from harweb.errors import ConflictError, InputError
from harweb.files import atomic_file
from harweb.jobs.ledger import start_job
from harweb.jobs.models import Job, State
from harweb.projects.access import require
from harweb.projects.audit import record
from harweb.projects.models import Project
from harweb.roles import Role

EXPORT_PROJECT = "export-project"
FOLDER = "folder"
FORMATS = {FOLDER: ".zip", **SUFFIXES}
_KEPT = 5
_SUMMARY = "summary.json"


class WindowingFields(TypedDict):
    window_s: float
    step_s: float
    rate_hz: float | None
    labels: NotRequired[str]
    unlabelled: NotRequired[bool]


class ExportArguments(TypedDict):
    format: str
    tier: int
    windowing: WindowingFields
    trials: NotRequired[list[int] | None]
    """The ids of those to cut windows from. None takes all."""


class ExportSummary(TypedDict):
    """It may name subjects, so it lies beside the export's file, which erasure removes."""

    windows: int | None
    left_out: list[str]


class _Choosable(NamedTuple):
    name: str
    subject: str
    attributes: Mapping[str, object]


def choose_trials(
    project: Project, only: Sequence[str], without: Sequence[str]
) -> list[int] | None:
    """Return the ids of the trials that these selectors leave, or None if no selector is given."""
    if not (only or without):
        return None
    trials = list(project.trials.select_related("subject"))
    named = [_Choosable(str(each), each.subject.name, each.subject.attributes) for each in trials]
    if not (chosen := sorted(select(named, only, without))):
        raise InputError("Every trial is left out. Leave out fewer.")
    return [trials[at].pk for at in chosen]


def export_windows(
    tier: Tier,
    windowing: Windowing,
    target: Path,
    format: str,
    progress: Callable[[float], None],
    trials: Collection[int] | None = None,
    note_left_out: Callable[[str], None] = lambda sentence: None,
) -> int:
    """Write the windows of these trials, by default of all, and return their number."""
    truths = {track.trial_id: labels for track, labels in load_tracks(truth_tracks(tier))}
    rows = tier.project.trials.select_related("subject").prefetch_related("streams")
    chosen = []
    for trial in (each for each in rows if trials is None or each.pk in trials):
        no_labels = Track.from_rows([], trial.duration_us, unite([]))
        chosen.append((open_recording(trial), truths.get(trial.pk, no_labels)))
    windows = WindowExport(chosen, windowing)
    with atomic_file(target) as partial:
        windows.write(partial, format, progress)
    for sentence in windows.left_out:
        note_left_out(sentence)
    return len(windows)


def _require_all_labels_visible(user: User, project: Project) -> None:
    require(user, project, Role.VIEWER)
    refuse_if_blind(user, set(project.trials.values_list("pk", flat=True)))


def start_export(
    project: Project,
    user: User,
    format: str,
    tier: Tier | None,
    windowing: Windowing,
    only: Sequence[str] = (),
    without: Sequence[str] = (),
) -> Job:
    _require_all_labels_visible(user, project)
    if format == FOLDER and (only or without):
        raise InputError("The zip holds the whole project. Choose trials only for windows.")
    trials = choose_trials(project, only, without)
    for old in project.jobs.filter(kind=EXPORT_PROJECT)[_KEPT - 1 :]:
        shutil.rmtree(export_path(old).parent, ignore_errors=True)
    what = "the project" if format == FOLDER else f"windows as {format}"
    record(project, user, f"exported {what}")
    arguments = ExportArguments(
        format=format,
        tier=(tier or main_tier(project)).pk,
        windowing=cast(WindowingFields, asdict(windowing)),
        trials=trials,
    )
    return start_job(
        EXPORT_PROJECT,
        f"Exporting {what}",
        arguments,
        project=project,
        user=user,
        link=reverse("export", args=[project.pk]),
    )


def export_path(job: Job) -> Path:
    assert job.project_id is not None
    name = f"export{FORMATS[cast(ExportArguments, job.arguments)['format']]}"
    return project_cache(job.project_id) / "exports" / str(job.pk) / name


def keep_summary(job: Job, summary: ExportSummary) -> None:
    with atomic_file(export_path(job).with_name(_SUMMARY)) as partial:
        partial.write_text(json.dumps(summary), encoding="utf-8")


def summary_of(job: Job) -> ExportSummary:
    try:
        return json.loads(export_path(job).with_name(_SUMMARY).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return ExportSummary(windows=None, left_out=[])


def recent_exports(user: User, project: Project) -> list[tuple[Job, int | None]]:
    """Return each export's job, with its size in bytes if the file is there."""
    require(user, project, Role.VIEWER)
    paths = [(job, export_path(job)) for job in project.jobs.filter(kind=EXPORT_PROJECT)[:_KEPT]]
    return [(job, path.stat().st_size if path.exists() else None) for job, path in paths]


def finished_export(job: Job, user: User) -> tuple[str, Path]:
    """Return the download's name and its file."""
    assert job.project is not None
    _require_all_labels_visible(user, job.project)
    path = export_path(job)
    if job.state != State.DONE or not path.exists():
        raise ConflictError("This export is not ready, or is no longer kept. Export again.")
    return f"{job.project.name}{'' if path.suffix == '.zip' else '-windows'}{path.suffix}", path
