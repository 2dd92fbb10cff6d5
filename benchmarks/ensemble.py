"""`ensemble` with its defaults through `harweb run`: accuracy, speed and memory on public data.

Each data set's first run starts with an empty cache, and its time includes starting the command and
storing the results. Beside it stands a random forest on sliding windows, sized to each set's
events. two-mics is a composite: real sounds and real arm motion, paired artificially.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from annotations.core.time import US_PER_S
from benchmarks.commands import Finished, data_folder, harweb, start_django
from benchmarks.harness import SHARED_DATA, Measurement
from benchmarks.trials import crop_and_reorder, labelled_trials
from evaluation.recognition.parameters import AUTO
from evaluation.recognition.running.design import Design, Protocol, Split
from evaluation.recognition.running.direct import run_design
from evaluation.scoring import Score

if TYPE_CHECKING:
    from evaluation.experiments.models import Experiment

REORDERED = {"hapt": ("user04", "user08", "user12", "user16", "user20"), "sports": ("p4", "p8")}
"""The subjects whose events are cropped and reordered: every fourth by name."""


@dataclass(frozen=True)
class Case:
    data: str
    folds: int | None
    least_f1: float
    forest_s: tuple[float, float]
    """The forest's window and step."""
    least_accuracy: float | None = None
    most_serious: float | None = None
    protocol: str = Protocol.USER_INDEPENDENT

    @property
    def title(self) -> str:
        return f"{self.data}, " + (
            f"{self.folds} folds of subjects" if self.folds else self.protocol
        )


HAPT = Case("hapt", 5, 92.5, (2.5, 1), most_serious=4.7)
CASES = (
    Case("up-and-go", 4, 92, (1, 0.2)),
    Case("gait", 5, 93, (0.3, 0.1)),
    Case("stereotypy", None, 76, (2, 0.5)),
    Case("emg", 4, 36, (1, 0.5)),
    HAPT,
    Case("sports", None, 92, (5, 1), least_accuracy=92),
    Case("pocket", 4, 94.1, (5, 1), least_accuracy=94.1),
    Case("two-mics", None, 96, (2, 0.5), most_serious=12),
    Case("two-mics", None, 96, (2, 0.5), most_serious=2, protocol=Protocol.USER_DEPENDENT),
)


def run() -> Iterator[Measurement]:
    cases = [case for case in CASES if (SHARED_DATA / f"{case.data}.zip").exists()]
    present = dict.fromkeys(case.data for case in cases)
    with data_folder():
        start_django()
        for name in present:
            harweb("ingest", SHARED_DATA / f"{name}.zip", "--project", name)
        for case in cases:
            finished = _harweb_run(case)
            yield from _accuracy(case, _last_score(), _forest(case))
            if case is HAPT:
                yield from _speed(finished)
                yield _run_after_a_fix(finished)
        yield from (_reordered(name) for name in REORDERED if name in present)


def _harweb_run(case: Case) -> Finished:
    how = ("--folds", str(case.folds)) if case.folds else ("--protocol", case.protocol)
    return harweb("run", "--project", case.data, "--method", "ensemble", "--json", *how)


def _forest(case: Case) -> Score:
    window_s, step_s = case.forest_s
    parameters = {"classifier": "forest", "trees": 40, "window_s": window_s, "step_s": step_s}
    design = Design("windows", parameters, protocol=case.protocol, folds=case.folds)
    return run_design(design, labelled_trials(case.data))[0].score()


def _last_experiment() -> "Experiment":
    from evaluation.experiments.models import Experiment

    return Experiment.objects.latest("pk")


def _last_score() -> Score:
    from evaluation.results.services.storage import load_score

    return load_score(_last_experiment().results.get())


def _percent(score: Score, measure: str) -> float:
    return 100 * float(getattr(score, measure))


def _accuracy(case: Case, ours: Score, forest: Score) -> Iterator[Measurement]:
    for measure, title, at_least, at_most in (
        ("macro_f1", "macro F1", case.least_f1, None),
        ("accuracy", "accuracy", case.least_accuracy, None),
        ("serious_error_level", "serious error level", None, case.most_serious),
    ):
        beside = f"a forest on {case.forest_s[0]:g} s windows: {_percent(forest, measure):.1f}%"
        value = _percent(ours, measure)
        yield Measurement(f"{case.title}: {title}", value, "%", at_least, at_most, beside)
    lead = _percent(ours, "macro_f1") - _percent(forest, "macro_f1")
    yield Measurement(f"{case.title}: lead over the forest in macro F1", lead, "points", at_least=0)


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
        at_least=2000,
        beside=f"with features cached: {1000 / ms_per_s['prediction']:,.0f}×",
    )


def _run_after_a_fix(first: Finished) -> Measurement:
    """Move one label's end, and count the feature tables that the next run writes."""
    from annotations.tracks.services.edits import Edit, as_new
    from annotations.tracks.services.revisions import apply_edit, labels_at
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
        crop_and_reorder(*trial, seed) if trial[0].subject in REORDERED[data] else trial
        for seed, trial in enumerate(labelled_trials(data))
    ]
    split = Split(test=REORDERED[data])
    design = Design(protocol=Protocol.FIXED, splits=[split], sweep={"smoothing": [AUTO, 0]})
    runs = run_design(design, trials)
    smoothed, raw = (_percent(each.score(), "serious_error_level") for each in runs)
    return Measurement(
        f"{data}, some subjects' events cropped and reordered: serious error level",
        smoothed,
        "%",
        at_most=raw,
        beside=f"with no smoothing: {raw:.1f}%",
    )
