"""Checking, starting, resuming and renaming experiments."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import cast

from django.db import transaction

from annotations.activities.models import Tier
from annotations.activities.services import groups_of
from annotations.labels.track import Track
from annotations.services.tracks import refuse_if_blind
from annotations.tracks.models import Revision
from annotations.trials.models import Trial
from annotations.trials.services.copies import fill_in_digests
from annotations.trials.services.loading import load_track, load_tracks, sampled_spans, truth_tracks
from evaluation.experiments.json_types import (
    ActivitySnapshot,
    DesignChoices,
    ExperimentArguments,
    StoredFold,
)
from evaluation.experiments.models import Experiment, ExperimentTrial, Run
from evaluation.experiments.services.access import require_experiment
from evaluation.experiments.services.snapshots import no_labels, outline_of, snapshot_streams
from evaluation.recognition.method import Groups
from evaluation.recognition.registry import get_method
from evaluation.recognition.running.cache import versions_of
from evaluation.recognition.running.design import NESTED_NAME, Design, Protocol, point_name
from evaluation.recognition.running.planning import ExperimentPlan, Offer, make_plan
from evaluation.recognition.running.protocols import Fold
from harweb.accounts.models import User
from harweb.errors import ConflictError, InputError
from harweb.jobs import ledger
from harweb.jobs.models import Job
from harweb.projects.access import require
from harweb.projects.audit import record
from harweb.roles import Role

_CHOICES = ("folds", "splits", "trials", "without", "drop", "merge", "blocks", "margin_s", "nested")
_LONGEST_NAME = 200
_LONGEST_POINT_NAME = 150


@dataclass(frozen=True)
class AsOf:
    """What to use in place of today's, to repeat a recorded run."""

    revisions: Mapping[str, int] = field(default_factory=dict)
    """The number of the ground truth's revision, by SUBJECT/TRIAL; 0 for none."""
    alignments: Mapping[str, Mapping[str, Sequence[float]]] = field(default_factory=dict)
    """`[offset_us, drift_ppm]` by SUBJECT/TRIAL, then by the stream's name."""
    groups: Groups | None = None
    versions: Mapping[str, str] = field(default_factory=dict)
    """Those of the recorded run. They cannot be had back, so a difference is warned of."""
    training_revisions: Mapping[str, int] = field(default_factory=dict)
    """Of a re-scored result: what it was trained on. `revisions` is then what is scored."""
    merged: Mapping[str, str] = field(default_factory=dict)
    """Of a re-scored result: the activities that were merged between training and scoring."""


@dataclass(frozen=True)
class Checked:
    plan: ExperimentPlan
    trials: list[Trial]
    """The plan's folds give positions in this."""
    revisions: dict[int, int]
    """The id of each labelled trial's revision, by the trial's id."""
    groups: Groups


def check_experiment(
    tier: Tier, design: Design, user: User | None = None, as_of: AsOf | None = None
) -> Checked:
    """Raise InputError for all that can be known to fail, so that it is never queued."""
    if user:
        require(user, tier.project_id, Role.REVIEWER)
    as_of = as_of or AsOf()
    fill_in_digests(tier.project_id)
    trials = list(tier.project.trials.select_related("subject").prefetch_related("streams"))
    _refuse_binned(tier, design, trials)
    for trial in trials:
        for stream in trial.streams.all():
            if alignment := as_of.alignments.get(str(trial), {}).get(stream.name):
                stream.offset_us, stream.drift_ppm = int(alignment[0]), float(alignment[1])
    truths, revisions = _ground_truths(tier, as_of.training_revisions or as_of.revisions)
    offers = [_offer(trial, truths.get(trial.pk)) for trial in trials]
    # An earlier revision may hold activities that have since been merged or deleted.
    activities = {name for truth in truths.values() for name in truth.names}
    activities.update(tier.activities.values_list("name", flat=True))
    groups = groups_of(tier) if as_of.groups is None else as_of.groups
    plan = make_plan(design, offers, activities, groups)
    if user:
        refuse_if_blind(user, {trials[at].pk for at in plan.used})
    plan.warnings.extend(_version_warnings(design, as_of.versions))
    return Checked(plan, trials, revisions, groups)


def _offer(trial: Trial, truth: Track | None) -> Offer:
    return Offer(
        outline_of(trial),
        no_labels(trial.duration_us) if truth is None else truth,
        trial.subject.attributes,
        None if truth is None else sampled_spans(trial),
        {stream.name: stream.samples_digest or "" for stream in trial.streams.all()},
    )


def _refuse_binned(tier: Tier, design: Design, present: Sequence[Trial]) -> None:
    sides = [side for split in design.splits for side in (split.train, split.test)]
    named = set(design.trials).union(design.without, *sides)
    named -= {name for trial in present for name in (str(trial), trial.subject.name)}
    binned = Trial.with_binned.filter(project=tier.project_id).exclude(deleted_at=None)
    for trial in binned.select_related("subject") if named else ():
        if named & {str(trial), trial.subject.name}:
            raise InputError(f"{trial} is in the bin. Restore it, or do not name it.")


def _version_warnings(design: Design, recorded: Mapping[str, str]) -> list[str]:
    today = versions_of(type(get_method(design.method)))
    changes = ", ".join(
        f"{name} was {recorded[name]} and is {version}"
        for name, version in today.items()
        if recorded.get(name, version) != version
    )
    return [f"The result may differ from the recorded one: {changes}."] if changes else []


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
    """Take a snapshot of the labels, names, alignments and versions, and queue the job."""
    checked = check_experiment(tier, design, user, as_of)
    plan, trials = checked.plan, checked.trials
    experiment = Experiment(
        project=tier.project,
        tier=tier,
        name=(name.strip() or _default_name(design))[:_LONGEST_NAME],
        notes=notes,
        method=design.method,
        parameters=dict(plan.settings),
        sweep=design.swept_values(),
        protocol=design.protocol,
        isolated=design.isolated,
        seed=design.seed,
        choices=cast(DesignChoices, {k: v for k, v in asdict(design).items() if k in _CHOICES}),
        folds=[_stored_fold(fold, trials) for fold in plan.folds],
        activities=_snapshot_activities(tier, checked.groups),
        versions=versions_of(type(get_method(design.method))),
        warnings=plan.warnings,
        applied_from=applied_from,
        created_by=user,
    )
    if as_of and as_of.training_revisions:
        _, scored = _ground_truths(tier, as_of.revisions)
        revisions = {str(t.pk): scored.get(t.pk) for t in trials if str(t) in as_of.revisions}
        experiment.choices["scoring"] = {"revisions": revisions, "merged": dict(as_of.merged)}
    with transaction.atomic():
        experiment.save()
        ExperimentTrial.objects.bulk_create(
            ExperimentTrial(
                experiment=experiment,
                trial=trial,
                revision_id=checked.revisions.get(trial.pk),
                duration_us=trial.duration_us,
                streams=snapshot_streams(trial),
            )
            for trial in (trials[at] for at in plan.used)
        )
        Run.objects.bulk_create(
            Run(experiment=experiment, swept=point, name=_run_name(point, number))
            for number, point in enumerate(plan.points, start=1)
        )
        if design.nested:
            experiment.runs.create(name=NESTED_NAME, swept=dict.fromkeys(design.sweep, NESTED_NAME))
        _queue(experiment, user, local)
        record(tier.project, user, f"started the experiment {experiment}", experiment)
    return experiment


def _stored_fold(fold: Fold, trials: Sequence[Trial]) -> StoredFold:
    stored = StoredFold(
        train=[trials[at].pk for at in fold.train], test=[trials[at].pk for at in fold.test]
    )
    if fold.blocks:
        stored["block_us"] = list(fold.blocks[0])
    return stored


def _snapshot_activities(tier: Tier, groups: Groups) -> list[ActivitySnapshot]:
    return [
        {
            "id": pk,
            "name": name,
            "groups": {grouping: of[name] for grouping, of in groups.items() if name in of},
        }
        for pk, name in tier.activities.values_list("pk", "name")
    ]


def _default_name(design: Design) -> str:
    parts = (
        design.method,
        point_name(design.changed()),
        "fixed split" if design.protocol == Protocol.FIXED else design.protocol,
        f"{design.folds} folds" if design.folds else "",
        f"{design.blocks} blocks" if design.blocks else "",
        "isolated" if design.isolated else "",
        f"without {' and '.join(design.drop)}" if design.drop else "",
        f"merged into {' and '.join(design.merge)}" if design.merge else "",
        f"{'nested ' * design.nested}sweep of {' and '.join(design.sweep)}" if design.sweep else "",
    )
    return ", ".join(filter(None, parts))


def _run_name(point: Mapping[str, object], number: int) -> str:
    name = point_name(point)
    return name if len(name) <= _LONGEST_POINT_NAME else f"{name[:_LONGEST_POINT_NAME]}… {number}"


def _queue(experiment: Experiment, user: User | None, local: bool = False) -> Job:
    experiment.job = job = ledger.start_job(
        "experiment",
        f"The experiment {experiment}",
        ExperimentArguments(experiment=experiment.pk),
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
    """Do, on the same snapshot, what a failure left undone or the cache has lost. Results stay."""
    require_experiment(user, experiment, Role.REVIEWER)
    experiment = Experiment.objects.select_for_update().get(pk=experiment.pk)
    if experiment.job and experiment.job.is_unfinished:
        return experiment.job
    used = {pk for fold in experiment.folds for pk in (*fold["train"], *fold["test"])}
    if not used or experiment.trials.count() < len(used):
        raise ConflictError(
            "This experiment cannot be repeated as it was: its predictions were imported, or "
            "some of its trials were erased. Start a new one."
        )
    experiment.runs.update(error="")
    return _queue(experiment, user)


def update_experiment(
    experiment: Experiment, user: User, *, name: str | None = None, notes: str | None = None
) -> None:
    """Write only what is given, so that two people's changes do not undo each other."""
    require_experiment(user, experiment, Role.REVIEWER)
    changes = {key: text for key, text in (("name", name), ("notes", notes)) if text is not None}
    Experiment.objects.filter(pk=experiment.pk).update(**changes)
    vars(experiment).update(changes)
