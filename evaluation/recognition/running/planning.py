"""All that can be found wrong with an experiment before any sample is read."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from annotations.core.spans import Spans
from annotations.labels.track import Track
from annotations.signals.recording import Recording
from annotations.trial_selection import listing
from evaluation.recognition.method import Groups
from evaluation.recognition.parameters import Settings, Value
from evaluation.recognition.registry import get_method
from evaluation.recognition.running.blocks import tested_part, trained_part
from evaluation.recognition.running.cautions import shared_samples, unlike_sensors
from evaluation.recognition.running.classes import ClassMapping, classes_in
from evaluation.recognition.running.cropping import cropped
from evaluation.recognition.running.design import Design, point_name
from evaluation.recognition.running.options import only_sensors, sensor_selection
from evaluation.recognition.running.protocols import (
    Candidate,
    Fold,
    chosen_trials,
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
    sampled: Spans | None = None
    """The time in which it has samples; by default all."""
    digests: Mapping[str, str] = field(default_factory=dict)
    """A hash of each stream's samples, by the stream's name."""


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
    offers = [
        each if each.sampled is None else replace(each, truth=cropped(each.truth, each.sampled))
        for each in offers
    ]
    candidates = [
        Candidate(o.recording.name, o.recording.subject, _is_labelled(o), o.attributes, o.truth)
        for o in offers
    ]
    plan = ExperimentPlan(settings, points, make_folds(candidates, design), [])
    used = set(plan.used)
    left = [offers[at].recording.name for at in chosen_trials(candidates, design) if at not in used]
    if left and not design.splits:
        plan.warnings.append(f"Left out, for lack of labels or of samples: {listing(left)}.")
    for target in dict.fromkeys(str((settings | point)["target"]) for point in points):
        classes.check(activities, target)
        truths = {at: classes.apply(offers[at].truth, target) for at in used}
        plan.warnings.extend(_check_classes(plan.folds, truths, candidates, design))
    return _check_sensors(plan, design, offers)


def _check_sensors(plan: ExperimentPlan, design: Design, offers: Sequence[Offer]) -> ExperimentPlan:
    """Leave out the points of a sweep that the method refuses, unless it refuses them all."""
    method, recordings = get_method(design.method), {at: offers[at].recording for at in plan.used}
    digests = [offer.digests for offer in offers]
    worn: dict[str, dict[int, Recording]] = {}
    points, refusals, seen, warnings = [], [], {}, []
    for point in plan.points:
        run = {**plan.settings, **point}
        if (selection := sensor_selection(run)) not in worn:
            require_sensors(list(recordings.values()), selection)
            worn[selection] = {at: only_sensors(each, selection) for at, each in recordings.items()}
            warnings += shared_samples(plan.folds, worn[selection], digests)
        try:
            method.check(list(worn[selection].values()), run)
        except InputError as refusal:
            refusals.append(refusal)
            warnings.append(f"The point {point_name(point)} is left out. {refusal}")
            continue
        points.append(point)
        seen[selection, run["sample_rate_hz"]] = list(worn[selection].values())
    if not points:
        raise refusals[0]
    for (_, rate_hz), trials in seen.items():
        warnings += unlike_sensors(trials, rate_hz)
    return replace(plan, points=points, warnings=[*dict.fromkeys(warnings), *plan.warnings])


def _is_labelled(offer: Offer) -> bool:
    return bool(len(offer.truth.known) and offer.recording.streams)


def _check_classes(
    folds: Sequence[Fold], truths: Mapping[int, Track], trials: Sequence[Candidate], design: Design
) -> list[str]:
    whole = {at: classes_in(truth) for at, truth in truths.items()}
    unlearnt: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for fold in folds:
        learnt, present = set[str]().union(*(whole[at] for at in fold.train)), whole
        if fold.blocks:
            [at] = fold.test
            learnt = classes_in(trained_part(truths[at], fold.blocks, design.margin_s))
            present = {at: classes_in(tested_part(truths[at], fold.blocks))}
        if not learnt:
            where = " outside one of its blocks" if fold.blocks else ""
            raise InputError(
                f"{listing(trials[at].name for at in fold.train)}: no labels are left to learn "
                f"from{where}. Label an activity there, drop fewer classes, or choose other trials."
            )
        for at in fold.test:
            if design.isolated and not trials[at].labelled:
                raise InputError(
                    f"Isolated runs classify the truth's own events, and {trials[at].name} has "
                    "none. Label it first, or let the method find the events."
                )
            place = f"a block of {trials[at].name}" if fold.blocks else trials[at].name
            for name in present[at] - learnt:
                unlearnt[name][place] = None
    return [
        f"{name} is absent from the training trials for {listing(tested)}, "
        "so it cannot be recognised there."
        for name, tested in sorted(unlearnt.items())
    ]
