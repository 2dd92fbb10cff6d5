"""`ensemble` with its defaults through `harweb run`: accuracy, speed and memory on public data.

Each data set's first run starts with an empty cache, and its time includes starting the command and
storing the results. two-mics is a composite: real sounds and real arm motion, paired artificially.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from annotations.core.time import US_PER_S
from benchmarks.commands import Finished, data_folder, harweb, start_django
from benchmarks.harness import SHARED_DATA, Measurement
from benchmarks.trials import crop_and_reorder, labelled_trials
from evaluation.recognition.running.design import Design, Protocol, Split
from evaluation.recognition.running.direct import run_design
from evaluation.scoring import Score

if TYPE_CHECKING:
    from evaluation.experiments.models import Experiment

HELD_OUT = {
    "hapt": ("user04", "user08", "user12", "user16", "user20"),
    "sports": ("p4", "p8"),
    "pocket": ("s04", "s08", "s12"),
    "two-mics": ("s4",),
}
"""Every fourth subject by name. No choice in the method's design looked at them."""

MEASURES = {
    "accuracy": "accuracy",
    "macro_f1": "macro F1",
    "serious_error_level": "serious error level",
}


@dataclass(frozen=True)
class Case:
    data: str
    how: str
    options: tuple[str, ...] = ()
    at_least: tuple[str, float] | None = None
    most_serious: float | None = None


HAPT = Case("hapt", "5 folds of subjects", ("--folds", "5"), ("macro_f1", 90), 6)
CASES = (
    HAPT,
    Case("sports", "user-independent", at_least=("accuracy", 90)),
    Case("pocket", "4 folds of subjects", ("--folds", "4")),
    Case("two-mics", "user-independent", most_serious=12),
    Case("two-mics", "user-dependent", ("--protocol", "user-dependent"), most_serious=2),
)


def run() -> Iterator[Measurement]:
    present = [name for name in HELD_OUT if (SHARED_DATA / f"{name}.zip").exists()]
    with data_folder():
        start_django()
        for name in present:
            harweb("ingest", SHARED_DATA / f"{name}.zip", "--project", name)
        for case in (case for case in CASES if case.data in present):
            finished = _harweb_run(case)
            yield from _accuracy(case)
            if case is HAPT:
                yield from _speed(finished)
                yield _run_after_a_fix(finished)
        yield from (_reordered(name) for name in ("hapt", "sports") if name in present)


def _harweb_run(case: Case) -> Finished:
    return harweb("run", "--project", case.data, "--method", "ensemble", "--json", *case.options)


def _last_experiment() -> "Experiment":
    from evaluation.experiments.models import Experiment

    return Experiment.objects.latest("pk")


def _percent(score: Score, measure: str) -> float:
    return 100 * float(getattr(score, measure))


def _accuracy(case: Case) -> Iterator[Measurement]:
    from evaluation.results.services.storage import load_score

    score = load_score(_last_experiment().results.get())
    is_held = [trial.split("/")[0] in HELD_OUT[case.data] for trial in score.trials]
    held, tuned = (
        score.select(trials=[at for at, each in enumerate(is_held) if each == side])
        for side in (True, False)
    )
    floors = dict([case.at_least] if case.at_least else [])
    for measure, title in MEASURES.items():
        yield Measurement(
            f"{case.data}, {case.how}: {title}",
            _percent(score, measure),
            "%",
            at_least=floors.get(measure),
            at_most=case.most_serious if measure == "serious_error_level" else None,
            beside=f"held-out subjects {_percent(held, measure):.1f}%, "
            f"the others {_percent(tuned, measure):.1f}%",
        )


def _speed(finished: Finished) -> Iterator[Measurement]:
    recorded_s = finished.json["duration"]
    yield Measurement(
        "hapt: the whole run, training included",
        recorded_s / finished.seconds,
        "× real time",
        at_least=100,
        beside=f"{finished.seconds:.0f} s ({finished.cpu_seconds:.0f} s of CPU) for "
        f"{recorded_s:,.2f} s scored",
    )
    yield Measurement(
        "hapt: peak memory of a worker",
        finished.largest_mb,
        "MB",
        at_most=2000,
        beside=f"all processes: {finished.peak_mb:,.0f} MB",
    )
    timings = _last_experiment().runs.get().timings
    ms_per_s = {each["stage"]: each["ms_per_s"] for each in timings if not each["step"]}
    yield Measurement(
        "hapt: a trained model, from samples to labels on one core",
        1000 / (ms_per_s["features"] + ms_per_s["prediction"]),
        "× real time",
        at_least=1000,
        beside=f"with features cached: {1000 / ms_per_s['prediction']:,.0f}×",
    )


def _run_after_a_fix(first: Finished) -> Measurement:
    """Move one label's end, and count the feature tables that the next run writes."""
    from annotations.tracks.services.revisions import Edit, apply_edit, as_new, labels_at
    from annotations.trials.services.loading import truth_tracks
    from evaluation.experiments.services.snapshots import stage_cache

    experiment = _last_experiment()

    def tables() -> set[tuple[str, int]]:
        files = stage_cache(experiment.project_id).folder.glob("features-*/index.json")
        return {(str(file), file.stat().st_mtime_ns) for file in files}

    if not (before := tables()):
        raise RuntimeError("The cache holds no features where they were expected.")
    track = truth_tracks(experiment.tier).earliest("pk")
    label = labels_at(track).earliest("start_us")
    apply_edit(track, Edit([as_new(label, end_us=label.end_us - US_PER_S)], [label.uid]), None)
    again = _harweb_run(HAPT)
    return Measurement(
        "hapt: features computed again after a label fix",
        len(tables() - before),
        f"of {len(before)} trials",
        at_most=0,
        beside=f"{again.seconds:.0f} s against {first.seconds:.0f} s; the models are trained anew",
    )


def _reordered(data: str) -> Measurement:
    """Whether smoothing still pays when the tested events lose their lengths and their order."""
    trials = [
        crop_and_reorder(*trial, seed) if trial[0].subject in HELD_OUT[data] else trial
        for seed, trial in enumerate(labelled_trials(data))
    ]
    split = Split(test=HELD_OUT[data])
    design = Design(protocol=Protocol.FIXED, splits=[split], sweep={"smoothing": [1, 0]})
    runs = run_design(design, trials)
    smoothed, raw = (_percent(each.score(), "serious_error_level") for each in runs)
    return Measurement(
        f"{data}, held-out subjects' events cropped and reordered: serious error level",
        smoothed,
        "%",
        at_most=raw,
        beside=f"with no smoothing: {raw:.1f}%",
    )
