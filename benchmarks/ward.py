"""Ward's recognisers through `harweb run`: accuracy on a composite, and speed on the demo.

The composite pairs real sounds (ESC-10) with real arm motion (UCI 256) artificially. Every timed
run starts with an empty cache, and its time includes starting the command and storing results.
"""

import shutil
from collections.abc import Iterator

from benchmarks import ward_peer
from benchmarks.commands import Finished, data_folder, harweb, start_django
from benchmarks.harness import SHARED_DATA, Measurement, timed
from evaluation.recognition.method import Example, Features
from evaluation.recognition.methods.ward.roc import AREAS_TITLE
from evaluation.recognition.methods.ward.two_mic import TwoMic
from evaluation.recognition.outputs import Log
from evaluation.recognition.parameters import resolve
from evaluation.scoring import Score, pool, score_tracks

DEFAULTS = resolve(TwoMic.parameters, {})
NINE_THRESHOLDS = "threshold=0,0.1,0.3,0.5,1,1.5,2,3,5"


def run() -> Iterator[Measurement]:
    with data_folder():
        start_django()
        if (SHARED_DATA / "two-mics.zip").exists():
            yield from _accuracy()
        yield from _speed()


def _accuracy() -> Iterator[Measurement]:
    from evaluation.experiments.models import Run
    from evaluation.results.models import Result

    harweb("ingest", SHARED_DATA / "two-mics.zip", "--project", "composite")
    comp = _run("composite", "two-mic").json
    areas = next(each for each in Run.objects.get().pictures if each["title"] == AREAS_TITLE)
    overall = areas["rows"][0][-1]
    by_sound = 100 * (Result.objects.get(variant="sound").serious_error_level or 0)
    yield Measurement("Intensity analysis on the composite: ROC area", overall, at_least=0.9)
    yield Measurement("`two-mic`, `comp`: accuracy", 100 * comp["accuracy"], "%", at_least=84)
    yield Measurement(
        "`two-mic`, `comp`: serious error level",
        100 * comp["serious_error_level"],
        "%",
        at_most=min(9, by_sound),
        beside=f"`sound` alone: {by_sound:.1f}%",
    )
    for method in ("sliding-fusion", "low-power"):
        score = _run("composite", method).json
        yield Measurement(
            f"`{method}`: serious error level",
            100 * score["serious_error_level"],
            "%",
            at_most=9,
            beside=f"accuracy {score['accuracy']:.1%}",
        )


def _speed() -> Iterator[Measurement]:
    from annotations.services.erasure import project_cache
    from evaluation.demo.services import load_trials
    from harweb.projects.services import project_named

    project = project_named("workshop", create=True)
    load_trials(project, lambda share, message: None)
    once = _run("workshop", "two-mic")
    shutil.rmtree(project_cache(project.pk))
    sweep = _run("workshop", "two-mic", "--sweep", NINE_THRESHOLDS)
    peer_score, peer_seconds = timed(_peer_run)

    yield Measurement(
        "`two-mic` on the demo's 20 simulated trials, against scikit-learn and hmmlearn",
        peer_seconds / once.seconds,
        "× faster",
        at_least=5,
        beside=f"{once.seconds:.1f} s ({once.cpu_seconds:.1f} s of CPU) for six fusions, against "
        f"{peer_seconds:.0f} s for one; accuracy {once.json['accuracy']:.1%} and "
        f"{peer_score.accuracy:.1%}",
    )
    yield Measurement("Its peak memory, all processes", once.peak_mb, "MB", at_most=2000)
    yield Measurement(
        "A sweep of nine thresholds",
        sweep.seconds / once.seconds,
        "× one run",
        at_most=2,
        beside=f"{sweep.seconds:.1f} s ({sweep.cpu_seconds:.1f} s of CPU) against "
        f"{once.seconds:.1f} s",
    )


def _examples(project_name: str) -> list[Example]:
    from annotations.activities.services import main_tier
    from annotations.trials.services.loading import load_tracks, open_recording, truth_tracks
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


def _run(project_name: str, method: str, *options: str) -> Finished:
    chosen = ("--project", project_name, "--method", method, "--protocol", "user-dependent")
    return harweb("run", *chosen, *options, "--json")
