"""A run of `two-mic` and a backup, beside release 0.1.0's. Start-up is included."""

import shutil
from collections.abc import Iterator, Sequence

import numpy as np
import soundfile

from benchmarks.harness import SHARED_DATA, Measurement
from benchmarks.release import Version, beside_release, then_and_today

RUNS = 7
SAMPLE_FILES, VALUES_A_FILE = 15, 25_000_000


def _two_mic(versions: Sequence[Version]) -> list[list[float]]:
    """Return each one's median processor and clock time. They take turns, as speed drifts."""

    def run_cold(version: Version) -> tuple[float, float]:
        shutil.rmtree(version.data_dir / "cache", ignore_errors=True)
        design = ("--method", "two-mic", "--protocol", "user-dependent")
        return version.run("run", "--project", "composite", *design)

    for version in versions:
        version.run("ingest", SHARED_DATA / "two-mics.zip", "--project", "composite")
    times = [[run_cold(version) for version in versions] for _ in range(RUNS)]
    for version in versions:
        shutil.rmtree(version.data_dir)
    return np.median(times, axis=0).tolist()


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
            then, today = _two_mic(versions)
            what = "`two-mic`, user-dependent, on the composite"
            yield beside_release(f"{what}: processor time", "s", then[0], today[0], 0.5)
            yield beside_release(f"{what}: on the clock", "s", then[1], today[1], 0.5)
        before, after = map(_backup, versions)
        what = "Backup of 1.5 GB of samples and their originals, checked for damage"
        yield beside_release(f"{what}: processor time", "s", before, after, 0.2)
