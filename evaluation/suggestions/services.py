"""Labels that a model proposes for a track. Accepting one is an ordinary edit of origin `model`."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from itertools import pairwise
from typing import TypedDict, cast

from django.db import transaction
from django.db.models import QuerySet, TextChoices

from annotations.activities.models import Activity
from annotations.services.tracks import (
    blind_trial_ids,
    fetch_track_to_edit,
    is_blind,
    refuse_if_blind,
)
from annotations.tracks.models import Track
from annotations.trials.services.loading import truth_tracks
from evaluation.experiments.track_features import TrackRevision
from evaluation.suggestions.models import Search, Suggestion
from harweb.accounts.models import User
from harweb.errors import ConflictError, InputError
from harweb.jobs.ledger import start_job
from harweb.jobs.models import Job
from harweb.projects.access import fetch_among
from harweb.projects.audit import key_of
from harweb.projects.models import Project

SUGGEST = "suggest"


class LearnFrom(TextChoices):
    TRIAL = "trial"
    PROJECT = "project"


class SuggestArguments(TypedDict):
    track: int
    revisions: list[TrackRevision]
    """What to learn from, the track's own first."""


class SuggestResult(TypedDict):
    warnings: list[str]


def fetch_track_to_assist(user: User, pk: int) -> Track:
    """A suggestion is a prediction, so blind labellers get none, not even from their own labels."""
    track = fetch_track_to_edit(user, pk)
    refuse_if_blind(user, [track.trial_id])
    return track


def _require_assistance(user: User, track: Track) -> None:
    fetch_track_to_assist(user, track.pk)


def is_offered(user: User, track: Track) -> bool:
    """Whether to offer suggestions to someone who may edit the track."""
    return not is_blind(user, track.trial_id)


def warnings_of(job: Job | None) -> list[str]:
    return cast(SuggestResult, job.result)["warnings"] if job and job.result else []


def last_job(track: Track) -> Job | None:
    jobs = Job.objects.filter(kind=SUGGEST, about=key_of(track.trial))
    return jobs.filter(arguments__track=track.pk).first()


def suggestions_of(track: Track, search: int | None = None) -> QuerySet[Suggestion]:
    """Return a model's suggestions, or else the hits of the search with this id."""
    return Suggestion.objects.filter(track=track, search=search)


def open_suggestions(track: Track, search: int | None = None) -> QuerySet[Suggestion]:
    return suggestions_of(track, search).filter(rejected=False).exclude(activity__archived=True)


@transaction.atomic
def start_suggesting(track: Track, learn_from: str, user: User) -> Job:
    _require_assistance(user, track)
    track.hold()
    if (running := last_job(track)) and running.is_unfinished:
        return running
    if track.is_locked:
        raise ConflictError(f"This track is {track.state} and locked. A reviewer can send it back.")
    trial = track.trial
    if not trial.streams.exclude(store="").exists():
        raise InputError(f"{trial} has no sensor data for a model to read. Add a stream to it.")
    others = _other_labelled(track, user) if learn_from == LearnFrom.PROJECT else []
    if not (others or track.labelled_until_us):
        where = "this project" if learn_from == LearnFrom.PROJECT else "this trial"
        raise InputError(
            f"There are no labels in {where} to learn from. Label from the start of the trial "
            "until each activity has come up, then ask again."
        )
    return start_job(
        SUGGEST,
        f"Suggesting labels for {trial}",
        SuggestArguments(track=track.pk, revisions=[(track.pk, track.head), *others]),
        project=trial.project,
        user=user,
        link=track.get_absolute_url(),
        about=trial,
    )


def _other_labelled(track: Track, user: User) -> list[tuple[int, int]]:
    left_out = {track.trial_id, *blind_trial_ids(user, track.trial.project_id)}
    labelled = truth_tracks(track.tier).filter(labelled_until_us__gt=0)
    readable = labelled.filter(trial__streams__store__gt="").exclude(trial__in=left_out)
    return list(readable.order_by("trial").values_list("pk", "head").distinct())


def refill(track: Track, found: list[Suggestion]) -> None:
    """Replace the open suggestions. One whose middle was rejected as the same activity is not."""
    suggestions_of(track).filter(rejected=False).delete()
    rejected: defaultdict[int | None, list[Suggestion]] = defaultdict(list)
    for old in suggestions_of(track):
        rejected[old.activity_id].append(old)

    def was_rejected(new: Suggestion) -> bool:
        alike, middle_us = rejected[new.activity_id], (new.start_us + new.end_us) // 2
        begun = bisect_right(alike, middle_us, key=lambda old: old.start_us)
        return begun > 0 and middle_us < alike[begun - 1].end_us

    Suggestion.objects.bulk_create(new for new in found if not was_rejected(new))


@transaction.atomic
def reject(track: Track, start_us: int, end_us: int, user: User, search: int | None = None) -> None:
    """Reject what is suggested within a range. What reaches beyond it stays open there.

    Given a search's id, reject its hits instead. A hit is one event, and so is rejected whole.
    """
    _require_assistance(user, track)
    track.hold()
    if search:
        _hits_in(track, search, start_us, end_us, user).update(rejected=True)
        return
    met = suggestions_of(track).filter(rejected=False, start_us__lt=end_us, end_us__gt=start_us)
    parts = [
        Suggestion(
            track=track,
            start_us=first_us,
            end_us=stop_us,
            activity_id=old.activity_id,
            confidence=old.confidence,
            rejected=rejected,
        )
        for old in met
        for first_us, stop_us, rejected in (
            (old.start_us, start_us, False),
            (max(old.start_us, start_us), min(old.end_us, end_us), True),
            (end_us, old.end_us, False),
        )
        if first_us < stop_us
    ]
    met.delete()
    Suggestion.objects.bulk_create(parts)


def _hits_in(
    track: Track, search: int, start_us: int, end_us: int, user: User
) -> QuerySet[Suggestion]:
    own = suggestions_of(track, search).filter(search__author=user)
    return own.filter(start_us__lt=end_us, end_us__gt=start_us)


@transaction.atomic
def restore(track: Track, suggestions: list[Suggestion], user: User) -> None:
    """Undo a rejection: these are open again, in place of what is left of them."""
    _require_assistance(user, track)
    track.hold()
    for hit in suggestions:
        if hit.search_id:
            _hits_in(track, hit.search_id, hit.start_us, hit.end_us, user).update(rejected=False)
    ordered = sorted((one for one in suggestions if not one.search_id), key=lambda s: s.start_us)
    if any(first.end_us > second.start_us for first, second in pairwise(ordered)):
        raise InputError("Two of these suggestions overlap. Trim one.")
    activities = [one.activity_id for one in ordered if one.activity_id]
    if len(activities) < len(ordered):
        raise InputError("Give each suggestion its activity.")
    fetch_among(Activity.with_archived.filter(tier=track.tier), activities)

    def is_replaced(old: Suggestion) -> bool:
        first = bisect_right(ordered, old.start_us, key=lambda new: new.end_us)
        met = ordered[first : bisect_left(ordered, old.end_us, key=lambda new: new.start_us)]
        return any(not old.rejected or new.activity_id == old.activity_id for new in met)

    kept = [old for old in suggestions_of(track) if not is_replaced(old)]
    suggestions_of(track).delete()
    Suggestion.objects.bulk_create([*kept, *ordered])


def clear_suggestions(track: Track, user: User) -> None:
    """Delete the rejected ones too, so that they may be proposed again."""
    _require_assistance(user, track)
    suggestions_of(track).delete()


def erase_suggestions(project: Project) -> None:
    """Any of them may come from a model that learnt from a trial that is being erased."""
    Suggestion.objects.filter(track__trial__project=project, rejected=False).delete()
    Search.objects.filter(track__trial__project=project).delete()
