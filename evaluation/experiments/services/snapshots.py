"""The snapshot that an experiment took at its start, read back as the stages need it."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from annotations.activities.models import Activity
from annotations.core.spans import unite
from annotations.labels.track import Track
from annotations.services.erasure import project_cache
from annotations.signals import recording
from annotations.signals.channels import Channel
from annotations.signals.integrity import check_checksums
from annotations.signals.store import open_store
from annotations.trials.models import Stream, Trial
from annotations.trials.services.loading import load_track, open_stream
from annotations.trials.services.rebuilding import ask_for_rebuild
from evaluation.experiments.json_types import StoredFold, StreamSnapshot
from evaluation.experiments.models import Experiment, ExperimentTrial
from evaluation.recognition.running.blocks import Span, apart
from evaluation.recognition.running.cache import Cache, digest
from evaluation.recognition.running.classes import ClassMapping
from evaluation.recognition.running.design import Design, Split
from evaluation.recognition.running.protocols import Fold
from evaluation.recognition.running.split_files import BlockSplit
from evaluation.recognition.running.stages import Stages, TrialInput
from harweb.errors import DamageError, InputError


def stage_cache(project_id: int) -> Cache:
    return Cache(project_cache(project_id) / "stages")


def no_labels(duration_us: int) -> Track:
    return Track.from_rows([], duration_us, unite([]))


def snapshot_streams(trial: Trial) -> list[StreamSnapshot]:
    return [
        StreamSnapshot(
            id=stream.pk,
            name=stream.name,
            kind=stream.kind,
            placement=stream.placement,
            channels=stream.channels,
            store=stream.store,
            offset_us=stream.offset_us,
            drift_ppm=stream.drift_ppm,
        )
        for stream in trial.streams.all()
        if stream.store
    ]


def outline_of(trial: Trial) -> recording.Recording:
    """Describe a trial's streams from the database alone, for checks that read no samples."""

    def outline(stream: Stream) -> recording.Stream:
        channels = tuple(Channel(**fields) for fields in stream.channels)
        values = np.broadcast_to(np.float32(np.nan), (stream.sample_count, len(channels)))
        samples = recording.Samples(values, stream.rate_hz)
        return recording.Stream(
            stream.name, stream.kind, stream.placement, channels, samples, stream.alignment
        )

    streams = tuple(outline(stream) for stream in trial.streams.all() if stream.store)
    return recording.Recording(str(trial), trial.subject.name, trial.duration_us, streams)


def source_of(trial: Trial, streams: list[StreamSnapshot], truth: Track) -> TrialInput:
    fingerprint = digest(trial.key.hex, truth.duration_us, streams)
    opener = partial(_open, trial, streams, truth.duration_us)
    return TrialInput(str(trial), trial.subject.name, truth, fingerprint, opener)


def _open(trial: Trial, streams: list[StreamSnapshot], duration_us: int) -> recording.Recording:
    opened = tuple(_open_checked(Stream(trial=trial, **fields)) for fields in streams)
    return recording.Recording(str(trial), trial.subject.name, duration_us, opened)


def _open_checked(stream: Stream) -> recording.Stream:
    """A changed byte would give wrong features without a word."""
    trial = stream.trial
    try:
        check_checksums(open_store(trial.folder / stream.store))
    except DamageError as error:
        if trial.streams.filter(store=stream.store).exists():
            raise ask_for_rebuild(stream) from error
        raise InputError(
            f"The stream {stream.name} of {trial} has been replaced or deleted since this started. "
            "Start it anew."
        ) from None
    return open_stream(stream)


def design_of(experiment: Experiment) -> Design:
    choices = experiment.choices
    return Design(
        method=experiment.method,
        parameters=experiment.parameters,
        sweep=experiment.sweep,
        protocol=experiment.protocol,
        isolated=experiment.isolated,
        seed=experiment.seed,
        folds=choices.get("folds"),
        splits=[Split(**split) for split in choices.get("splits", ())],
        trials=choices.get("trials", ()),
        without=choices.get("without", ()),
        drop=choices.get("drop", ()),
        merge=choices.get("merge", {}),
        blocks=choices.get("blocks"),
        margin_s=choices.get("margin_s", Design.margin_s),
        nested=choices.get("nested", False),
    )


def classes_of(experiment: Experiment) -> ClassMapping:
    groups: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for activity in experiment.activities:
        for grouping, group in activity["groups"].items():
            groups[grouping][activity["name"]] = group
    design = design_of(experiment)
    return ClassMapping(design.drop, design.merge, dict(groups))


def todays_names(experiment: Experiment) -> dict[str, str]:
    """Return each activity's name today, by the name that it had at the start."""
    then = {activity["id"]: activity["name"] for activity in experiment.activities}
    today = Activity.with_archived.filter(pk__in=then).order_by("-archived")
    return {then[activity.pk]: activity.name for activity in today}


def design_for_today(experiment: Experiment) -> Design:
    """Return an experiment's design, with the names that its activities have today."""
    classes = classes_of(experiment).renamed(todays_names(experiment))
    return replace(design_of(experiment), drop=classes.drop, merge=classes.merge)


def _renamed(track: Track, names: dict[str, str]) -> Track:
    rows = ((start, end, names.get(name, name)) for start, end, name in track.rows())
    return Track.from_rows(rows, track.duration_us, track.known)


def snapshots_of(experiment: Experiment) -> list[ExperimentTrial]:
    return list(experiment.trials.select_related("trial__subject", "revision__track"))


def folds_of(experiment: Experiment, snapshots: list[ExperimentTrial]) -> list[Fold]:
    """Return the folds as positions in `snapshots`. Trials that were erased are gone from them."""
    places = {snapshot.trial_id: place for place, snapshot in enumerate(snapshots)}

    def placed(ids: list[int]) -> tuple[int, ...]:
        return tuple(places[pk] for pk in ids if pk in places)

    return [
        Fold(placed(fold["train"]), placed(fold["test"]), _blocks(fold))
        for fold in experiment.folds
    ]


def _blocks(fold: StoredFold) -> tuple[Span, ...]:
    block = fold.get("block_us")
    return ((block[0], block[1]),) if block else ()


def named_folds(experiment: Experiment) -> list[Split]:
    """Return the folds as they were made, by the names that their trials have today."""
    rows = experiment.trials.values_list("trial", "trial__subject__name", "trial__name")
    names = {pk: f"{subject}/{name}" for pk, subject, name in rows}

    def named(ids: list[int]) -> list[str]:
        return [names[pk] for pk in ids if pk in names]

    durations_us = dict(experiment.trials.values_list("trial", "duration_us"))

    def split(fold: StoredFold) -> Split:
        train, test, blocks = named(fold["train"]), named(fold["test"]), _blocks(fold)
        if not (blocks and test):
            return Split(train, test)
        whole = unite([0, durations_us[fold["test"][0]]])
        trained = apart(whole, blocks, design_of(experiment).margin_s)
        return BlockSplit(train, test, {"train": trained, "test": unite(blocks)})

    return list(map(split, experiment.folds))


def open_stages(experiment: Experiment, snapshots: list[ExperimentTrial]) -> Stages:
    names = {today: then for then, today in todays_names(experiment).items()}
    sources = [
        source_of(snapshot.trial, snapshot.streams, _renamed(_truth(snapshot), names))
        for snapshot in snapshots
    ]
    cache = stage_cache(experiment.project_id)
    return Stages(design_of(experiment), sources, classes_of(experiment), cache)


def _truth(snapshot: ExperimentTrial) -> Track:
    if snapshot.revision is None:
        return no_labels(snapshot.duration_us)
    track = snapshot.revision.track
    # The trial may have grown since; this copy of it is never saved.
    track.trial = snapshot.trial
    snapshot.trial.duration_us = snapshot.duration_us
    return load_track(track, snapshot.revision.number)


def as_scored(experiment: Experiment, variant: str) -> Callable[[Track], Track]:
    """Return what turns today's labels into the classes of one of an experiment's results."""
    classes, runs = classes_of(experiment), experiment.runs.defer("pictures")
    run = next((r for r in runs if variant in (each["result"] for each in r.variants)), None)
    target = str(run.settings["target"]) if run else ""
    return partial(classes.renamed(todays_names(experiment)).apply, target=target)
