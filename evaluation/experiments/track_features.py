"""The default recogniser's features for some tracks' trials, shared with its experiments.

A pin is `[track id, revision]`.
"""

from annotations.tracks.models import Track
from annotations.trials.services.loading import load_track
from evaluation.experiments.services.snapshots import snapshot_streams, source_of, stage_cache
from evaluation.recognition.running.classes import ClassMapping
from evaluation.recognition.running.design import Design
from evaluation.recognition.running.stages import Stages, TrialInput
from harweb.jobs.attempt import Attempt
from harweb.jobs.kinds import Step


def _source(track_id: int, revision: int) -> TrialInput:
    track = Track.objects.select_related("trial__subject").get(pk=track_id)
    return source_of(track.trial, snapshot_streams(track.trial), load_track(track, revision))


def stages_of(attempt: Attempt, pins: list[list[int]]) -> Stages:
    sources = [_source(*pin) for pin in pins]
    return Stages(Design(), sources, ClassMapping(), stage_cache(attempt.job.project_id or 0))


def feature_steps(pins: list[list[int]]) -> list[Step]:
    return [Step("track-features", "Features", {"pin": pin}) for pin in pins]


def extract(attempt: Attempt) -> None:
    stages = stages_of(attempt, [attempt.arguments["pin"]])
    stages.features(stages.design.settings(), 0)
