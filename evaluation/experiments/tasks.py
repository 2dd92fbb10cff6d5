"""An experiment on the job ledger: features per trial, fit and predict per fold, then scoring."""

from collections import defaultdict
from dataclasses import asdict, dataclass
from functools import lru_cache
from typing import cast

from evaluation.experiments.json_types import (
    ExperimentArguments,
    RunArguments,
    RunFeatureArguments,
    RunFoldArguments,
    StoredVariant,
)
from evaluation.experiments.models import Experiment, ExperimentTrial, Run
from evaluation.experiments.services.snapshots import folds_of, open_stages, snapshots_of
from evaluation.recognition.parameters import Stage
from evaluation.recognition.running.cache import digest
from evaluation.recognition.running.design import Design
from evaluation.recognition.running.findings import Findings, gather
from evaluation.recognition.running.options import settings_up_to
from evaluation.recognition.running.protocols import Fold
from evaluation.recognition.running.stages import Stages
from evaluation.results.services.storage import Outcome, save_result
from harweb.errors import InputError
from harweb.jobs.attempt import Attempt
from harweb.jobs.kinds import Step, Steps
from harweb.jobs.models import Job
from harweb.limits import GIB, Limit

CACHE_BYTES = Limit("HARWEB_MAX_CACHE_BYTES", 20 * GIB, "cached bytes a project")


@dataclass(frozen=True, eq=False)
class Work:
    experiment: Experiment
    runs: dict[int, Run]
    snapshots: list[ExperimentTrial]
    folds: list[Fold]
    stages: Stages

    def sharing(self, stage: Stage) -> list[list[Run]]:
        """Group the runs for which this stage gives the same output."""
        alike = defaultdict(list)
        for run in self.runs.values():
            alike[digest(settings_up_to(stage, self.stages.method, run.settings))].append(run)
        return list(alike.values())


def _work(attempt: Attempt) -> Work:
    root = attempt.job.root or attempt.job
    return _load(root, root.created_at)


@lru_cache(maxsize=1)
def _load(job: Job, _started_at: object) -> Work:
    """A snapshot never changes, so a worker reads it once for all its steps of a job."""
    arguments = cast(ExperimentArguments, job.arguments)
    experiment = Experiment.with_binned.filter(pk=arguments["experiment"]).first()
    if experiment is None:
        raise InputError("The experiment was deleted.")
    # A later harweb may know parameters that the experiment never had.
    experiment.parameters = Design(experiment.method).settings() | experiment.parameters
    snapshots, runs = (
        snapshots_of(experiment),
        {run.pk: run for run in experiment.runs.defer("pictures")},
    )
    return Work(
        experiment,
        runs,
        snapshots,
        folds_of(experiment, snapshots),
        open_stages(experiment, snapshots),
    )


def conduct(attempt: Attempt) -> Steps | None:
    work = _work(attempt)
    phases = (_feature_steps, _fold_steps, _scoring_steps)
    if attempt.phase < len(phases):
        return phases[attempt.phase](work)
    work.stages.cache.trim(CACHE_BYTES.value)
    return None


def _feature_steps(work: Work) -> Steps:
    stages = work.stages
    steps = [
        Step(
            "experiment-features",
            f"Features of {source.name}",
            RunFeatureArguments(run=run.pk, trial=at),
        )
        for run, *_ in work.sharing(Stage.FEATURES)
        for at, source in enumerate(stages.sources)
        if not stages.cache.has(stages.features_key(run.settings, at))
    ]
    return Steps(steps, "Computing features", 0.3)


def _fold_steps(work: Work) -> Steps:
    steps = [
        Step(
            "experiment-fold",
            _fold_title(at, runs),
            RunFoldArguments(runs=[run.pk for run in runs], fold=at),
        )
        for runs in work.sharing(Stage.FIT)
        for at in range(len(work.folds))
    ]
    return Steps(steps, "Training and testing", 0.95)


def _fold_title(at: int, runs: list[Run]) -> str:
    """A failure is told under this title, so it names the point of a sweep where it can."""
    return f"Fold {at + 1}" + (f" of {runs[0].name}" if len(runs) == 1 and runs[0].name else "")


def _scoring_steps(work: Work) -> Steps:
    return Steps(
        [Step("experiment-score", "Scoring", RunArguments(run=pk)) for pk in work.runs],
        "Scoring",
        1,
    )


def extract_features(attempt: Attempt) -> None:
    work, arguments = _work(attempt), cast(RunFeatureArguments, attempt.arguments)
    work.stages.features(work.runs[arguments["run"]].settings, arguments["trial"])


def run_fold(attempt: Attempt) -> None:
    """Fit once, and predict for each of the runs that share the model."""
    work, arguments = _work(attempt), cast(RunFoldArguments, attempt.arguments)
    runs = [work.runs[pk].settings for pk in arguments["runs"]]
    tested = work.stages.tested_under(runs, work.folds[arguments["fold"]])
    for done, _ in enumerate(tested, start=1):
        attempt.report(done / len(runs))


def score_run(attempt: Attempt) -> None:
    work, arguments = _work(attempt), cast(RunArguments, attempt.arguments)
    experiment, run = work.experiment, work.runs[arguments["run"]]
    findings = gather(work.stages, run.settings, work.folds)
    variants = {findings.headline: run.name} | {
        name: f"{run.name}: {name}" if run.name else name
        for name in findings.variants
        if name != findings.headline
    }
    described = {
        "variants": [
            StoredVariant(name=name, result=variants[name])
            for name in dict.fromkeys([*findings.variants, findings.headline])
        ],
        "pictures": [asdict(picture) for picture in findings.pictures],
        "timings": [asdict(timing) for timing in findings.timings],
        "warnings": findings.warnings,
    }
    places = {work.snapshots[at].trial_id: answer.key for at, answer in findings.answers.items()}
    with attempt.committing():
        row = Run.objects.filter(pk=run.pk)
        row.update(predictions=places)
        row.filter(variants=[]).update(**described)
    # The main result goes last, so that a run which has it is whole. One short transaction each
    # leaves the database free for those who are labelling.
    for name, variant in reversed(variants.items()):
        with attempt.committing():
            if not experiment.results.filter(variant=variant).exists():
                outcomes = _outcomes(work, findings, name)
                save_result(experiment, outcomes, variant, experiment.created_by)


def _outcomes(work: Work, findings: Findings, variant: str) -> list[Outcome]:
    def outcome(at: int, snapshot: ExperimentTrial) -> Outcome:
        alignments = {s["id"]: [s["offset_us"], s["drift_ppm"]] for s in snapshot.streams}
        predicted = findings.track(at, variant)
        return Outcome(
            snapshot.trial_id, snapshot.revision_id, findings.truths[at], predicted, alignments
        )

    return [outcome(at, work.snapshots[at]) for at in findings.answers]
