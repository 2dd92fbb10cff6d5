"""Training a model on the job ledger: features for each trial, then one fit."""

from annotations.labels.track import Track
from annotations.trials.models import Stream
from annotations.trials.services.loading import load_track
from evaluation.experiments.services.snapshots import no_labels, source_of, stage_cache
from evaluation.recognition.running.design import Design
from evaluation.recognition.running.stages import Stages
from evaluation.saved_models.models import SavedModel, SavedModelTrial
from evaluation.saved_models.portable.training import TrainingTrial, train
from evaluation.saved_models.services.training import model_ready
from evaluation.saved_models.services.using import classes_of, todays_names
from harweb.errors import InputError
from harweb.jobs.attempt import Attempt
from harweb.jobs.kinds import Step, Steps


def _saved(attempt: Attempt) -> SavedModel:
    saved = SavedModel.with_binned.filter(pk=attempt.arguments["model"]).first()
    if saved is None:
        raise InputError("The model was deleted.")
    return saved


def _snapshots(saved: SavedModel, **only: int) -> list[SavedModelTrial]:
    return list(saved.trials.filter(**only).select_related("trial__subject", "revision__track"))


def _stages(saved: SavedModel, snapshots: list[SavedModelTrial]) -> Stages:
    """Experiments share these features, so a result that was just run has left them ready."""
    names = {today: then for then, today in reversed(todays_names(saved).items())}
    sources = [source_of(each.trial, each.streams, _truth(each, names)) for each in snapshots]
    return Stages(
        Design(saved.card.method), sources, classes_of(saved), stage_cache(saved.project_id)
    )


def _truth(snapshot: SavedModelTrial, names: dict[str, str]) -> Track:
    if snapshot.revision is None:
        return no_labels(snapshot.duration_us)
    track = snapshot.revision.track
    # The trial may have grown since; this copy of it is never saved.
    track.trial, snapshot.trial.duration_us = snapshot.trial, snapshot.duration_us
    labels = load_track(track, snapshot.revision.number)
    rows = ((start, end, names.get(name, name)) for start, end, name in labels.rows())
    return Track.from_rows(rows, labels.duration_us, labels.known)


def conduct(attempt: Attempt) -> Steps | None:
    saved = _saved(attempt)
    if saved.is_ready:
        return None
    snapshots = _snapshots(saved)
    stages, settings = _stages(saved, snapshots), saved.card.settings
    if not attempt.phase:
        steps = [
            Step(
                "saved-model-features",
                f"Features of {each.trial}",
                {"model": saved.pk, "of": each.pk},
            )
            for at, each in enumerate(snapshots)
            if not stages.cache.has(stages.features_key(settings, at))
        ]
        return Steps(steps, "Computing features", 0.5)
    attempt.report(0.5, "Training")
    trials = [
        TrainingTrial(
            stages.sources[at].open(),
            stages.truth(settings, at),
            _digests(each),
            stages.features(settings, at)[0],
        )
        for at, each in enumerate(snapshots)
    ]
    model = train(saved.card, trials)
    try:
        model.save(saved.path)
        with attempt.committing():
            SavedModel.with_binned.filter(pk=saved.pk).update(
                description=model.card.to_json(), is_ready=True
            )
            model_ready.send(SavedModel, saved=_saved(attempt))
    finally:
        # An erasure meanwhile found no file to remove.
        if not SavedModel.with_binned.filter(pk=saved.pk).exists():
            saved.path.unlink(missing_ok=True)
    return None


def _digests(snapshot: SavedModelTrial) -> tuple[str, ...]:
    streams = Stream.objects.filter(pk__in=[each["id"] for each in snapshot.streams])
    return tuple(sorted(filter(None, streams.values_list("samples_digest", flat=True))))


def extract_features(attempt: Attempt) -> None:
    saved = _saved(attempt)
    _stages(saved, _snapshots(saved, pk=attempt.arguments["of"])).features(saved.card.settings, 0)
