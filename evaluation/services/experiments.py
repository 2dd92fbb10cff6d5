"""Checking, starting and finding experiments."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace

from django.db import transaction
from django.db.models import QuerySet

from annotations.labels.track import Track
from annotations.models import Revision, Tier, Trial
from annotations.services.activities import groups_of
from annotations.services.loading import load_track, load_tracks, truth_tracks
from annotations.services.tracks import blind_trial_ids, refuse_if_blind
from evaluation.models import Experiment, ExperimentTrial, Run
from evaluation.recognition.registry import get_method
from evaluation.recognition.running.cache import versions_of
from evaluation.recognition.running.design import Design, Protocol, Split, point_name
from evaluation.recognition.running.planning import Offer, Plan, make_plan
from evaluation.services.pins import (
    classes_of,
    design_of,
    no_labels,
    outline_of,
    pin_streams,
    todays_names,
)
from harweb.accounts.models import User
from harweb.errors import ConflictError, InputError
from harweb.jobs import ledger
from harweb.jobs.models import Job
from harweb.projects.access import fetch
from harweb.projects.news import record
from harweb.projects.roles import Role

_CHOICES = ("folds", "splits", "trials", "without", "drop", "merge")
_LONGEST_NAME = 200
_LONGEST_POINT_NAME = 150


@dataclass(frozen=True)
class AsOf:
    """What to use in place of today's, to repeat a recorded run. Both are by SUBJECT/TRIAL."""

    revisions: Mapping[str, int] = field(default_factory=dict)
    """The number of the ground truth's revision; 0 for none."""
    alignments: Mapping[str, Mapping[str, Sequence[float]]] = field(default_factory=dict)
    """`[offset_us, drift_ppm]` by the stream's name."""


@dataclass(frozen=True)
class Checked:
    plan: Plan
    trials: list[Trial]
    """The plan's folds give positions in this."""
    revisions: dict[int, int]
    """The id of each labelled trial's revision, by the trial's id."""


def check_experiment(tier: Tier, design: Design, as_of: AsOf | None = None) -> Checked:
    """Raise InputError for all that can be known to fail, so that it is never queued."""
    as_of = as_of or AsOf()
    trials = list(tier.project.trials.select_related("subject").prefetch_related("streams"))
    for trial in trials:
        for stream in trial.streams.all():
            if alignment := as_of.alignments.get(str(trial), {}).get(stream.name):
                stream.offset_us, stream.drift_ppm = int(alignment[0]), float(alignment[1])
    truths, revisions = _ground_truths(tier, as_of.revisions)
    offers = [
        Offer(outline_of(t), truths.get(t.pk, no_labels(t.duration_us)), t.subject.attributes)
        for t in trials
    ]
    activities = list(tier.activities.values_list("name", flat=True))
    return Checked(make_plan(design, offers, activities, groups_of(tier)), trials, revisions)


def _ground_truths(
    tier: Tier, numbers: Mapping[str, int]
) -> tuple[dict[int, Track], dict[int, int]]:
    truths, wanted = {}, set()
    for track, labels in load_tracks(truth_tracks(tier)):
        number = numbers.get(str(track.trial), track.head)
        if not 0 <= number <= track.head:
            raise InputError(
                f"The ground truth of {track.trial} has no revision {number}. "
                "Run it on today's labels instead."
            )
        truths[track.trial_id] = labels if number == track.head else load_track(track, number)
        wanted.add((track.trial_id, number))
    made = Revision.objects.filter(
        track__tier=tier, track__is_truth=True, number__in={number for _, number in wanted}
    )
    rows = made.values_list("track__trial", "number", "pk")
    return truths, {trial: pk for trial, number, pk in rows if (trial, number) in wanted}


def start_experiment(
    tier: Tier,
    design: Design,
    user: User | None = None,
    *,
    name: str = "",
    notes: str = "",
    as_of: AsOf | None = None,
    applied_from: Experiment | None = None,
    local: bool = False,
) -> Experiment:
    """Pin the labels, names, alignments and versions, and queue the job."""
    checked = check_experiment(tier, design, as_of)
    plan, trials = checked.plan, checked.trials
    experiment = Experiment(
        project=tier.project,
        tier=tier,
        name=(name.strip() or _default_name(design))[:_LONGEST_NAME],
        notes=notes,
        method=design.method,
        parameters=plan.settings,
        sweep=design.swept_values(),
        protocol=design.protocol,
        isolated=design.isolated,
        seed=design.seed,
        choices={key: value for key, value in asdict(design).items() if key in _CHOICES},
        folds=[
            {side: [trials[at].pk for at in places] for side, places in vars(fold).items()}
            for fold in plan.folds
        ],
        activities=list(tier.activities.values("id", "name", "groups")),
        versions=versions_of(type(get_method(design.method))),
        warnings=plan.warnings,
        applied_from=applied_from,
        created_by=user,
    )
    with transaction.atomic():
        experiment.save()
        ExperimentTrial.objects.bulk_create(
            ExperimentTrial(
                experiment=experiment,
                trial=trial,
                revision_id=checked.revisions.get(trial.pk),
                duration_us=trial.duration_us,
                streams=pin_streams(trial),
            )
            for trial in (trials[at] for at in plan.used)
        )
        Run.objects.bulk_create(
            Run(experiment=experiment, swept=point, name=_run_name(point, number))
            for number, point in enumerate(plan.points, start=1)
        )
        _queue(experiment, user, local)
        record(tier.project, user, f"started the experiment {experiment}", experiment)
    return experiment


def _default_name(design: Design) -> str:
    defaults = Design(design.method).settings()
    changed = {
        name: value
        for name, value in design.settings().items()
        if value != defaults[name] and name not in design.sweep
    }
    parts = (
        design.method,
        point_name(changed),
        "fixed split" if design.protocol == Protocol.FIXED else design.protocol,
        f"{design.folds} folds" if design.folds else "",
        "isolated" if design.isolated else "",
        f"sweep of {' and '.join(design.sweep)}" if design.sweep else "",
    )
    return ", ".join(filter(None, parts))


def _run_name(point: Mapping[str, object], number: int) -> str:
    name = point_name(point)
    return name if len(name) <= _LONGEST_POINT_NAME else f"{name[:_LONGEST_POINT_NAME]}… {number}"


def _queue(experiment: Experiment, user: User | None, local: bool = False) -> Job:
    experiment.job = job = ledger.start_job(
        "experiment",
        f"The experiment {experiment}",
        {"experiment": experiment.pk},
        project=experiment.project,
        user=user,
        link=experiment.get_absolute_url(),
        about=experiment,
        local=local,
    )
    experiment.save(update_fields=["job"])
    return job


@transaction.atomic
def resume_experiment(experiment: Experiment, user: User) -> Job:
    """Do, on the pinned inputs, what a failure left undone or the cache has lost. Results stay."""
    experiment = Experiment.objects.select_for_update().get(pk=experiment.pk)
    if experiment.job and experiment.job.is_unfinished:
        return experiment.job
    used = {pk for fold in experiment.folds for side in fold.values() for pk in side}
    if not used or experiment.trials.count() < len(used):
        raise ConflictError(
            "This experiment cannot be repeated as it was: its predictions were imported, or "
            "some of its trials were erased. Start a new one."
        )
    return _queue(experiment, user)


def apply_experiment(experiment: Experiment, trial: Trial, user: User) -> Experiment:
    """Refit on all of an experiment's trials, with today's labels, and predict another."""
    if not applicable(experiment.project.experiments.filter(pk=experiment.pk)).exists():
        raise ConflictError(
            "Only a finished run of a method, with one setting, can be applied. "
            "From a sweep, run the point that you want on its own first."
        )
    pins = experiment.trials.filter(trial__deleted_at=None).exclude(trial=trial)
    train = [str(pin.trial) for pin in pins.select_related("trial__subject")]
    if not train:
        raise InputError(f"{experiment} has no other trial left to train on.")
    classes = classes_of(experiment).renamed(todays_names(experiment))
    design = replace(
        design_of(experiment),
        protocol=Protocol.FIXED,
        splits=[Split(train, [str(trial)])],
        folds=None,
        trials=(),
        without=(),
        drop=classes.drop,
        merge=classes.merge,
        isolated=False,
    )
    name = f"Applied to {trial}: {experiment}"
    return start_experiment(experiment.tier, design, user, name=name, applied_from=experiment)


def applicable(experiments: QuerySet[Experiment]) -> QuerySet[Experiment]:
    return experiments.filter(runs__name="", results__variant="").distinct()


def fetch_experiment(user: User, pk: int, role: Role = Role.VIEWER) -> Experiment:
    """Apply the access rule, and refuse anyone who is labelling one of its trials blind."""
    rows = Experiment.objects.select_related("project", "tier", "job", "created_by")
    experiment = fetch(user, rows, pk, role)
    if blind_trial_ids(user, experiment.project_id):
        pinned = experiment.trials.values_list("trial", flat=True)
        refuse_if_blind(user, {*pinned, *experiment.results.values_list("trials__trial", flat=True)})
    return experiment
