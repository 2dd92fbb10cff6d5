"""A saved `ensemble` on hapt: how a stream agrees with the whole file, and what a day costs."""

import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl

import harweb
from annotations.signals.recording import Recording
from benchmarks import commands
from benchmarks.harness import SHARED_DATA, Measurement
from evaluation.saved_models.portable.model import TrainedModel
from evaluation.saved_models.portable.paths import recordings_at

UNSEEN = ("user04", "user08", "user12", "user16", "user20")
_DAY_S, _DAY_HZ = 86_400, 100
_LONGEST_PIECE_S = 4
_ONE_CORE = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "POLARS_MAX_THREADS"), "1")


def run() -> Iterator[Measurement]:
    if not (study := SHARED_DATA / "hapt.zip").exists():
        return
    with commands.data_folder() as folder, recordings_at(study) as recordings:
        commands.harweb("ingest", study, "--project", "hapt")
        unseen = [each for each in recordings if each.subject in UNSEEN]
        without = [word for subject in UNSEEN for word in ("--without", subject)]
        for method in ("ensemble", "windows", "svd"):
            file = folder / f"{method}.harweb"
            asked = "--project", "hapt", "--name", method, "--method", method, "--save", file
            commands.harweb("train", *asked, *without)
            yield streamed(harweb.load_model(file), unseen)
        yield from a_day(folder / "ensemble.harweb", unseen, folder / "s1" / "day")


def streamed(model: TrainedModel, recordings: list[Recording]) -> Measurement:
    random, scores, cpu_s = np.random.default_rng(0), {}, 0.0
    for recording in recordings:
        samples = {stream.name: stream.samples.values for stream in recording.streams}
        rate_hz, count = recording.streams[0].samples.rate_hz, max(map(len, samples.values()))
        live, events, first, began = model.stream(rate_hz), [], 0, time.process_time()
        while first < count:
            stop = first + int(random.integers(1, round(_LONGEST_PIECE_S * rate_hz)))
            events += live.push({name: own[first:stop] for name, own in samples.items()})
            first = stop
        events += live.close()
        cpu_s += time.process_time() - began
        whole = model.predict_recording(recording).events()
        scores[recording.name] = harweb.score(whole, events, duration=recording.duration_us / 1e6)
    pooled, worst = harweb.pool(scores), min(each.accuracy or 0 for each in scores.values())
    return Measurement(
        f"{model.card.method}: time in which a stream agrees with the whole file",
        100 * (pooled.accuracy or 0),
        "%",
        at_least=99,
        beside=f"worst of {len(scores)} trials {worst:.1%}; a delay of {live.delay_s:g} s; "
        f"{pooled.duration / cpu_s:.0f} times real time",
    )


def a_day(model: Path, recordings: list[Recording], folder: Path) -> Iterator[Measurement]:
    """Repeat the recordings at 100 Hz for a day. The command's start and its reading count."""
    folder.mkdir(parents=True)
    for at, stream in enumerate(recordings[0].streams):
        pieces = [
            each.streams[at].resample(0, each.duration_us * _DAY_HZ // 10**6, _DAY_HZ)
            for each in recordings
        ]
        values = np.resize(np.vstack(pieces), (_DAY_S * _DAY_HZ, len(stream.channels)))
        channels = [replace(each, unit=each.standard_unit) for each in stream.channels]
        frame = pl.DataFrame(values, [f"{each.name} ({each.unit})" for each in channels])
        frame.insert_column(0, pl.Series("time", np.arange(len(values)) / _DAY_HZ))
        frame.write_csv(folder / f"{stream.name}.csv", float_precision=4)
    done = commands.harweb("predict", model, folder, "--json", **_ONE_CORE)
    [events] = done.json.values()
    speed, beside = _DAY_S / done.cpu_seconds, f"from CSV, finding {len(events):,} events"
    yield Measurement(
        "harweb predict, a day at 100 Hz", speed, "times real time", 2000, beside=beside
    )
    yield Measurement("Its peak memory", done.peak_mb, "MB", at_most=500)
