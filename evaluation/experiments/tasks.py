"""An experiment on the job ledger: features per trial, fit and predict per fold, then scoring."""

from collections import defaultdict
from dataclasses import asdict, dataclass, replace
from functools import lru_cache
from typing import cast

from evaluation.experiments.failures import failing_only, note_failed_step
from evaluation.experiments.json_types import (
    ExperimentArguments,
    RunArguments,
    RunFeatureArguments,
    RunFoldArguments,
    StoredChoice,
    StoredVariant,
)
from evaluation.experiments.models import Experiment, ExperimentTrial, Run
from evaluation.experiments.services.snapshots import folds_of, open_stages, snapshots_of
from evaluation.recognition.parameters import Stage
from evaluation.recognition.running import nested
from evaluation.recognition.running.cache import digest
from evaluation.recognition.running.design import Design
from evaluation.recognition.running.findings import Findings, gather, gather_chosen
from evaluation.recognition.running.options import settings_up_to
from evaluation.recognition.running.protocols import Fold
from evaluation.recognition.running.stages import Stages
from evaluation.results.services.rescoring import as_recorded
from evaluation.results.services.storage import Outcome, save_result
from harweb.errors import InputError
from harweb.jobs.attempt import Attempt
from harweb.jobs.kinds import Step, Steps
from harweb.jobs.models import Job, State
from harweb.limits import GIB, Limit

CACHE_BYTES = Limit("HARWEB_MAX_CACHE_BYTES", 20 * GIB, "cached bytes a project")


@dataclass(frozen=True, eq=False)
class Work:
    experiment: Experiment
    runs: dict[int, Run]
    snapshots: list[ExperimentTrial]
    folds: list[Fold]
    stages: Stages

    def points(self) -> list[Run]:
        """Return the runs that have one setting, less those that have failed by now."""
        sound = self.experiment.runs.filter(error="").values_list("pk", flat=True)
        return [self.runs[pk] for pk in sound if not self.runs[pk].is_nested]

    def sharing(self, stage: Stage) -> list[list[Run]]:
        """Group the points for which this stage gives the same output."""
        alike = defaultdict(list)
        for run in self.points():
            alike[digest(settings_up_to(stage, self.stages.method, run.settings))].append(run)
        return list(alike.values())

    def served_by(self, step: Job) -> list[Run]:
        """Return the runs that cannot do without a step."""
        if "runs" in step.arguments:
            return [self.runs[pk] for pk in step.arguments["runs"]]
        run = self.runs[step.arguments["run"]]
        groups = self.sharing(Stage.FEATURES) if "trial" in step.arguments else []
        return next((group for group in groups if run in group), [run])


def _work(attempt: Attempt) -> Work:
    """Each step first looks for others that died, so that their points' other steps are spared."""
    root = attempt.job.root or attempt.job
    work = _load(root, root.created_at)
    for step in root.steps.filter(state=State.FAILED).order_by("pk") if len(work.runs) > 1 else ():
        note_failed_step(attempt, step, work.served_by(step))
    return work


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
        return replace(phases[attempt.phase](work), may_fail=len(work.runs) > 1)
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
    sound = work.experiment.runs.filter(error="").values_list("pk", flat=True)
    steps = [Step("experiment-score", "Scoring", RunArguments(run=pk)) for pk in sound]
    return Steps(steps, "Scoring", 1)


def extract_features(attempt: Attempt) -> None:
    work, arguments = _work(attempt), cast(RunFeatureArguments, attempt.arguments)
    asking = work.runs[arguments["run"]]
    if runs := next((each for each in work.sharing(Stage.FEATURES) if asking in each), None):
        with failing_only(attempt, runs):
            work.stages.features(asking.settings, arguments["trial"])


def run_fold(attempt: Attempt) -> None:
    """Fit once, and predict for each of the runs that share the model."""
    work, arguments = _work(attempt), cast(RunFoldArguments, attempt.arguments)
    runs = [run for run in work.points() if run.pk in arguments["runs"]]
    settings, fold = [run.settings for run in runs], work.folds[arguments["fold"]]
    for at, found in enumerate(work.stages.attempted(settings, fold)):
        if isinstance(found, Exception):
            with failing_only(attempt, [runs[at]]):
                raise found
        attempt.report((at + 1) / len(runs))
    if runs and work.stages.design.nested:
        nested.prepare(work.stages, settings, fold)


def score_run(attempt: Attempt) -> None:
    work, arguments = _work(attempt), cast(RunArguments, attempt.arguments)
    run = work.runs[arguments["run"]]
    with failing_only(attempt, [run]):
        if run.is_nested:
            chosen = [work.experiment.parameters | each["swept"] for each in _choose(attempt, run)]
            _save(attempt, run, gather_chosen(work.stages, chosen, work.folds))
        else:
            _save(attempt, run, gather(work.stages, run.settings, work.folds))


def _choose(attempt: Attempt, run: Run) -> list[StoredChoice]:
    """Choices are made once, since the result stays as it is when its stages are computed again."""
    work, row = _work(attempt), Run.objects.filter(pk=run.pk)
    if chosen := row.values_list("chosen", flat=True).get():
        return chosen
    points = work.points()
    for at, fold in enumerate(work.folds):
        attempt.report(at / len(work.folds))
        choice = nested.choose(work.stages, [point.settings for point in points], fold)
        chosen.append(StoredChoice(swept=points[choice.point].swept, macro_f1=choice.macro_f1))
    with attempt.committing():
        row.update(chosen=chosen)
    return chosen


def _save(attempt: Attempt, run: Run, findings: Findings) -> None:
    work = _work(attempt)
    experiment = work.experiment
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
                outcomes = as_recorded(experiment, variant, _outcomes(work, findings, name))
                save_result(experiment, outcomes, variant, experiment.created_by)


def _outcomes(work: Work, findings: Findings, variant: str) -> list[Outcome]:
    def outcome(at: int, snapshot: ExperimentTrial) -> Outcome:
        alignments = {s["id"]: [s["offset_us"], s["drift_ppm"]] for s in snapshot.streams}
        predicted = findings.track(at, variant)
        return Outcome(
            snapshot.trial_id, snapshot.revision_id, findings.truths[at], predicted, alignments
        )

    return [outcome(at, work.snapshots[at]) for at in findings.answers]
