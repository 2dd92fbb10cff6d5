"""The simulated projects of the load benchmark."""

import os
from dataclasses import dataclass
from typing import Any

import numpy as np

from annotations.core.time import US_PER_S
from annotations.labels.track import Track
from annotations.signals.channels import Channel
from annotations.signals.recording import Recording, Samples, Stream
from benchmarks.commands import start_django

ANNOTATORS = 20
TRIAL_S, RATE_HZ = 1200, 50
LABELLED_S = TRIAL_S // 2
LISTED_TRIALS = 10_000
_TRIALS_A_SUBJECT, _LABELS_A_TRIAL = 50, 20
_ACTIVITIES = ("walk", "run", "sit", "stairs")


@dataclass(frozen=True)
class Seat:
    """What one annotator works on."""

    token: str
    stream: int
    track: int
    activity: int


@dataclass(frozen=True)
class Lab:
    seats: list[Seat]
    project: int
    large_project: int
    owner_token: str
    owner_cookie: str


def fill(environment: dict[str, str]) -> Lab:
    """Run this in a process of its own: Django keeps the first database that it sees."""
    os.environ.update(environment, DJANGO_SETTINGS_MODULE="harweb.settings")
    start_django()
    from django.db import connection
    from django.test import Client

    from harweb.accounts.models import ApiToken
    from harweb.accounts.services import create_user
    from harweb.projects.services import create_project

    owner, browser = create_user("demo-owner"), Client()
    browser.force_login(owner)
    project, large = create_project("Labelled together", owner), create_project("Large", owner)
    _add_many_trials(large)
    if connection.vendor == "postgresql":
        connection.cursor().execute("ANALYZE")  # as autovacuum would have, within a minute
    return Lab(
        [_seat(project, number) for number in range(ANNOTATORS)],
        project.pk,
        large.pk,
        ApiToken.issue(user=owner, name="benchmark")[1],
        browser.cookies.output(attrs=[], header=""),
    )


def _recording(number: int) -> tuple[Recording, Track]:
    chance = np.random.default_rng(number)
    kinds = chance.integers(len(_ACTIVITIES), size=TRIAL_S // 20)
    values = chance.standard_normal((TRIAL_S * RATE_HZ, 6), dtype=np.float32)
    values *= np.repeat(0.1 + 0.1 * kinds, 20 * RATE_HZ).astype(np.float32)[:, None]
    channels = tuple(
        Channel(f"{quantity}_{axis}", quantity, axis, unit)
        for quantity, unit in (("acceleration", "g"), ("angular_velocity", "rad/s"))
        for axis in "xyz"
    )
    stream = Stream("wrist", "motion", "wrist", channels, Samples(values, RATE_HZ))
    rows = [
        (20 * at * US_PER_S, 20 * (at + 1) * US_PER_S, _ACTIVITIES[kind])
        for at, kind in enumerate(kinds[: LABELLED_S // 20])
    ]
    recording = Recording(f"s{number}/t1", f"s{number}", TRIAL_S * US_PER_S, (stream,))
    return recording, Track.from_rows(rows, recording.duration_us)


def _seat(project: Any, number: int) -> Seat:
    from annotations.trials.services.building import create_trial
    from harweb.accounts.models import ApiToken
    from harweb.accounts.services import create_user

    user = create_user(f"demo-annotator-{number}")
    project.members.create(user=user, role="annotator")
    trial = create_trial(project, *_recording(number))
    track = trial.tracks.get()
    token = ApiToken.issue(user=user, name="benchmark")[1]
    return Seat(token, trial.streams.get().pk, track.pk, track.tier.activities.all()[0].pk)


def _add_many_trials(project: Any) -> None:
    """Rows alone, since no list reads a sample. Two thirds of the trials have labels."""
    from annotations import models
    from annotations.activities.services import ensure_activities, main_tier

    tier = main_tier(project)
    activities = list(ensure_activities(tier, _ACTIVITIES).values())
    subjects = models.Subject.objects.bulk_create(
        models.Subject(project=project, name=f"subject-{number:03}")
        for number in range(LISTED_TRIALS // _TRIALS_A_SUBJECT)
    )
    length = {"duration_us": TRIAL_S * US_PER_S}
    trials = models.Trial.objects.bulk_create(
        models.Trial(project=project, subject=subject, name=f"day-{number:02}", **length)
        for subject in subjects
        for number in range(_TRIALS_A_SUBJECT)
    )
    channels = [{"name": a, "quantity": "acceleration", "axis": a, "unit": "g"} for a in "xyz"]
    sensor = {"kind": "motion", "rate_hz": RATE_HZ, "channels": channels, **length}
    models.Stream.objects.bulk_create(
        (models.Stream(trial=t, name=name, **sensor) for t in trials for name in ("wrist", "hip")),
        batch_size=2000,
    )
    tracks = models.Track.objects.bulk_create(
        models.Track(trial=trial, tier=tier, is_truth=True, head=1, finished=at % 3 == 1)
        for at, trial in enumerate(trials)
        if at % 3
    )
    labels = (
        models.Label(
            track=track,
            uid=str(at),
            start_us=at * 20 * US_PER_S,
            end_us=(at + 1) * 20 * US_PER_S,
            activity=activities[at % len(activities)],
            added_in=1,
        )
        for track in tracks
        for at in range(_LABELS_A_TRIAL)
    )
    models.Label.objects.bulk_create(labels, batch_size=2000)
