"""Place streams on their trial's clock. Samples and labels never change."""

from typing import TYPE_CHECKING

from django.db import transaction

from annotations.core.time import US_PER_S
from annotations.signals.channels import Kind
from annotations.signals.recording import Alignment
from annotations.timeline.services.viewing import require_samples
from annotations.trials.models import Stream, Trial
from annotations.trials.services.length import fit_duration
from annotations.trials.services.loading import open_stream
from harweb.accounts.models import User
from harweb.errors import ConflictError, InputError
from harweb.projects.access import require
from harweb.projects.audit import record
from harweb.roles import Role

if TYPE_CHECKING:
    from annotations.signals.offsets import OffsetSuggestion

MOST_DRIFT_PPM = 100_000
MOST_OFFSET_DAYS = 366


@transaction.atomic
def align(
    stream: Stream, alignment: Alignment, user: User, previous: Alignment | None = None
) -> list[Stream]:
    """Return the streams that moved: a video and its sound go together.

    With `previous`, refuse if somebody has aligned the stream since the caller looked.
    """
    require(user, stream.trial.project_id, Role.ANNOTATOR)
    _check(stream, alignment)
    stream.refresh_from_db(from_queryset=Stream.objects.select_for_update())
    trial = stream.trial = Trial.objects.select_for_update().order_by().get(pk=stream.trial_id)
    before = stream.alignment
    if previous not in (None, before) and alignment != before:
        raise ConflictError(f"{stream} has just been aligned elsewhere. Reload to see how.")
    moved = [stream, *_on_the_same_clock(stream)]
    for each in moved:
        each.offset_us = round(float(alignment.to_trial(before.to_stream(each.offset_us))))
        each.drift_ppm = alignment.drift_ppm
        each.save(update_fields=["offset_us", "drift_ppm"])
    fit_duration(trial, user)
    offset = f"{alignment.offset_us / US_PER_S:g} s"
    action = f"aligned {stream} of {trial}: offset {offset}, drift {alignment.drift_ppm:g} ppm"
    record(trial.project, user, action, about=trial)
    return moved


def _check(stream: Stream, alignment: Alignment) -> None:
    if not abs(alignment.drift_ppm) <= MOST_DRIFT_PPM:
        raise InputError(
            f"A drift of {alignment.drift_ppm:,.0f} ppm is over a tenth, which no clock has. "
            "Check the marked moments, and the stream's rate."
        )
    if abs(alignment.offset_us) > MOST_OFFSET_DAYS * 86_400 * US_PER_S:
        raise InputError(f"An offset is at most {MOST_OFFSET_DAYS} days. Give it in seconds.")
    if alignment.to_trial(stream.duration_us) < 1:
        raise InputError(f"{stream} would end before the trial starts. Give a later offset.")


def _on_the_same_clock(stream: Stream) -> list[Stream]:
    from_its_file = Stream.objects.filter(originals__in=stream.originals.all()).distinct()
    if not any(each.kind == Kind.VIDEO for each in from_its_file):
        return []
    return [each for each in from_its_file if each != stream]


def suggest_offset(stream: Stream, reference: Stream, reach_us: int | None) -> "OffsetSuggestion":
    from annotations.signals import offsets

    if stream == reference:
        raise InputError("Choose another stream to line this one up with.")
    for each in (stream, reference):
        require_samples(each)
    return offsets.suggest_offset(open_stream(reference), open_stream(stream), reach_us)
