"""Finding the like of one example: how many of its kind come first, and how soon."""

import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from annotations.core.time import US_PER_S
from annotations.labels.track import Track
from annotations.signals.channels import Channel
from annotations.signals.recording import Recording, Stream
from annotations.signals.store import StoreWriter
from benchmarks.commands import data_folder, harweb, start_django
from benchmarks.harness import SHARED_DATA, Measurement
from benchmarks.trials import labelled_trials
from evaluation.recognition.sensors import find_sensors
from evaluation.similar.search.candidates import Query
from evaluation.similar.search.query import Searcher

Trials = Sequence[tuple[Recording, Track]]

TARGETS = {"gait": 0.8, "stereotypy": 0.4, "hapt": None, "two-mics": None}
EXAMPLES = 400
"""Of each set, drawn at random. That is all of stereotypy's."""
RATE_HZ = 100


def run() -> Iterator[Measurement]:
    with data_folder():
        start_django()
        yield from _speeds()
        for name, target in TARGETS.items():
            if (SHARED_DATA / f"{name}.zip").exists():
                harweb("ingest", SHARED_DATA / f"{name}.zip", "--project", name)
                yield precision(name, labelled_trials(name), target)


def overlaps(hits: NDArray[np.int64], events: NDArray[np.int64]) -> NDArray[np.float64]:
    """Intersection over union of each hit with each event. Rows are (trial, start, end)."""
    trials, starts, ends = hits.reshape(-1, 3).T[:, :, None]
    shared = np.minimum(ends, events[:, 2]) - np.maximum(starts, events[:, 1])
    united = np.maximum(ends, events[:, 2]) - np.minimum(starts, events[:, 1])
    return np.maximum(shared, 0) / united * (trials == events[:, 0])


def precision(
    name: str, trials: Trials, target: float | None, examples: int = EXAMPLES
) -> Measurement:
    """The search's constants were chosen on every other subject, starting with the first."""
    events = [(recording, *row) for recording, truth in trials for row in truth.rows()]
    unseen = set(sorted({recording.subject for recording, _ in trials})[1::2])
    shares = []
    for at in np.random.default_rng(0).permutation(len(events))[:examples]:
        own, start_us, end_us, activity = events[at]
        others = [each for each, _ in trials if each.subject == own.subject and each is not own]
        recordings = [own, *others]
        wanted = [
            (recordings.index(event[0]), *event[1:3])
            for event in events
            if event[0] in recordings and event[3] == activity and event is not events[at]
        ]
        if wanted:
            searcher = Searcher(Query(own, start_us, end_us, find_sensors(own)))
            hits = [(h.trial, h.start_us, h.end_us) for h in searcher.find(recordings, len(wanted))]
            found = (overlaps(np.array(hits), np.array(wanted)) >= 0.5).any(axis=0)
            shares.append((found.mean(), own.subject in unseen))
    share, is_unseen = np.array(shares).T
    return Measurement(
        f"{name}: share of an example's R other events among the first R hits",
        share.mean(),
        at_least=target,
        beside=f"{len(share)} examples; {share[is_unseen > 0].mean():.2f} in the subjects that "
        "played no part in choosing the constants",
    )


def _speeds() -> Iterator[Measurement]:
    """Processor time, of all that a search on the timeline computes before it answers."""
    from evaluation.similar.services import MOST_HITS

    for hours, limit_s in ((1, 1), (24, 5)):
        with tempfile.TemporaryDirectory() as folder:
            recording = _long_recording(Path(folder), hours)
            began = time.process_time()
            recording.streams[0].samples.values.std(axis=0)
            baseline_s = time.process_time() - began
            for kind, start_s, end_s in (
                ("stride", 10, 10.4),
                ("gesture", 20, 22),
                ("bout", 30, 40),
            ):
                start_us, end_us = round(start_s * US_PER_S), round(end_s * US_PER_S)
                began = time.process_time()
                searcher = Searcher(Query(recording, start_us, end_us, find_sensors(recording)))
                searcher.embed([recording], searcher.find([recording], MOST_HITS))
                yield Measurement(
                    f"The like of a {kind} of {end_s - start_s:.2g} s in {hours} h of six channels "
                    f"at {RATE_HZ} Hz",
                    time.process_time() - began,
                    "s",
                    at_most=limit_s,
                    beside=f"NumPy takes {baseline_s:.2f} s for the channels' standard deviations",
                )


def _long_recording(folder: Path, hours: int) -> Recording:
    """Noise, with a stride, a gesture and a rhythm in every minute."""
    minute, random = np.zeros((60 * RATE_HZ, 1)), np.random.default_rng(0)
    for start_s, length_s, cycles in ((10, 0.4, 1), (20, 2, 2), (30, 10, 20)):
        count = round(length_s * RATE_HZ)
        minute[start_s * RATE_HZ :][:count, 0] = np.sin(np.linspace(0, 2 * np.pi * cycles, count))
    channels = tuple(
        Channel(f"{quantity}_{axis}", quantity, axis)
        for quantity in ("acceleration", "angular_velocity")
        for axis in "xyz"
    )
    hour = np.tile(minute, (60, 6)) + random.normal(0, 0.1, (60 * len(minute), 6))
    writer = StoreWriter(folder, channels, RATE_HZ)
    for _ in range(hours):
        writer.append(hour)
    stream = Stream("wrist", "motion", "wrist", channels, writer.finish().samples)
    return Recording("demo/long", "demo", stream.samples.duration_us, (stream,))
