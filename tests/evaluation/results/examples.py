"""Small stored results."""

from annotations.activities.services import main_tier
from annotations.core.time import to_us
from annotations.labels.track import Track
from annotations.tracks.services.edits import Done
from annotations.tracks.services.revisions import replace_labels
from annotations.trials.services.loading import load_track
from evaluation.experiments.models import Experiment
from evaluation.results.services.storage import Outcome, save_result
from tests.factories import make_trial, new_labels

# Between them these hold every part of the breakdown and every cell of the SET.
TRUTH = (
    *((1, 3, "drawer"), (4, 6, "drawer"), (8, 14, "saw"), (15, 16, "drill"), (18, 19, "saw")),
    *((19, 20, "drill"), (20, 22, "saw"), (22, 24, "drawer"), (24, 25, "drill"), (26, 28, "saw")),
)
PREDICTION = (
    *((0.5, 6, "drawer"), (6.5, 7, "saw"), (8, 9, "drill"), (9, 10, "saw"), (10.5, 11, "saw")),
    *((11, 12, "drill"), (12, 13, "saw"), (18, 22.5, "saw"), (22.5, 25, "drawer")),
    (26, 28, "drill"),
)


def predicted(rows, seconds=30):
    return Track.from_rows([(to_us(a), to_us(b), name) for a, b, name in rows], to_us(seconds))


def outcome(trial, rows=PREDICTION):
    track = trial.tracks.get(is_truth=True)
    alignments = {stream.pk: [stream.offset_us, stream.drift_ppm] for stream in trial.streams.all()}
    prediction = None if rows is None else predicted(rows)
    revision = track.revisions.get(number=track.head)
    return Outcome(trial.pk, revision.pk, load_track(track), prediction, alignments)


def make_result(project, names=("s1/t1", "s2/t1"), truth=TRUTH, prediction=PREDICTION):
    """The first trial has all the errors, and each later one lacks one more predicted label."""
    trials = [make_trial(project, name, truth) for name in names]
    experiment = Experiment.objects.create(
        project=project, tier=main_tier(project), name="Workshop run", method="imported"
    )
    outcomes = [outcome(t, prediction[: len(prediction) - i]) for i, t in enumerate(trials)]
    return save_result(experiment, outcomes)


def relabel(trial, rows):
    track = trial.tracks.get(is_truth=True)
    replace_labels(track, new_labels(track.tier, rows), Done(finished=True), None, "Relabelled")
