"""A small study, and what to look at once it has been ingested."""

from annotations.trials.services.loading import load_track
from tests.made_files import LABELS, sensor_csv, sound_wav

STUDY = {
    "s1/t1/wrist_acc.csv": sensor_csv(),
    "s1/t1/wrist_mic.wav": sound_wav(),
    "s1/t1/labels.csv": LABELS,
    "s2/t1/wrist_acc.csv": sensor_csv(seed=1),
}


def truth(trial, tier="Activities"):
    rows = load_track(trial.tracks.get(is_truth=True, tier__name=tier)).rows()
    return [(start / 1e6, end / 1e6, name) for start, end, name in rows]


def offsets(trial):
    return {stream.name: stream.offset_us / 1e6 for stream in trial.streams.all()}


def dated(first_s):
    return sensor_csv(stamp=lambda time_s: f"2024-03-25T10:00:{first_s + time_s:06.3f}+01:00")
