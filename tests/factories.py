"""Small projects for tests."""

import dataclasses

import numpy as np
from rest_framework.test import APIClient

from annotations.activities.services import ensure_activities, main_tier
from annotations.core.time import to_us
from annotations.services.tracks import import_track
from annotations.signals.channels import Channel
from annotations.signals.recording import Samples
from annotations.signals.store import write_store
from annotations.tracks.services.edits import NewLabel
from annotations.trials.models import Stream, Trial
from harweb.accounts.models import ApiToken
from harweb.accounts.services import create_user
from harweb.jobs.execution import execute_next
from harweb.jobs.kinds import RUNS, UPLOADS
from harweb.projects.models import Member

LABELS = ((2, 8, "walk"), (10, 16, "sit"), (18, 24, "walk"), (24, 29, "sit"))


def make_member(project, role, name=None):
    user = create_user(name or f"demo-{role}")
    Member.objects.create(project=project, user=user, role=role)
    return user


def client_of(user):
    """A client that can open pages and call the API as this user."""
    client = APIClient()
    client.force_login(user)
    client.credentials(HTTP_AUTHORIZATION=f"Token {ApiToken.issue(user=user, name='test')[1]}")
    return client


def new_labels(tier, rows):
    activities = ensure_activities(tier, [name for _, _, name in rows])
    return [NewLabel(to_us(start), to_us(end), activities[name].pk) for start, end, name in rows]


def make_trial(project, name="s1/t1", labels=LABELS, seconds=30, rate_hz=50.0, signal=None):
    """A trial with a wrist accelerometer whose swing tells the activities of `signal` apart.

    `signal` defaults to the labels. With `labels=None` the trial has no ground truth.
    """
    subject_name, trial_name = name.split("/")
    subject = project.subjects.get_or_create(name=subject_name)[0]
    trial = Trial.objects.create(
        project=project, subject=subject, name=trial_name, duration_us=to_us(seconds)
    )
    times = np.arange(round(seconds * rate_hz)) / rate_hz
    values = np.random.default_rng(list(name.encode())).normal(0, 0.02, (len(times), 3))
    values[:, 2] += 1
    for start, end, activity in signal or labels or LABELS:
        during, tone = (times >= start) & (times < end), sum(activity.encode()) % 7 + 1
        values[during, tone % 3] += 0.15 * tone * np.sin(2 * np.pi * tone * 0.7 * times[during])
    channels = tuple(Channel(f"acc_{axis}", "acceleration", axis, "g") for axis in "xyz")
    write_store(trial.folder / "wrist_acc", channels, Samples(values.astype(np.float32), rate_hz))
    Stream.objects.create(
        trial=trial,
        name="wrist_acc",
        kind="motion",
        placement="wrist",
        channels=[dataclasses.asdict(channel) for channel in channels],
        rate_hz=rate_hz,
        sample_count=len(times),
        duration_us=trial.duration_us,
        store="wrist_acc",
    )
    if labels is not None:
        tier = main_tier(project)
        import_track(trial, tier, new_labels(tier, labels), "labels.csv")
    return trial


def run_jobs():
    """Do, in this process, all that a worker would do."""
    while execute_next(UPLOADS) or execute_next(RUNS):
        pass
