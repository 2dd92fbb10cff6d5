"""The experiment runner: how it scales with workers, and what its cache saves.

The recordings are made up, so the scores mean nothing. Times include starting the command.
"""

import shutil
from collections.abc import Iterator

import numpy as np

from annotations.core.time import US_PER_S
from annotations.labels.track import Track
from annotations.signals.channels import Channel
from annotations.signals.recording import Recording, Samples, Stream
from benchmarks.commands import Finished, data_folder, harweb, start_django
from benchmarks.harness import Measurement

FOLDS = 20
RATE_HZ = 100
_EVENT_S = 40
_ACTIVITIES = ("", "sit", "walk", "run", "cycle", "stairs")
_CHANNELS = tuple(
    Channel(f"{name}_{axis}", quantity, axis)
    for name, quantity in (("acc", "acceleration"), ("gyro", "angular_velocity"))
    for axis in "xyz"
)


def run() -> Iterator[Measurement]:
    with data_folder():
        start_django()
        yield from _scaling()


def _scaling() -> Iterator[Measurement]:
    from annotations.services.erasure import project_cache

    cache = project_cache(_make_project("short", FOLDS, 20 * 60))
    forest = ("--method", "windows", "--set", "classifier=forest", "--set", "trees=30")
    alone = _run("short", *forest, workers=1)
    shutil.rmtree(cache)
    pair = _run("short", *forest, workers=2)
    again = _run("short", *forest, workers=2)
    if not alone.json == pair.json == again.json:
        raise RuntimeError("The score depends on the number of workers, or on the cache.")
    yield Measurement(
        f"{FOLDS} folds of a forest: two single-threaded workers against one",
        alone.seconds / pair.seconds,
        "× faster",
        at_least=1.6,
        beside=f"{pair.seconds:.1f} s against {alone.seconds:.1f} s; "
        f"{pair.cpu_seconds:.1f} s and {alone.cpu_seconds:.1f} s of CPU",
    )
    yield Measurement(
        "The same again, from the cache", again.seconds, "s", beside=f"{pair.seconds:.1f} s cold"
    )


def _run(project: str, *options: str, workers: int) -> Finished:
    arguments = ("--project", project, "--workers", str(workers), "--json", *options)
    return harweb("run", *arguments, HARWEB_THREADS_PER_WORKER="1")


def _make_project(name: str, subjects: int, seconds: int) -> int:
    from annotations.trials.services.building import create_trial
    from harweb.projects.services import project_named

    project = project_named(name, create=True)
    for subject in range(subjects):
        create_trial(project, *_made_trial(subject, seconds))
    return project.pk


def _made_trial(subject: int, seconds: int) -> tuple[Recording, Track]:
    """Each activity is a swing of its own, which every event varies and noise half hides."""
    rng = np.random.default_rng(subject)
    codes = rng.integers(len(_ACTIVITIES), size=seconds // _EVENT_S)
    times = np.arange(_EVENT_S * RATE_HZ)[:, None] / RATE_HZ
    values = rng.standard_normal((len(codes), len(times), len(_CHANNELS)), dtype=np.float32)
    for event, code in zip(values, codes, strict=True):
        event += rng.normal(0.3 * code, 0.3, len(_CHANNELS)) * np.sin((4 + code) * times)
        event[:, 2] += 9.81
    samples = Samples(values.reshape(-1, len(_CHANNELS)), RATE_HZ)
    streams = (Stream("wrist_imu", "motion", "wrist", _CHANNELS, samples),)
    event_us, duration_us = _EVENT_S * US_PER_S, seconds * US_PER_S
    rows = [(at * event_us, (at + 1) * event_us, _ACTIVITIES[c]) for at, c in enumerate(codes) if c]
    recording = Recording(f"s{subject}/t1", f"s{subject}", duration_us, streams)
    return recording, Track.from_rows(rows, duration_us)
