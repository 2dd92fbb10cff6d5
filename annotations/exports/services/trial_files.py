"""One trial's files to download: its originals and its labels."""

from contextlib import suppress
from typing import BinaryIO

from django.http import Http404

from annotations.services.tracks import refuse_if_blind, visible_tracks
from annotations.tracks.services.label_files import export_labels
from annotations.trials.models import Trial
from annotations.uploads.models import Original
from harweb.accounts.models import User
from harweb.errors import DamageError
from harweb.projects.access import fetch_among, require
from harweb.roles import Role


def open_original(user: User, original: Original) -> BinaryIO:
    """A file with labels is refused to someone who is blind on any trial that it covers."""
    require(user, original.trial.project_id, Role.VIEWER)
    if original.holds_labels:
        copies = Original.objects.filter(sha256=original.sha256, is_shared=True)
        refuse_if_blind(user, {original.trial_id, *copies.values_list("trial", flat=True)})
    path = original.trial.folder / original.file
    with suppress(FileNotFoundError):
        if path.stat().st_size == original.size:
            return path.open("rb")
    if not Original.objects.filter(pk=original.pk, is_erased=False).exists():
        raise Http404
    raise DamageError(
        f"The original {original} of {original.trial} is missing or cut short. Restore a backup; "
        "`harweb verify` says where the file belongs."
    )


def label_file(
    user: User, trial: Trial, format: str, track_id: int | None = None, rate_hz: float | None = None
) -> tuple[str, bytes]:
    """Return a file's name and content: one track, or else the ground truth of every tier."""
    require(user, trial.project_id, Role.VIEWER)
    tracks = visible_tracks(user, trial).select_related("tier")
    if track_id is None:
        refuse_if_blind(user, {trial.pk})
        chosen = list(tracks.filter(is_truth=True))
    else:
        chosen = fetch_among(tracks, [track_id])
    return export_labels(trial, chosen, format, rate_hz)
