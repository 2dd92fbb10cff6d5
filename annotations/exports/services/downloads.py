"""A project's exports as files to download. A job prepares each."""

import shutil
import zipfile
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path

from django.urls import reverse

from annotations.activities.models import Tier
from annotations.activities.services import main_tier
from annotations.exports.services.folder import export_project
from annotations.exports.windows import SUFFIXES, WindowExport, Windowing
from annotations.services.erasure import project_cache
from annotations.services.tracks import refuse_if_blind
from annotations.trials.services.building import scratch_folder
from annotations.trials.services.loading import load_tracks, open_recording, truth_tracks
from harweb.accounts.models import User
from harweb.errors import ConflictError
from harweb.files import atomic_file
from harweb.jobs.attempt import Attempt
from harweb.jobs.ledger import start_job
from harweb.jobs.models import Job, State
from harweb.projects.audit import record
from harweb.projects.models import Project

EXPORT_PROJECT = "export-project"
FOLDER = "folder"
FORMATS = {FOLDER: ".zip", **SUFFIXES}
_KEPT = 5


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


def _refuse_if_blind(user: User, project: Project) -> None:
    refuse_if_blind(user, set(project.trials.values_list("pk", flat=True)))


def start_export(
    project: Project, user: User, format: str, tier: Tier | None, windowing: Windowing
) -> Job:
    _refuse_if_blind(user, project)
    for old in project.jobs.filter(kind=EXPORT_PROJECT)[_KEPT - 1 :]:
        shutil.rmtree(export_path(old).parent, ignore_errors=True)
    what = "the project" if format == FOLDER else f"windows as {format}"
    record(project, user, f"exported {what}")
    arguments = {"format": format, "tier": (tier or main_tier(project)).pk}
    return start_job(
        EXPORT_PROJECT,
        f"Exporting {what}",
        arguments | {"windowing": asdict(windowing)},
        project=project,
        user=user,
        link=reverse("export", args=[project.pk]),
    )


def export_path(job: Job) -> Path:
    assert job.project_id is not None
    name = f"export{FORMATS[job.arguments['format']]}"
    return project_cache(job.project_id) / "exports" / str(job.pk) / name


def finished_export(job: Job, user: User) -> tuple[str, Path]:
    """Return the download's name and its file."""
    assert job.project is not None
    _refuse_if_blind(user, job.project)
    path = export_path(job)
    if job.state != State.DONE or not path.exists():
        raise ConflictError("This export is not ready, or is no longer kept. Export again.")
    return f"{job.project.name}{'' if path.suffix == '.zip' else '-windows'}{path.suffix}", path


def prepare(attempt: Attempt) -> None:
    job, format = attempt.job, attempt.arguments["format"]
    assert job.project is not None
    if format != FOLDER:
        tier = job.project.tiers.get(pk=attempt.arguments["tier"])
        windowing = Windowing(**attempt.arguments["windowing"])
        export_windows(tier, windowing, export_path(job), format, attempt.report)
        return
    with scratch_folder() as scratch, atomic_file(export_path(job)) as partial:
        root = scratch / "project"
        export_project(job.project, root, lambda share, text: attempt.report(share / 2, text))
        paths = sorted(path for path in root.rglob("*") if path.is_file())
        with zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for number, path in enumerate(paths):
                attempt.report((1 + number / len(paths)) / 2, "Packing")
                archive.write(path, path.relative_to(root))
