"""The demo project: the simulated workshop, and three experiments on it to compare."""

from collections.abc import Callable

from annotations.activities.services import ensure_activities, main_tier, update_activity
from annotations.trials.models import Trial
from annotations.trials.services.building import create_trial
from evaluation.demo.workshop.activities import ACTIVITIES
from evaluation.demo.workshop.simulate import TRIALS, UNLABELLED_TRIAL, simulate, trial_name
from evaluation.experiments.models import Experiment
from evaluation.experiments.services.lifecycle import start_experiment
from evaluation.recognition.running.design import Design, Protocol
from harweb.accounts.models import User
from harweb.projects.models import Project

# Quickest first, since a project's jobs run in order.
_METHODS = ("two-mic", "sliding-fusion", "ensemble")
_DESCRIPTION = (
    "A simulated wood workshop, with a microphone and an accelerometer at the wrist and the upper "
    "arm. It is here to try harweb on; its scores are no evidence of any method's accuracy."
)
_LABELLED_NOTE = "Simulated, labels included."
_UNLABELLED_NOTE = "Simulated, and left unlabelled: try the timeline on it, or apply an experiment."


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
        name = f"{method} on the simulated workshop"
        if not Experiment.with_binned.filter(project=project, name=name).exists():
            design = Design(method, protocol=Protocol.USER_DEPENDENT, without=unlabelled)
            start_experiment(main_tier(project), design, user, name=name)
