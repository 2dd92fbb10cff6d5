"""Ingest a thousand short trials, beside only parsing the same files with polars."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.commands import data_folder, start_django
from benchmarks.harness import Measurement

TRIALS = 1000
ROWS, RATE_HZ = 1500, 50
CHANNELS = [f"{sensor}_{axis}" for sensor in ("acc", "gyro") for axis in "xyz"]


def write_study(folder: Path, trials: int) -> None:
    random = np.random.default_rng(0)
    seconds = pl.Series("time", np.arange(ROWS) / RATE_HZ)
    for number in range(trials):
        trial = folder / f"s{number // 20:02}" / f"t{number % 20:02}"
        trial.mkdir(parents=True)
        noise = random.normal([0, 0, 9.81, 0, 0, 0], 1.0, (ROWS, len(CHANNELS)))
        samples = pl.DataFrame(noise, schema=CHANNELS).insert_column(0, seconds)
        samples.write_csv(trial / "wrist.csv", float_precision=4)
        (trial / "labels.csv").write_text("start,end,label\n1,9,walk\n12,20,sit\n21,29,walk\n")


def run() -> Iterator[Measurement]:
    with data_folder() as folder:
        start_django()
        from annotations.uploads.services.ingest_path import ingest_path
        from harweb.projects.models import Project

        write_study(folder / "study", TRIALS)
        began = time.process_time()
        for path in (folder / "study").rglob("*.csv"):
            pl.read_csv(path)
        bare_ms = 1000 * (time.process_time() - began) / TRIALS

        project = Project.objects.create(name="Many")
        began = time.process_time()
        problems = ingest_path(project, folder / "study").problems
        ours_ms = 1000 * (time.process_time() - began) / TRIALS
        assert (problems, project.trials.count()) == ([], TRIALS)
    yield Measurement(
        "Processor time a trial, for 1,000 of 30 s with labels",
        ours_ms,
        "ms",
        at_most=30,
        beside=f"polars alone: {bare_ms:.1f} ms",
    )
