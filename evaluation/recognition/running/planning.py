"""All that can be found wrong with an experiment before any sample is read."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from annotations.labels.track import Track
from annotations.signals.recording import Recording
from evaluation.recognition.method import Groups
from evaluation.recognition.parameters import Settings, Value
from evaluation.recognition.registry import get_method
from evaluation.recognition.running.classes import ClassMapping, classes_in
from evaluation.recognition.running.design import Design
from evaluation.recognition.running.options import only_sensors, sensor_selection
from evaluation.recognition.running.protocols import (
    Candidate,
    Fold,
    chosen_trials,
    listing,
    make_folds,
)
from evaluation.recognition.sensors import require_sensors
from harweb.errors import InputError


@dataclass(frozen=True, eq=False)
class Offer:
    """A trial that an experiment may use. The recording's samples are never looked at."""

    recording: Recording
    truth: Track
    attributes: Mapping[str, object] = field(default_factory=dict)


@dataclass(frozen=True)
class ExperimentPlan:
    settings: Settings
    points: list[dict[str, Value]]
    folds: list[Fold]
    warnings: list[str]

    @property
    def used(self) -> list[int]:
        return sorted({at for fold in self.folds for at in (*fold.train, *fold.test)})


def make_plan(
    design: Design, offers: Sequence[Offer], activities: Collection[str], groups: Groups
) -> ExperimentPlan:
    """Raise InputError with the way out, or return the folds and what to warn of."""
    settings, points = design.settings(), design.points()
    if not offers:
        raise InputError("There are no trials yet, and so no labels. Upload some recordings first.")
    classes = ClassMapping(design.drop, design.merge, groups)
    candidates = [
        Candidate(o.recording.name, o.recording.subject, _is_labelled(o), o.attributes)
        for o in offers
    ]
    plan = ExperimentPlan(settings, points, make_folds(candidates, design), [])
    used = set(plan.used)
    left = [offers[at].recording.name for at in chosen_trials(candidates, design) if at not in used]
    if left and not design.splits:
        plan.warnings.append(f"Left out, for lack of labels or of samples: {listing(left)}.")

    runs: list[Settings] = [settings | point for point in points]
    for target in dict.fromkeys(run["target"] for run in runs):
        classes.check(activities, target)
        present = {at: classes_in(classes.apply(offers[at].truth, target)) for at in used}
        plan.warnings.extend(_check_classes(plan.folds, present, candidates, design.isolated))
    method, recordings = get_method(design.method), [offers[at].recording for at in plan.used]
    worn = {}
    for run in runs:
        if (selection := sensor_selection(run)) not in worn:
            require_sensors(recordings, selection)
            worn[selection] = [only_sensors(each, selection) for each in recordings]
        method.check(worn[selection], run)
    return plan


def _is_labelled(offer: Offer) -> bool:
    return bool(len(offer.truth.known) and offer.recording.streams)


def _check_classes(
    folds: Sequence[Fold],
    present: Mapping[int, set[str]],
    trials: Sequence[Candidate],
    isolated: bool,
) -> list[str]:
    unlearnt: defaultdict[str, list[str]] = defaultdict(list)
    for fold in folds:
        learnt = set[str]().union(*(present[at] for at in fold.train))
        if not learnt:
            raise InputError(
                f"{listing(trials[at].name for at in fold.train)}: no labels are left to learn "
                "from. Label an activity there, drop fewer classes, or choose other trials."
            )
        for at in fold.test:
            if isolated and not trials[at].labelled:
                raise InputError(
                    f"Isolated runs classify the truth's own events, and {trials[at].name} has "
                    "none. Label it first, or let the method find the events."
                )
            for name in present[at] - learnt:
                unlearnt[name].append(trials[at].name)
    return [
        f"{name} is absent from the training trials for {listing(tested)}, "
        "so it cannot be recognised there."
        for name, tested in sorted(unlearnt.items())
    ]
