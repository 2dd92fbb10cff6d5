"""Results and assignments for the tests of team review."""

from annotations.activities.services import main_tier
from annotations.core.time import to_us
from annotations.labels.track import Track
from annotations.services.tracks import truth_track
from annotations.tracks.services.edits import Done, Edit
from annotations.tracks.services.revisions import apply_edit
from annotations.trials.services.loading import load_track
from annotations.workflow.services.assignments import assign
from evaluation.results.services.storage import Outcome, save_result
from tests.factories import new_labels


def result_of(trial, predicted, name="Demo recogniser", author=None):
    tier = main_tier(trial.project)
    experiment = trial.project.experiments.create(
        tier=tier, name=name, method="ensemble", created_by=author
    )
    rows = [(to_us(start), to_us(end), label) for start, end, label in predicted]
    truth, prediction = truth_track(trial, tier), Track.from_rows(rows, trial.duration_us)
    outcome = Outcome(trial.pk, truth.revisions.first().pk, load_track(truth), prediction)
    return save_result(experiment, [outcome])


def labelled_by(user, trial, rows, blind=False):
    tier, owner = main_tier(trial.project), trial.project.members.get(role="owner").user
    [track] = assign(tier, [trial], [user.username], blind, by=owner)
    apply_edit(track, Edit(new_labels(tier, rows), done=Done(finished=True)), user)
    return track
