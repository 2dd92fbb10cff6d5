"""Ward's recognisers through `harweb run`: accuracy on a composite, and speed on the demo.

The composite pairs real sounds (ESC-10) with real arm motion (UCI 256) artificially. Every timed
run starts with an empty cache, and its time includes starting the command and storing results.
"""

import json
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import django
import psutil

from benchmarks import ward_peer
from benchmarks.harness import SHARED_DATA, Measurement, timed
from evaluation.recognition.method import Example, Features, Observation
from evaluation.recognition.methods.two_mic import TwoMic
from evaluation.recognition.outputs import Log
from evaluation.recognition.parameters import resolve
from evaluation.recognition.sound_motion import roc
from evaluation.scoring import Score, pool, score_tracks

DEFAULTS = resolve(TwoMic.parameters, {})
NINE_THRESHOLDS = "threshold=0,0.1,0.3,0.5,1,1.5,2,3,5"


@dataclass(frozen=True)
class Run:
    score: Any
    seconds: float
    cpu_seconds: float
    peak_mb: float
    """Of the command and its workers together."""


def run() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as folder:
        os.environ.pop("DATABASE_URL", None)
        os.environ |= {"HARWEB_DATA_DIR": folder, "DJANGO_SETTINGS_MODULE": "harweb.settings"}
        django.setup()
        from harweb.hosting.upgrade import prepare_database

        prepare_database()
        if (SHARED_DATA / "two-mics.zip").exists():
            yield from _accuracy()
        yield from _speed()


def _accuracy() -> Iterator[Measurement]:
    from annotations.services.ingest_path import ingest_path
    from harweb.projects.services import project_named

    ingest_path(project_named("composite", create=True), SHARED_DATA / "two-mics.zip")
    observed = roc.observe(Observation(_examples("composite"), []), DEFAULTS)
    area = roc.curves([observed])[0].area
    yield Measurement("Intensity analysis on the composite: ROC area", area, at_least=0.9)

    comp = _harweb_run("composite", "two-mic").score
    sound = _harweb_run("composite", "two-mic", "--set", "fusion=sound").score
    by_sound = 100 * sound["serious_error_level"]
    yield Measurement("`two-mic`, `comp`: accuracy", 100 * comp["accuracy"], "%", at_least=84)
    yield Measurement(
        "`two-mic`, `comp`: serious error level",
        100 * comp["serious_error_level"],
        "%",
        at_most=min(9, by_sound),
        beside=f"`sound` alone: {by_sound:.1f}%",
    )
    for method in ("sliding-fusion", "low-power"):
        level = 100 * _harweb_run("composite", method).score["serious_error_level"]
        yield Measurement(f"`{method}`: serious error level", level, "%", at_most=9)


def _speed() -> Iterator[Measurement]:
    from annotations.services.erasure import project_cache
    from evaluation.services.demo import load_trials
    from harweb.projects.services import project_named

    project = project_named("workshop", create=True)
    load_trials(project, lambda share, message: None)
    once = _harweb_run("workshop", "two-mic")
    shutil.rmtree(project_cache(project.pk))
    sweep = _harweb_run("workshop", "two-mic", "--sweep", NINE_THRESHOLDS)
    peer_score, peer_seconds = timed(_peer_run)

    yield Measurement(
        "`two-mic` on the demo's 20 simulated trials, against scikit-learn and hmmlearn",
        peer_seconds / once.seconds,
        "× faster",
        at_least=5,
        beside=f"{once.seconds:.1f} s ({once.cpu_seconds:.1f} s of CPU) for six fusions, against "
        f"{peer_seconds:.0f} s for one; accuracy {once.score['accuracy']:.1%} and "
        f"{peer_score.accuracy:.1%}",
    )
    yield Measurement("Its peak memory, all processes", once.peak_mb, "MB", at_most=2000)
    yield Measurement(
        "A sweep of nine thresholds",
        sweep.seconds / once.seconds,
        "× one run",
        at_most=2,
        beside=f"{sweep.seconds:.1f} s against {once.seconds:.1f} s",
    )


def _examples(project_name: str) -> list[Example]:
    from annotations.services.activities import main_tier
    from annotations.services.loading import load_tracks, open_recording, truth_tracks
    from harweb.projects.services import project_named

    examples = []
    for track, truth in load_tracks(truth_tracks(main_tier(project_named(project_name)))):
        recording = open_recording(track.trial)
        arrays = TwoMic().extract(recording, DEFAULTS, Log())
        features = Features(recording.name, recording.subject, recording.duration_us, arrays)
        examples.append(Example(features, truth))
    return examples


def _peer_run() -> Score:
    examples, scores = _examples("workshop"), []
    for tested in examples:
        subject = tested.features.subject
        others = [one for one in examples if one.features.subject == subject and one is not tested]
        predicted = ward_peer.predict(others, tested.features, DEFAULTS)
        scores.append(score_tracks(tested.truth, predicted))
    return pool(scores)


def _harweb_run(project_name: str, method: str, *options: str) -> Run:
    command = [sys.executable, "-m", "harweb", "run", "--project", project_name, "--method", method]
    command += ["--protocol", "user-dependent", "--json", *options]
    began, cpu_before, peak_bytes = time.perf_counter(), _children_cpu_seconds(), 0
    with tempfile.TemporaryFile() as output:
        process = psutil.Popen(command, stdout=output)
        while process.poll() is None:
            with suppress(psutil.Error):
                family = (process, *process.children(recursive=True))
                peak_bytes = max(peak_bytes, sum(one.memory_info().rss for one in family))
            time.sleep(0.1)
        seconds = time.perf_counter() - began
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command)
        output.seek(0)
        score = json.load(output)
    return Run(score, seconds, _children_cpu_seconds() - cpu_before, peak_bytes / 1e6)


def _children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
