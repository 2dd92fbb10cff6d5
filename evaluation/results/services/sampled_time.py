"""The time of a trial that a result may score: that in which the prediction had samples."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from annotations.core.spans import Spans
from annotations.trials.models import Trial
from annotations.trials.services.loading import sampled_spans

Alignments = Mapping[Any, Sequence[float]]
"""`[offset_us, drift_ppm]` by the id of each stream, which JSON holds as text."""


def trials_with_streams(ids: Iterable[int]) -> dict[int, Trial]:
    return Trial.with_binned.prefetch_related("streams").in_bulk(list(ids))


def sampled_for(trial: Trial, predicted_under: Alignments) -> Spans:
    return sampled_spans(trial, alignments=_counted(_today(trial), predicted_under))


def digest_for(trial: Trial, predicted_under: Alignments) -> str:
    return streams_digest(trial.duration_us, _today(trial), predicted_under)


def streams_digest(duration_us: int, today: Alignments, predicted_under: Alignments) -> str:
    """Return what changes whenever `sampled_for` may, from the database alone."""
    basis = duration_us, sorted(_counted(today, predicted_under).items())
    return hashlib.blake2b(repr(basis).encode(), digest_size=8).hexdigest()


def _today(trial: Trial) -> Alignments:
    return {s.pk: (s.offset_us, s.drift_ppm) for s in trial.streams.all() if s.store}


def _counted(today: Alignments, predicted_under: Alignments) -> dict[int, tuple[int, float]]:
    """A run counts the streams that it read, where they lay then. An import counts today's."""
    remaining = {int(pk): own for pk, own in predicted_under.items() if int(pk) in today}
    return {pk: (int(offset), float(drift)) for pk, (offset, drift) in (remaining or today).items()}
