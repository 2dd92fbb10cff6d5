"""The memory of an experiment whose trials each last a day."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.commands import data_folder, harweb
from benchmarks.harness import Measurement
from benchmarks.ingest import CHANNELS, DAY_ROWS, RATE_HZ

SUBJECTS = 2
BOUT_S = 300
PACES_HZ = {"null": 0.0, "stroll": 1.2, "walk": 1.9, "run": 2.8}


def write_day(folder: Path, seed: int) -> None:
    """A simulated day: five-minute bouts, each a rhythm of its own in noise."""
    random = np.random.default_rng(seed)
    bouts = random.choice(list(PACES_HZ), DAY_ROWS // RATE_HZ // BOUT_S)
    seconds = np.arange(DAY_ROWS) / RATE_HZ
    paces_hz = np.repeat([PACES_HZ[name] for name in bouts], BOUT_S * RATE_HZ)
    rhythm = (paces_hz * np.sin(2 * np.pi * paces_hz * seconds)).astype(np.float32)
    columns = {
        name: rhythm + random.standard_normal(DAY_ROWS, np.float32) + 9.81 * (name == "acc_z")
        for name in CHANNELS
    }
    folder.mkdir(parents=True)
    pl.DataFrame({"time (s)": seconds} | columns).write_parquet(
        folder / "wrist.parquet", compression="uncompressed"
    )
    starts_s = np.arange(len(bouts)) * BOUT_S
    labels = pl.DataFrame({"start": starts_s, "end": starts_s + BOUT_S, "label": bouts})
    labels.write_csv(folder / "labels.csv")


def run() -> Iterator[Measurement]:
    with data_folder() as folder:
        for subject in range(SUBJECTS):
            write_day(folder / "study" / f"s{subject + 1}" / "day", subject)
        harweb("ingest", folder / "study", "--project", "days")
        done = harweb(
            "run", "--project", "days", "--method", "ensemble", "--workers", "2", "--json"
        )
    yield Measurement(
        f"The largest worker of an ensemble run over {SUBJECTS} simulated 24 h trials at 100 Hz",
        done.largest_mb,
        "MB",
        at_most=2000,
        beside=f"{done.seconds:.0f} s, macro F1 {done.json['macro_f1']:.2f}",
    )
