"""Ingest a week from an Axivity AX3 at 100 Hz, beside a bare `actfast.read` of the same file."""

import shutil
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from annotations.signals.readers.axivity import BLOCK
from benchmarks.commands import data_folder, start_django
from benchmarks.harness import Measurement, in_fresh_process

RATE_HZ, BLOCK_SAMPLES = 100, 120
DAY_BLOCKS = 24 * 3600 * RATE_HZ // BLOCK_SAMPLES


def write_recording(path: Path, days: int) -> None:
    counts = np.random.default_rng(0).normal([0, 0, 256], 30, (DAY_BLOCKS, BLOCK_SAMPLES, 3))
    words = ((counts.astype(np.int32) & 1023) << [0, 10, 20]).sum(axis=2).astype("<u4")
    seconds, late = np.divmod(np.arange(DAY_BLOCKS) * BLOCK_SAMPLES, RATE_HZ)
    clock = seconds // 3600 << 12 | seconds // 60 % 60 << 6 | seconds % 60
    blocks = np.zeros(DAY_BLOCKS, BLOCK)
    blocks["mark"], blocks["length"], blocks["rate"], blocks["layout"] = b"AX", 508, 0x4A, 0x30
    blocks["stamped_sample"], blocks["count"] = -late, BLOCK_SAMPLES
    blocks["samples"] = words.view("<i2")
    with path.open("wb") as file:
        file.write(b"MD\xfc\x03".ljust(36, b"\0") + b"\x4a".ljust(988, b"\0"))
        for day in range(days):
            blocks["sequence"] = day * DAY_BLOCKS + np.arange(DAY_BLOCKS)
            blocks["stamp"], blocks["checksum"] = 24 << 26 | 3 << 22 | (day + 1) << 17 | clock, 0
            blocks["checksum"] = -blocks.view("<u2").reshape(-1, 256).sum(1, np.uint16)
            file.write(blocks.data)


def _read_bare(path: Path, days: int) -> float:
    import actfast

    began = time.process_time()
    series = actfast.read(path)["timeseries"].values()
    seconds = time.process_time() - began
    assert max(len(each["datetime"]) for each in series) == days * DAY_BLOCKS * BLOCK_SAMPLES
    return seconds


def _ingest(path: Path, days: int) -> float:
    """From the file to a stored trial: its original kept and hashed, all flushed to disk."""
    start_django()
    from annotations.uploads.services.ingest_path import ingest_path
    from harweb.projects.models import Project

    project = Project.objects.create(name=f"Device {Project.objects.count()}")
    began = time.process_time()
    ingest_path(project, path)
    seconds = time.process_time() - began
    trial = project.trials.get()
    counts = trial.streams.values_list("sample_count", flat=True)
    assert max(counts) == days * DAY_BLOCKS * BLOCK_SAMPLES
    shutil.rmtree(trial.folder)
    return seconds


def run() -> Iterator[Measurement]:
    with data_folder() as folder:
        week, day = folder / "week.cwa", folder / "day.cwa"
        write_recording(week, 7)
        write_recording(day, 1)
        bare_s, bare_mb = in_fresh_process(_read_bare, week, 7)
        week_s, week_mb = in_fresh_process(_ingest, week, 7)
        _, day_mb = in_fresh_process(_ingest, day, 1)
        size = f"{week.stat().st_size / 1e6:.0f} MB"
    yield Measurement(
        f"Processor time to ingest a seven-day .cwa at 100 Hz ({size}), over a bare actfast.read",
        week_s / bare_s,
        "×",
        at_most=2,
        beside=f"{week_s:.2f} s against {bare_s:.2f} s",
    )
    yield Measurement(
        "Its peak memory", week_mb, "MB", at_most=500, beside=f"actfast: {bare_mb:.0f} MB"
    )
    yield Measurement(
        "Memory for a week, over a day's",
        week_mb / day_mb,
        "×",
        at_most=1.15,
        beside=f"a day: {day_mb:.0f} MB",
    )
