"""Correct what describes subjects, trials and streams. Samples and labels stay as they are."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import partial
from typing import Any

from django.db import transaction

from annotations.core import dates
from annotations.signals.channels import Kind
from annotations.signals.units import tidy_unit
from annotations.trials.models import ChannelFields, Stream, Subject, Trial
from annotations.trials.services.building import checked_name, namesake, subject_named
from annotations.trials.services.length import fit_duration
from harweb.accounts.models import User
from harweb.errors import ConflictError, InputError
from harweb.files import remove_path
from harweb.projects.access import require
from harweb.projects.audit import erase_mentions, record
from harweb.roles import Role


@transaction.atomic
def edit_subject(subject: Subject, user: User, changes: Mapping[str, Any]) -> None:
    require(user, subject.project_id, Role.REVIEWER)
    subject.name = checked_name(changes.get("name", subject.name), "subject")
    subject.attributes = changes.get("attributes", subject.attributes)
    if other := namesake(subject.project.subjects.exclude(pk=subject.pk), subject.name):
        raise ConflictError(f"{other} already exists. To join the two, move each trial to it.")
    subject.save()
    record(subject.project, user, f"edited the subject {subject}", about=subject)


@transaction.atomic
def edit_trial(trial: Trial, user: User, changes: Mapping[str, Any]) -> None:
    """A new zone leaves a start that had none at the same time of day."""
    require(user, trial.project_id, Role.REVIEWER)
    old_subject, old_zone = trial.subject, trial.zone
    trial.name = checked_name(changes.get("name", trial.name), "trial")
    trial.notes, trial.zone = changes.get("notes", trial.notes), changes.get("zone", trial.zone)
    if trial.zone and not dates.parse_zone(trial.zone):
        raise InputError(f"{trial.zone!r} is not a time zone. Try Europe/Zurich or +01:00.")
    if "start" in changes:
        trial.started_at = _parse_start(changes["start"], trial.zone)
    elif trial.started_at and trial.zone and not old_zone:
        trial.started_at = trial.started_at.replace(tzinfo=dates.parse_zone(trial.zone))
    if "subject" in changes:
        trial.subject = subject_named(trial.project, changes["subject"])
    if other := namesake(trial.subject.trials.exclude(pk=trial.pk), trial.name):
        raise ConflictError(f"{other} already exists. Choose another name.")
    trial.save(update_fields=["subject", "name", "started_at", "zone", "notes"])
    if not Trial.with_binned.filter(subject=old_subject).exists():
        _retire(old_subject, trial.subject)
    record(trial.project, user, f"edited the details of {trial}", about=trial)


def _retire(subject: Subject, heir: Subject) -> None:
    """A subject's attributes follow its last trial. If they cannot, it stays, with no trials."""
    if subject.attributes and heir.trials.count() == 1 and not heir.attributes:
        heir.attributes = subject.attributes
        heir.save(update_fields=["attributes"])
    if subject.attributes.items() <= heir.attributes.items():
        erase_mentions([subject])
        subject.delete()


def _parse_start(text: str | None, zone: str) -> datetime | None:
    if not text:
        return None
    moment = dates.parse_moment(text, dates.find_date_order([text]))
    if moment is None or not moment.has_date or not 0 <= moment.wall_us < 2**56:
        raise InputError(f"{text!r} is not a date and time. Write it as 2024-03-25 10:00:00.250.")
    if moment.utc_offset_s is not None:
        return dates.to_datetime(moment.utc_us, UTC)
    return dates.to_datetime(moment.wall_us).replace(tzinfo=dates.parse_zone(zone) or UTC)


def start_text(trial: Trial, with_offset: bool = True) -> str | None:
    """Return the start in ISO 8601, with no offset where the zone is unknown."""
    if trial.started_at is None:
        return None
    zone = dates.parse_zone(trial.zone)
    return (
        trial.started_at.astimezone(zone or UTC)
        .replace(tzinfo=zone if with_offset else None)
        .isoformat()
    )


@transaction.atomic
def edit_stream(stream: Stream, user: User, changes: Mapping[str, Any]) -> None:
    require(user, stream.trial.project_id, Role.REVIEWER)
    stream.name = checked_name(changes.get("name", stream.name), "stream")
    stream.placement = changes.get("placement", stream.placement)
    kind = changes.get("kind", stream.kind)
    if (kind == Kind.VIDEO) != (stream.kind == Kind.VIDEO):
        raise InputError("A video stays a video, and nothing else can become one.")
    stream.kind = kind
    if "channels" in changes:
        stream.channels = _checked_channels(stream, changes["channels"])
    if stream.trial.streams.exclude(pk=stream.pk).filter(name=stream.name).exists():
        raise ConflictError(f"{stream.trial} already has a stream {stream}. Choose another name.")
    stream.save(update_fields=["name", "placement", "kind", "channels"])
    record(stream.trial.project, user, f"edited {stream} of {stream.trial}", about=stream.trial)


def _checked_channels(stream: Stream, given: Sequence[Mapping[str, str]]) -> list[ChannelFields]:
    count = len(stream.channels)
    channels = [
        ChannelFields(
            name=new.get("name", old["name"]),
            quantity=new.get("quantity", old["quantity"]),
            axis=new.get("axis", old["axis"]),
            unit=tidy_unit(new.get("unit", old["unit"])),
        )
        for old, new in zip(stream.channels, given, strict=False)
    ]
    if len(given) != count or len({channel["name"] for channel in channels}) < count:
        raise InputError(f"Give all {count} channels in their order, each with a name of its own.")
    return channels


@transaction.atomic
def delete_stream(stream: Stream, user: User) -> None:
    """Delete it with its original, unless another stream was read from that too."""
    trial = stream.trial
    require(user, trial.project_id, Role.REVIEWER)
    if trial.streams.count() == 1:
        raise ConflictError("This is the trial's only stream. Add another, or delete the trial.")
    record(trial.project, user, f"deleted the stream {stream} of {trial}", about=trial)
    trial.refresh_from_db(from_queryset=Trial.objects.select_for_update().order_by())
    with dropping_unused_files(trial, [stream]):
        stream.delete()
    fit_duration(trial, user)


@contextmanager
def dropping_unused_files(trial: Trial, streams: Sequence[Stream]) -> Iterator[None]:
    """Once these streams are deleted or replaced, remove the files that only they needed."""
    originals = list(trial.originals.filter(streams__in=streams))
    files = {original.file for original in originals}
    files.update(file for stream in streams for file in (stream.store, stream.media))
    yield
    trial.originals.filter(pk__in=[each.pk for each in originals], streams=None).delete()
    files -= {original.file for original in trial.originals.all()}
    files -= {file for pair in trial.streams.values_list("store", "media") for file in pair}
    for file in files - {""}:
        transaction.on_commit(partial(remove_path, trial.folder / file))
