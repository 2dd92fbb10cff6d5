"""The demo project: the simulated workshop, three experiments, a kept model and a new subject."""

from collections.abc import Callable
from dataclasses import replace
from itertools import permutations

from django.db import transaction

from annotations.activities.services import ensure_activities, main_tier, update_activity
from annotations.signals.recording import Recording
from annotations.trials.models import Trial
from annotations.trials.services.building import create_trial
from evaluation.arrivals.services.predicting import (
    current_model,
    predict_on_arrival,
    set_current_model,
)
from evaluation.demo.workshop.activities import ACTIVITIES
from evaluation.demo.workshop.simulate import TRIALS, UNLABELLED_TRIAL, simulate, trial_name
from evaluation.experiments.models import Experiment
from evaluation.experiments.services.lifecycle import start_experiment
from evaluation.recognition.running.design import Design, Protocol
from evaluation.results.models import Result
from evaluation.saved_models.models import SavedModel
from evaluation.saved_models.services.training import keep_result
from harweb.accounts.models import User
from harweb.jobs.ledger import start_job
from harweb.jobs.models import Job, State
from harweb.projects.models import Project

# Quickest first, since a project's jobs run in order.
_METHODS = ("two-mic", "sliding-fusion", "ensemble")
_DESCRIPTION = (
    "A simulated wood workshop, with a microphone and an accelerometer at the wrist and the upper "
    "arm. It is here to try harweb on; its scores are no evidence of any method's accuracy."
)
_LABELLED_NOTE = "Simulated, labels included."
_UNLABELLED_NOTE = "Simulated, and left unlabelled: try the timeline on it."
_MODEL_NAME = "workshop"
_NEW_SUBJECT = 6
_ARRIVED_NOTE = "Simulated, and added after the model was kept."
_SWAPPED_NOTE = f"{_ARRIVED_NOTE} Its wrist and upper-arm sensors are swapped on purpose."


def describe_workshop(project: Project) -> None:
    Project.objects.filter(pk=project.pk, description="").update(description=_DESCRIPTION)
    for name, activity in ensure_activities(main_tier(project), ACTIVITIES).items():
        if not activity.start_criterion:
            simulated = ACTIVITIES[name]
            update_activity(
                activity,
                None,
                colour=simulated.colour,
                hotkey=simulated.hotkey,
                start_criterion=simulated.starts,
                stop_criterion=simulated.stops,
                groups={"sound category": simulated.sound_group, "parent": simulated.parent},
            )


def load_trials(project: Project, report: Callable[[float, str], None]) -> None:
    """Add the trials that are not there yet. Each arrives whole or not at all."""
    present = {str(trial) for trial in Trial.with_binned.filter(project=project)}
    # The unlabelled one first, so that there is a timeline to try while the rest load.
    wanted = (UNLABELLED_TRIAL, *TRIALS)
    for done, numbers in enumerate(wanted):
        if trial_name(*numbers) in present:
            continue
        report(done / len(wanted), f"Simulating {trial_name(*numbers)}")
        recording, truth = simulate(*numbers)
        if numbers == UNLABELLED_TRIAL:
            create_trial(project, recording, notes=_UNLABELLED_NOTE)
        else:
            create_trial(project, recording, truth, notes=_LABELLED_NOTE)


def start_experiments(project: Project, user: User | None) -> None:
    """Queue those that are not there yet, all on the same folds."""
    unlabelled = [trial_name(*UNLABELLED_TRIAL)]
    for method in _METHODS:
        name = _experiment_name(method)
        if not Experiment.with_binned.filter(project=project, name=name).exists():
            design = Design(method, protocol=Protocol.USER_DEPENDENT, without=unlabelled)
            start_experiment(main_tier(project), design, user, name=name)


def _experiment_name(method: str) -> str:
    return f"{method} on the simulated workshop"


def go_on_after(job: Job) -> None:
    """Queue the demo's next part, once the experiment or the training before it is done."""
    project = job.project
    if job.state != State.DONE or not project or job.kind not in ("experiment", "saved-model"):
        return
    if not project.jobs.filter(kind="demo").exists():
        return
    if project.experiments.filter(job=job, name=_experiment_name(_METHODS[-1])).exists():
        start_job("demo-model", "Keeping the demo's model", project=project, user=job.started_by)
    elif project.saved_models.filter(job=job, name=_MODEL_NAME, version=1).exists():
        start_job("demo-arrival", "Adding a new subject", project=project, user=job.started_by)


def keep_model(project: Project, user: User) -> None:
    experiments = project.experiments.filter(name=_experiment_name(_METHODS[-1]))
    result = Result.objects.filter(experiment__in=experiments, variant="").first()
    if result and not SavedModel.with_binned.filter(project=project, name=_MODEL_NAME).exists():
        keep_result(result, _MODEL_NAME, user)


def add_new_subject(project: Project) -> None:
    """Make the kept model current, and let one sound trial and one faulty one arrive."""
    if not current_model(project):
        set_current_model(project, project.saved_models.filter(name=_MODEL_NAME).last(), None)
    present = {str(trial) for trial in Trial.with_binned.filter(project=project)}
    for number, is_swapped in ((1, False), (2, True)):
        if trial_name(_NEW_SUBJECT, number) not in present:
            recording, _ = simulate(_NEW_SUBJECT, number)
            recording = _swapped(recording) if is_swapped else recording
            trial = create_trial(
                project, recording, notes=_SWAPPED_NOTE if is_swapped else _ARRIVED_NOTE
            )
            with transaction.atomic():
                predict_on_arrival(trial, None)


def _swapped(recording: Recording) -> Recording:
    """Each stream keeps its name, and has the samples of the like sensor on the other limb."""
    streams = (
        replace(own, samples=other.samples)
        for own, other in permutations(recording.streams, 2)
        if own.kind == other.kind
    )
    return replace(recording, streams=tuple(streams))
