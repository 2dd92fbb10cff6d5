"""Ingest a day at 100 Hz, beside a bare `polars.read_csv` of the same file."""

import shutil
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.commands import data_folder, start_django
from benchmarks.harness import Measurement, in_fresh_process, timed

RATE_HZ = 100
DAY_ROWS = 24 * 3600 * RATE_HZ
CHANNELS = [f"{sensor}_{axis}" for sensor in ("acc", "gyro") for axis in "xyz"]
ROUNDS = 3
_PIECE_ROWS = DAY_ROWS // 10


def write_recording(path: Path, rows: int) -> None:
    random = np.random.default_rng(0)
    with path.open("wb") as file:
        for first in range(0, rows, _PIECE_ROWS):
            noise = random.normal([0, 0, 9.81, 0, 0, 0], 1.0, (_PIECE_ROWS, len(CHANNELS)))
            seconds = pl.Series("time", np.arange(first, first + _PIECE_ROWS) / RATE_HZ)
            piece = pl.DataFrame(noise, schema=CHANNELS).insert_column(0, seconds)
            piece.write_csv(file, include_header=not first, float_precision=6)


def _read_bare(path: Path) -> float:
    return timed(lambda: pl.read_csv(path))[1]


def _ingest(path: Path, rows: int) -> float:
    """From the file to a stored trial: its original kept and hashed, all flushed to disk."""
    start_django()
    from annotations.uploads.services.ingest_path import ingest_path
    from harweb.projects.models import Project

    project = Project.objects.create(name=f"Ingest {Project.objects.count()}")
    seconds = timed(lambda: ingest_path(project, path))[1]
    trial = project.trials.get()
    assert (trial.streams.get().sample_count, trial.duration_us) == (rows, rows * 10**6 // RATE_HZ)
    shutil.rmtree(trial.folder)
    return seconds


def run() -> Iterator[Measurement]:
    with data_folder() as folder:
        day, tenth = folder / "day.csv", folder / "tenth.csv"
        write_recording(day, DAY_ROWS)
        write_recording(tenth, DAY_ROWS // 10)
        bare_s, bare_mb = min(in_fresh_process(_read_bare, day) for _ in range(ROUNDS))
        day_s, day_mb = min(in_fresh_process(_ingest, day, DAY_ROWS) for _ in range(ROUNDS))
        tenth_s, tenth_mb = min(
            in_fresh_process(_ingest, tenth, DAY_ROWS // 10) for _ in range(ROUNDS)
        )
        size = f"{day.stat().st_size / 1e6:.0f} MB"
    yield Measurement(
        f"Ingest of 24 h at 100 Hz, six channels ({size}), over a bare polars.read_csv",
        day_s / bare_s,
        "×",
        at_most=3,
        beside=f"{day_s:.2f} s against {bare_s:.2f} s",
    )
    yield Measurement(
        "Its peak memory", day_mb, "MB", at_most=1000, beside=f"polars: {bare_mb:.0f} MB"
    )
    yield Measurement(
        "Time for ten times the rows",
        day_s / tenth_s,
        "×",
        at_most=12,
        beside=f"2.4 h: {tenth_s:.2f} s",
    )
    yield Measurement(
        "Memory for ten times the rows",
        day_mb / tenth_mb,
        "×",
        at_most=1.15,
        beside=f"2.4 h: {tenth_mb:.0f} MB",
    )
