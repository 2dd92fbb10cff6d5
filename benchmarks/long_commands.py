"""A run of `two-mic` and a backup, beside release 0.1.0's. Start-up is included."""

import shutil
from collections.abc import Iterator

import numpy as np
import soundfile

from benchmarks.harness import SHARED_DATA, Measurement
from benchmarks.release import Version, beside_release, then_and_today

RUNS = 3
SAMPLE_FILES, VALUES_A_FILE = 15, 25_000_000


def _two_mic(version: Version) -> tuple[float, float]:
    version.run("ingest", SHARED_DATA / "two-mics.zip", "--project", "composite")
    times = []
    for _ in range(RUNS):
        shutil.rmtree(version.data_dir / "cache", ignore_errors=True)
        design = ("--method", "two-mic", "--protocol", "user-dependent")
        times.append(version.run("run", "--project", "composite", *design))
    shutil.rmtree(version.data_dir)
    return min(processor for processor, _ in times), min(clock for _, clock in times)


def _backup(version: Version) -> float:
    """Of noise that was ingested, so beside the samples lie their pyramids and the originals."""
    study, random = version.data_dir.with_name("noise"), np.random.default_rng(0)
    for number in range(SAMPLE_FILES):
        (trial := study / "s1" / f"t{number}").mkdir(parents=True)
        noise = random.standard_normal(VALUES_A_FILE, dtype=np.float32) / 8
        soundfile.write(trial / "wrist_mic.wav", noise, 16_000, "FLOAT")
    version.run("ingest", study, "--project", "noise")
    shutil.rmtree(study)
    processor, _ = version.run("backup", version.data_dir / "backups" / "all.zip")
    shutil.rmtree(version.data_dir)
    return processor


def run() -> Iterator[Measurement]:
    with then_and_today() as versions:
        if (SHARED_DATA / "two-mics.zip").exists():
            then, today = map(_two_mic, versions)
            what = "`two-mic`, user-dependent, on the composite"
            yield beside_release(f"{what}: processor time", "s", then[0], today[0], 0.5)
            yield beside_release(f"{what}: on the clock", "s", then[1], today[1], 0.5)
        before, after = map(_backup, versions)
        what = "Backup of 1.5 GB of samples and their originals, checked for damage"
        yield beside_release(f"{what}: processor time", "s", before, after, 0.2)
