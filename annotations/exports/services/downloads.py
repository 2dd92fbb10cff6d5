"""A project's exports as files to download. A job prepares each."""

import shutil
from collections.abc import Callable
from pathlib import Path
from typing import TypedDict, cast

from django.urls import reverse

from annotations.activities.models import Tier
from annotations.activities.services import main_tier
from annotations.exports.windows import SUFFIXES, WindowExport, Windowing
from annotations.services.erasure import project_cache
from annotations.services.tracks import refuse_if_blind
from annotations.trials.services.loading import load_tracks, open_recording, truth_tracks
from harweb.accounts.models import User
from harweb.errors import ConflictError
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


class WindowingFields(TypedDict):
    window_s: float
    step_s: float
    rate_hz: float | None


class ExportArguments(TypedDict):
    format: str
    tier: int
    windowing: WindowingFields


def export_windows(
    tier: Tier, windowing: Windowing, target: Path, format: str, progress: Callable[[float], None]
) -> int:
    """Write the windows of every trial that has a ground truth, and return their number."""
    tracks = truth_tracks(tier).filter(head__gt=0).order_by("trial__subject__name", "trial__name")
    trials = [(open_recording(track.trial), labels) for track, labels in load_tracks(tracks)]
    windows = WindowExport(trials, windowing)
    with atomic_file(target) as partial:
        windows.write(partial, format, progress)
    return len(windows)


def _require_all_labels_visible(user: User, project: Project) -> None:
    require(user, project, Role.VIEWER)
    refuse_if_blind(user, set(project.trials.values_list("pk", flat=True)))


def start_export(
    project: Project, user: User, format: str, tier: Tier | None, windowing: Windowing
) -> Job:
    _require_all_labels_visible(user, project)
    for old in project.jobs.filter(kind=EXPORT_PROJECT)[_KEPT - 1 :]:
        shutil.rmtree(export_path(old).parent, ignore_errors=True)
    what = "the project" if format == FOLDER else f"windows as {format}"
    record(project, user, f"exported {what}")
    arguments = ExportArguments(
        format=format,
        tier=(tier or main_tier(project)).pk,
        windowing=WindowingFields(
            window_s=windowing.window_s, step_s=windowing.step_s, rate_hz=windowing.rate_hz
        ),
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
