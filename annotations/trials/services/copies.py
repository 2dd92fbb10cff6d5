"""Recognise copies of a stream by its samples, whatever their names and timestamps."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import numpy as np

from annotations.signals.store import open_store
from annotations.trials.models import Stream, Trial
from harweb.errors import InputError

_ROWS = 256
_FEWEST_VALUES = 16
"""Fewer different values, as a dead sensor or a switch gives, can be alike by chance."""


def samples_digest(store: Path) -> str:
    """Hash a store's size and evenly spaced rows, so that a week costs no more than a minute."""
    values = open_store(store).samples.values
    rows = values[:: max(len(values) // _ROWS, 1)]
    if len(np.unique(rows)) < _FEWEST_VALUES:
        return ""
    return hashlib.sha256(repr(values.shape).encode() + rows.tobytes()).hexdigest()[:32]


def fill_in_digests(project_id: int) -> None:
    """Work out those of the streams that 0.1.0 stored."""
    streams = Stream.objects.filter(trial__project=project_id, samples_digest=None)
    for stream in streams.select_related("trial"):
        digest = ""
        with suppress(InputError, OSError, ValueError):  # `harweb verify` reports damage.
            digest = samples_digest(stream.trial.folder / stream.store) if stream.store else ""
        Stream.objects.filter(pk=stream.pk).update(samples_digest=digest)


def copy_of(stream: Stream) -> Stream | None:
    """Return the project's first other stream with the same samples."""
    if not stream.samples_digest:
        return None
    same = Stream.objects.filter(samples_digest=stream.samples_digest)
    if same.count() < 2:  # Much cheaper than the join, and nearly always so.
        return None
    ours = same.filter(trial__project=stream.trial.project_id, trial__deleted_at=None)
    return ours.exclude(pk=stream.pk).select_related("trial__subject").first()


def trials_sharing_samples(project_id: int, trials: Iterable[Trial]) -> list[list[Trial]]:
    """Return each group of these trials that have a stream with the same samples."""
    fill_in_digests(project_id)
    by_id = {trial.pk: trial for trial in trials}
    streams = Stream.objects.filter(trial__project=project_id).exclude(samples_digest="")
    holders: dict[str | None, set[int]] = defaultdict(set)
    for digest, trial_id in streams.values_list("samples_digest", "trial"):
        if trial_id in by_id:
            holders[digest].add(trial_id)
    groups = {tuple(sorted(ids)) for ids in holders.values() if len(ids) > 1}
    return [[by_id[pk] for pk in group] for group in sorted(groups)]
