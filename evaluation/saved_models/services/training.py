"""Keeping a result as a model, and training one by name or as a new version."""

from collections.abc import Sequence
from dataclasses import replace

from django.db import transaction
from django.db.models import Max
from django.dispatch import Signal

from annotations.activities.models import Tier
from annotations.activities.services import groups_of
from annotations.core.names import name_key
from annotations.labels.track import Track
from annotations.services.tracks import refuse_if_blind
from annotations.tracks.models import Revision
from annotations.trial_selection import listing, select
from annotations.trials.models import Trial
from annotations.trials.services.copies import fill_in_digests
from annotations.trials.services.loading import load_tracks, truth_tracks
from evaluation.experiments.json_types import ActivitySnapshot
from evaluation.experiments.services.snapshots import design_for_today, outline_of, snapshot_streams
from evaluation.recognition.registry import get_method
from evaluation.recognition.running.cautions import unlike_sensors
from evaluation.recognition.running.classes import ClassMapping, classes_in
from evaluation.recognition.running.design import Design
from evaluation.recognition.running.options import only_sensors, sensor_selection
from evaluation.recognition.running.protocols import Candidate, natural_order
from evaluation.recognition.sensors import require_sensors
from evaluation.results.models import Result
from evaluation.results.services.access import require_result
from evaluation.saved_models.models import LONGEST_NAME, SavedModel, SavedModelTrial, class_choices
from evaluation.saved_models.portable.card import Card
from evaluation.saved_models.portable.saveable import require_saveable
from evaluation.saved_models.services.results import card_from, renamed_tuning
from evaluation.saved_models.services.using import classes_of, todays_names
from harweb.accounts.models import User
from harweb.errors import InputError
from harweb.jobs import ledger
from harweb.projects.access import require
from harweb.projects.audit import record
from harweb.projects.models import Project
from harweb.roles import Role

model_ready = Signal()
"""Sent with `saved`, in the transaction in which a model is trained or taken in."""

Labelled = dict[Trial, tuple[int, Track]]
"""The number of each ground truth's revision, and its labels."""


def labelled_trials(tier: Tier) -> Labelled:
    """Return the trials that can be trained on, in order of their names."""
    tracks = truth_tracks(tier).prefetch_related("trial__streams")
    found = {
        track.trial: (track.head, labels)
        for track, labels in load_tracks(tracks)
        if len(labels.known) and any(stream.store for stream in track.trial.streams.all())
    }
    return dict(sorted(found.items(), key=lambda pair: natural_order(str(pair[0]))))


def pick_trials(tier: Tier, only: Sequence[str] = (), without: Sequence[str] = ()) -> list[Trial]:
    """Take selectors, as `--trials` and `--without` do."""
    trials = list(tier.project.trials.select_related("subject"))
    offered = [Candidate(str(t), t.subject.name, True, t.subject.attributes) for t in trials]
    return [trials[at] for at in select(offered, only, without)]


def trials_of(result: Result) -> list[Trial]:
    rows = result.experiment.trials.filter(trial__deleted_at=None).select_related("trial")
    return [row.trial for row in rows]


def keep_result(
    result: Result,
    name: str,
    user: User | None,
    trials: Sequence[Trial] | None = None,
    *,
    local: bool = False,
) -> SavedModel:
    """Train as the result's run did, with its tuning, by default on all of its trials."""
    if user:
        require_result(user, result, Role.REVIEWER)
    card, design = card_from(result), design_for_today(result.experiment)
    saved = SavedModel(tier=result.experiment.tier, name=name, source=result, created_by=user)
    chosen = trials_of(result) if trials is None else trials
    return _start(saved, card, ClassMapping(design.drop, design.merge), chosen, local)


def train_model(
    tier: Tier, name: str, design: Design, user: User | None = None, *, local: bool = False
) -> SavedModel:
    """Train with no result behind it, and so with no validation."""
    card = Card(name, 1, design.method, design.settings(), design.seed)
    classes = ClassMapping(design.drop, design.merge)
    classes.check(list(tier.activities.values_list("name", flat=True)), "")
    saved = SavedModel(tier=tier, name=name, created_by=user)
    return _start(saved, card, classes, pick_trials(tier, design.trials, design.without), local)


def train_new_version(
    previous: SavedModel, user: User | None, trials: Sequence[Trial] | None = None
) -> SavedModel:
    """Train in the same way on today's labels, by default of every labelled trial."""
    old = previous.card
    settings = Design(old.method, old.settings, seed=old.seed).settings()
    card = Card(old.name, 1, old.method, settings, old.seed, old.variant)
    names = todays_names(previous)
    saved = SavedModel(
        tier=previous.tier,
        name=previous.name,
        source=previous.source,
        previous=previous,
        created_by=user,
    )
    card = replace(card, validation=old.validation, tuning=renamed_tuning(old.tuning, names))
    chosen = pick_trials(previous.tier) if trials is None else trials
    return _start(saved, card, classes_of(previous).renamed(names), chosen)


def _start(
    saved: SavedModel,
    card: Card,
    classes: ClassMapping,
    chosen: Sequence[Trial],
    local: bool = False,
) -> SavedModel:
    """Refuse all that can be known to fail, take a snapshot of the labels, and queue the job."""
    tier, user = saved.tier, saved.created_by
    if user:
        require(user, tier.project_id, Role.REVIEWER)
    require_saveable(get_method(card.method))
    fill_in_digests(tier.project_id)
    wanted = set(chosen)
    labelled = {trial: own for trial, own in labelled_trials(tier).items() if trial in wanted}
    if user:
        refuse_if_blind(user, {trial.pk for trial in labelled})
    groups = groups_of(tier)
    warnings = _check(card, replace(classes, groups=groups), labelled)
    if left := wanted.difference(labelled):
        warnings.append(f"{len(left)} of the chosen trials had no labels, and were left out.")
    made = Revision.objects.filter(track__in=truth_tracks(tier).order_by().values("pk"))
    heads = made.filter(number__in={number for number, _ in labelled.values()})
    revisions = {(t, n): pk for t, n, pk in heads.values_list("track__trial", "number", "pk")}
    saved.project, saved.activities = tier.project, snapshot_activities(tier)
    merge = {into: tuple(names) for into, names in classes.merge.items()}
    card = replace(card, drop=tuple(classes.drop), merge=merge)
    with transaction.atomic():
        saved.name, saved.version = next_version(tier.project, saved.name)
        card = replace(card, name=saved.name, version=saved.version, warnings=tuple(warnings))
        saved.description, saved.classes = card.to_json(), class_choices(card)
        saved.save()
        SavedModelTrial.objects.bulk_create(
            SavedModelTrial(
                model=saved,
                trial=trial,
                revision_id=revisions.get((trial.pk, number)),
                duration_us=trial.duration_us,
                streams=snapshot_streams(trial),
            )
            for trial, (number, _) in labelled.items()
        )
        _queue(saved, user, local)
        record(tier.project, user, f"kept the model {saved}", saved)
    return saved


def _check(card: Card, classes: ClassMapping, labelled: Labelled) -> list[str]:
    if not labelled:
        raise InputError(
            "No chosen trial has labels, so there is nothing to learn from. Label a trial on its "
            "timeline, or choose others."
        )
    target, selection = card.settings["target"], sensor_selection(card.settings)
    ClassMapping(groups=classes.groups).check((), target)
    if not any(classes_in(classes.apply(truth, target)) for _, truth in labelled.values()):
        raise InputError(
            f"{listing(map(str, labelled))}: no labels are left to learn from. Label an activity "
            "there, or choose other trials."
        )
    recordings = list(map(outline_of, labelled))
    require_sensors(recordings, selection)
    worn = [only_sensors(each, selection) for each in recordings]
    get_method(card.method).check(worn, card.settings)
    return list(unlike_sensors(worn, card.settings["sample_rate_hz"]))


def snapshot_activities(tier: Tier) -> list[ActivitySnapshot]:
    groups = groups_of(tier)
    return [
        ActivitySnapshot(
            id=pk, name=name, groups={by: of[name] for by, of in groups.items() if name in of}
        )
        for pk, name in tier.activities.values_list("pk", "name")
    ]


def next_version(project: Project, name: str) -> tuple[str, int]:
    """Return the name as the project spells it, and a free version. Call it in a transaction."""
    name = " ".join(name.split())
    if not 0 < len(name) <= LONGEST_NAME:
        raise InputError(f"Give the model a name of up to {LONGEST_NAME} characters.")
    list(Project.objects.select_for_update().filter(pk=project.pk))
    rows = SavedModel.with_binned.filter(project=project).order_by()
    for taken, newest in rows.values_list("name").annotate(Max("version")):
        if name_key(taken) == name_key(name):
            return taken, newest + 1
    return name, 1


@transaction.atomic
def resume_training(saved: SavedModel, user: User) -> None:
    """Try again, on the same snapshot, after a failure or a cancellation."""
    require(user, saved.project_id, Role.REVIEWER)
    saved = SavedModel.objects.select_for_update().get(pk=saved.pk)
    if not (saved.is_ready or (saved.job and saved.job.is_unfinished)):
        _queue(saved, user)


def _queue(saved: SavedModel, user: User | None, local: bool = False) -> None:
    saved.job = ledger.start_job(
        "saved-model",
        f"Training {saved}",
        {"model": saved.pk},
        project=saved.project,
        user=user,
        link=saved.get_absolute_url(),
        about=saved,
        local=local,
    )
    saved.save(update_fields=["job"])
