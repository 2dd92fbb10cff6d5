"""The oddness of an activity's labels, kept in the project's cache.

Features are kept by stretch, so an edit costs only the labels that it changed. A few new ones are
described within the request, and many by a job.
"""

import hashlib
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import TypedDict

import numpy as np
from numpy.typing import NDArray

from annotations.activities.models import Activity
from annotations.services.erasure import project_cache
from annotations.tracks.models import Track
from annotations.trials.models import Stream
from annotations.trials.services.loading import open_recording
from evaluation.gallery import oddness
from evaluation.gallery.services.events import Events
from harweb.accounts.models import User
from harweb.files import atomic_file
from harweb.jobs.ledger import start_job
from harweb.jobs.models import UNFINISHED, Job
from harweb.projects.access import require
from harweb.roles import Role

RANK_LABELS = "oddness"

_MOST_IN_A_REQUEST = 100
_KEYS = "keys"


class RankArguments(TypedDict):
    activity: int
    track: int | None


def start_ranking(user: User, activity: Activity, track: Track | None) -> Job:
    """A viewer may, since it fills only the cache."""
    project = activity.tier.project
    require(user, project, Role.VIEWER)
    arguments = RankArguments(activity=activity.pk, track=track.pk if track else None)
    running = project.jobs.filter(kind=RANK_LABELS, started_by=user, state__in=UNFINISHED)
    if same := next((job for job in running if job.arguments == arguments), None):
        return same
    title = f"Ranking the labels of {activity} by oddness"
    return start_job(RANK_LABELS, title, arguments, project=project, user=user, about=activity)


def oddness_of(
    user: User, activity: Activity, labels: Events, report: Callable[[float], None] | None = None
) -> NDArray[np.float32] | None:
    """Return each label's oddness, or None if that takes a job. A job gives `report`."""
    if not len(labels):
        return np.empty(0, np.float32)
    folder = project_cache(activity.tier.project_id) / f"oddness-{oddness.VERSION}"
    # Users see different tracks, and nobody's order may rest on labels that are hidden from them.
    ranked_path = folder / f"{activity.pk}-{user.pk}.npz"
    keys = _keys(activity, labels)
    ranked = _load(ranked_path)
    if ranked and np.array_equal(ranked[_KEYS], keys):
        return ranked["oddness"]
    features = _features(folder / f"{activity.pk}.npz", labels, keys, report)
    if features is None:
        return None
    found = oddness.oddness(features)
    _save(ranked_path, {_KEYS: keys, "oddness": found})
    return found


def _keys(activity: Activity, labels: Events) -> NDArray[np.int64]:
    """Return, for each label, a hash of its trial's streams as they lie, its start and its end."""
    streams = Stream.objects.filter(trial__tracks__tier=activity.tier_id)
    fields = ("trial__tracks", "trial__key", "name", "store", "offset_us", "drift_ppm", "channels")
    described = defaultdict(list)
    for track, *stream in streams.values_list(*fields):
        described[track].append(stream)
    tracks, places = np.unique(labels["track"], return_inverse=True)
    digests = (hashlib.sha256(repr(described[pk]).encode()).digest()[:8] for pk in tracks.tolist())
    hashes = np.frombuffer(b"".join(digests), np.int64)
    return np.column_stack([hashes[places], labels["start_us"], labels["end_us"]])


def _features(
    path: Path, labels: Events, keys: NDArray[np.int64], report: Callable[[float], None] | None
) -> oddness.Features | None:
    known = _load(path)
    known_keys = known.pop(_KEYS, keys[:0])
    rows = {key: row for row, key in enumerate(map(tuple, known_keys.tolist()))}
    places = np.array([rows.get(key, -1) for key in map(tuple, keys.tolist())])
    missing = np.flatnonzero(places < 0)
    if len(missing) > _MOST_IN_A_REQUEST and not report:
        return None
    if len(missing):
        known = oddness.stack([*([known] if known else []), *_extract(labels[missing], report)])
        places[missing] = len(known_keys) + np.arange(len(missing))
        # The others may be another user's, or come back with an undo. The newest are kept.
        others = np.setdiff1d(np.arange(len(known_keys)), places)[-10 * _MOST_IN_A_REQUEST :]
        kept = np.r_[others, places]
        every = known | {_KEYS: np.vstack([known_keys, keys[missing]])}
        _save(path, {name: values[kept] for name, values in every.items()})
    return {name: values[places] for name, values in known.items()}


def _extract(labels: Events, report: Callable[[float], None] | None) -> list[oddness.Features]:
    """The labels of a track lie together."""
    groups = np.split(labels, np.flatnonzero(np.diff(labels["track"])) + 1)
    tracks = Track.objects.select_related("trial__subject").prefetch_related("trial__streams")
    by_id = tracks.in_bulk([int(group["track"][0]) for group in groups])
    pieces = []
    for group in groups:
        recording = open_recording(by_id[int(group["track"][0])].trial)
        spans_us = np.column_stack([group["start_us"], group["end_us"]])
        pieces.append(oddness.extract(recording, spans_us))
        if report:
            report(len(pieces) / len(groups))
    return pieces


def _load(path: Path) -> dict[str, np.ndarray]:
    """Arrays are stored by number, since a sensor's name need not suit an archive."""
    try:
        with np.load(path) as stored:
            return {str(name): stored[f"arr_{at + 1}"] for at, name in enumerate(stored["arr_0"])}
    except FileNotFoundError:
        return {}


def _save(path: Path, arrays: dict[str, np.ndarray]) -> None:
    with atomic_file(path) as partial, partial.open("wb") as file:
        np.savez(file, list(arrays), *arrays.values())
