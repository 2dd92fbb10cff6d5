"""The default recogniser's features for some tracks' trials, shared with its experiments."""

from collections.abc import Sequence
from typing import TypedDict, cast

from annotations.tracks.models import Track
from annotations.trials.services.loading import load_track
from evaluation.experiments.services.snapshots import snapshot_streams, source_of, stage_cache
from evaluation.recognition.running.classes import ClassMapping
from evaluation.recognition.running.design import Design
from evaluation.recognition.running.stages import Stages, TrialInput
from harweb.jobs.attempt import Attempt
from harweb.jobs.kinds import Step

TrackRevision = Sequence[int]
"""A track's id, and the number of one of its revisions."""


class FeatureArguments(TypedDict):
    pin: TrackRevision


def _source(track_id: int, revision: int) -> TrialInput:
    track = Track.objects.select_related("trial__subject").get(pk=track_id)
    return source_of(track.trial, snapshot_streams(track.trial), load_track(track, revision))


def stages_of(attempt: Attempt, revisions: Sequence[TrackRevision]) -> Stages:
    sources = [_source(*revision) for revision in revisions]
    return Stages(Design(), sources, ClassMapping(), stage_cache(attempt.job.project_id or 0))


def feature_steps(revisions: Sequence[TrackRevision]) -> list[Step]:
    return [Step("track-features", "Features", FeatureArguments(pin=each)) for each in revisions]


def extract(attempt: Attempt) -> None:
    stages = stages_of(attempt, [cast(FeatureArguments, attempt.arguments)["pin"]])
    stages.features(stages.design.settings(), 0)
