"""Searching a project's trials for the like of one stretch, and keeping the hits as suggestions."""

from collections.abc import Collection, Sequence
from typing import TypedDict

from django.db import transaction
from django.db.models import QuerySet

from annotations.core.names import name_key
from annotations.core.time import US_PER_S
from annotations.services.tracks import blind_trial_ids, may_edit, refuse_if_blind, working_track
from annotations.tracks.models import Track
from annotations.trial_selection import listing
from annotations.trials.models import Trial
from evaluation.recognition.sensors import Sensor, find_sensors
from evaluation.similar.recordings import Recordings
from evaluation.similar.search.candidates import Query
from evaluation.similar.search.query import Hit, Searcher
from evaluation.suggestions.models import Search, Suggestion, Within
from evaluation.suggestions.searches import LabelledTime, replace_hits
from evaluation.suggestions.services import fetch_track_to_assist
from harweb.accounts.models import User
from harweb.errors import ConflictError, InputError
from harweb.jobs import ledger
from harweb.jobs.models import Job
from harweb.projects.access import require
from harweb.projects.audit import key_of
from harweb.projects.models import Project
from harweb.roles import Role

FIND_SIMILAR = "find_similar"
DEFAULT_COUNT = 100
MOST_HITS = 1000
"""That a search keeps."""

_LEAST_OF_BEST = 0.5
"""Hits that are less similar than this share of the best are not worth a look."""
_FEW, _LEAST_OF_BEST_FOR_FEW = 20, 0.25
"""A few weaker ones cost little, and one close copy must not hide all the rest."""
_TRIALS_AT_ONCE, _VALUES_AT_ONCE = 12, 20_000_000
"""More than this is left to a job, and the example's own trial is answered first."""


class Channels(TypedDict):
    """A lane of the timeline."""

    stream: int
    columns: list[int]


class SearchArguments(TypedDict):
    search: int
    channels: list[Channels]


class Found(TypedDict):
    trial: str
    start: float
    end: float
    similarity: float


def trial_called(project: Project, name: str) -> Trial:
    """Find a command's `--trial`. The name as it is spelt goes first."""
    trials = list(project.trials.select_related("subject"))
    exact = [trial for trial in trials if str(trial) == name]
    if found := exact or [trial for trial in trials if name_key(str(trial)) == name_key(name)]:
        return found[0]
    raise InputError(
        f"{project.name} has no trial {name!r}. Give SUBJECT/TRIAL, one of: "
        f"{listing(map(str, trials)) or 'none yet'}."
    )


def find_similar(
    user: User | None,
    trial: Trial,
    start_us: int,
    end_us: int,
    within: str = Within.TRIAL,
    count: int = DEFAULT_COUNT,
    sensors: str = "",
) -> list[Found]:
    """Return the best hits, and store nothing. `sensors` selects as a method's parameter does."""
    trials = _trials_within(trial, within)
    if user:
        require(user, trial.project_id, Role.VIEWER)
        refuse_if_blind(user, [trial.pk])
        trials = trials.exclude(pk__in=blind_trial_ids(user, trial.project_id))
    recordings = Recordings(trial, list(trials))
    chosen = find_sensors(recordings.own, sensors)
    if sensors and not chosen:
        keys = listing(sensor.key for sensor in find_sensors(recordings.own))
        raise InputError(f"{trial} has no sensor {sensors!r}. Its sensors are: {keys}.")
    hits = Searcher(Query(recordings.own, start_us, end_us, chosen)).find(recordings, count)
    return [
        Found(
            trial=str(recordings.trials[hit.trial]),
            start=hit.start_us / US_PER_S,
            end=hit.end_us / US_PER_S,
            similarity=round(hit.similarity, 4),
        )
        for hit in hits
    ]


def start_search(
    track: Track,
    start_us: int,
    end_us: int,
    user: User,
    within: str = Within.TRIAL,
    channels: Sequence[Channels] = (),
) -> Search:
    """Keep the hits as suggestions, in place of those of the user's last search in this tier."""
    track = fetch_track_to_assist(user, track.pk)
    if track.is_locked:
        raise ConflictError(f"This track is {track.state} and locked. A reviewer can send it back.")
    search = Search(track=track, start_us=start_us, end_us=end_us, within=within, author=user)
    is_large = within != Within.TRIAL and _is_large(_trials_within(track.trial, within))
    hits = hits_of(search, [track] if is_large else tracks_to_search(search), channels)
    cover = LabelledTime([track.pk]).over(track.pk, start_us, end_us)
    search.activity_id = cover.activity_id if cover.is_settled else None
    with transaction.atomic():
        track.hold()
        for earlier in Search.objects.filter(author=user, track__tier=track.tier_id):
            if (job := job_of(earlier)) and job.is_unfinished:
                ledger.cancel(job, "A newer search took its place.")
            earlier.delete()
        search.save()
        replace_hits(search, hits)
        if is_large:
            ledger.start_job(
                FIND_SIMILAR,
                f"Finding the like of a stretch of {track.trial}",
                SearchArguments(search=search.pk, channels=list(channels)),
                project=track.trial.project,
                user=user,
                link=track.get_absolute_url(),
                about=track.trial,
            )
    return search


def job_of(search: Search) -> Job | None:
    jobs = Job.objects.filter(kind=FIND_SIMILAR, about=key_of(search.track.trial))
    return jobs.filter(arguments__search=search.pk).first()


def tracks_to_search(search: Search) -> list[Track]:
    """In each trial, the track that its author would label, if they may and are not blind."""
    own, user = search.track, search.author
    left_out = {own.trial_id, *blind_trial_ids(user, own.trial.project_id)}
    others = _trials_within(own.trial, search.within).exclude(pk__in=left_out)
    tracks = (working_track(user, trial, own.tier) for trial in others)
    return [own, *(track for track in tracks if track and may_edit(user, track))]


def hits_of(
    search: Search,
    tracks: Sequence[Track],
    channels: Sequence[Channels],
    kept: Collection[tuple[int, int, int]] = (),
) -> list[Suggestion]:
    """Return the hits in unlabelled time, unsaved. Labels only leave hits out, and move none.

    Hits that lie on `kept`, rows of (track, start, end), stay though they were labelled since.
    """
    trial = search.track.trial
    recordings = Recordings(trial, [track.trial for track in tracks])
    sensors = _sensors_of(trial, find_sensors(recordings.own), channels)
    searcher = Searcher(Query(recordings.own, search.start_us, search.end_us, sensors))
    labelled = LabelledTime([track.pk for track in tracks])

    def is_wanted(hit: Hit) -> bool:
        pk, middle_us = tracks[hit.trial].pk, (hit.start_us + hit.end_us) // 2
        return not labelled.over(pk, hit.start_us, hit.end_us).is_settled or any(
            pk == track and start_us <= middle_us < end_us for track, start_us, end_us in kept
        )

    found = searcher.find(recordings, MOST_HITS + min(len(labelled), MOST_HITS))
    hits = [
        hit
        for at, hit in enumerate(filter(is_wanted, found))
        if hit.similarity / found[0].similarity
        >= (_LEAST_OF_BEST_FOR_FEW if at < _FEW else _LEAST_OF_BEST)
    ][:MOST_HITS]
    return [
        Suggestion(
            track=tracks[hit.trial],
            start_us=hit.start_us,
            end_us=hit.end_us,
            confidence=round(hit.similarity, 4),
            embedding=embedding.astype(float).round(3).tolist(),
        )
        for hit, embedding in zip(hits, searcher.embed(recordings, hits), strict=True)
    ]


def _trials_within(trial: Trial, within: str) -> QuerySet[Trial]:
    trials = Trial.objects.filter(project=trial.project_id).select_related("subject")
    if within == Within.PROJECT:
        return trials
    trials = trials.filter(subject=trial.subject_id)
    return trials if within == Within.SUBJECT else trials.filter(pk=trial.pk)


def _is_large(trials: QuerySet[Trial]) -> bool:
    if (count := trials.count()) > _TRIALS_AT_ONCE:
        return True
    streams = trials.filter(streams__store__gt="")
    sizes = streams.values_list("streams__sample_count", "streams__channels")
    return count > 1 and sum(samples * len(each) for samples, each in sizes) > _VALUES_AT_ONCE


def _sensors_of(trial: Trial, sensors: list[Sensor], channels: Sequence[Channels]) -> list[Sensor]:
    """Return the sensors that have any of these channels. With none given, all."""
    names = dict(trial.streams.values_list("pk", "name"))
    wanted = {
        (names.get(lane["stream"]), column) for lane in channels for column in lane["columns"]
    }
    chosen = [s for s in sensors if any((s.stream.name, column) in wanted for column in s.columns)]
    if channels and not chosen:
        raise InputError(f"{trial} has none of these channels. Pick other lanes to search by.")
    return chosen or sensors
