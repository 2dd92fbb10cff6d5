"""Loading a project's saved model, and predicting with it."""

from collections import defaultdict
from typing import IO

from django.db.models import F, Q, QuerySet

from annotations.activities.models import Activity
from annotations.labels.track import Track
from annotations.trials.models import Trial
from annotations.trials.services.loading import open_recording
from evaluation.recognition.running.classes import ClassMapping
from evaluation.results.services.storage import successor
from evaluation.saved_models.models import SavedModel
from evaluation.saved_models.portable.archive import is_whole
from evaluation.saved_models.portable.events import Predicted
from evaluation.saved_models.portable.model import TrainedModel, read_model
from evaluation.saved_models.services.access import require_ready
from harweb.errors import DamageError


def open_file(saved: SavedModel) -> IO[bytes]:
    require_ready(saved)
    if not is_whole(saved.path):
        raise DamageError(f"The file of {saved} is gone or damaged. Restore it from a backup.")
    return saved.path.open("rb")


def load(saved: SavedModel) -> TrainedModel:
    """Read its file. For many trials, do so once."""
    with open_file(saved) as file:
        return read_model(file, str(saved), is_trusted=True)


def predict_trial(saved: SavedModel, trial: Trial, model: TrainedModel | None = None) -> Predicted:
    """Answer in today's names of the activities. A sensor that the trial lacks is warned of."""
    found = (model or load(saved)).predict_recording(open_recording(trial), allow_missing=True)
    return found.renamed(todays_names(saved))


def todays_names(saved: SavedModel) -> dict[str, str]:
    """Follow each activity through renaming and merging, from its name in the model."""
    known = Activity.with_archived.filter(tier=saved.tier_id).in_bulk()
    then = (each for each in saved.activities if each["id"] in known)
    return {each["name"]: successor(each["id"], known).name for each in then}


def classes_of(saved: SavedModel) -> ClassMapping:
    """Return how its classes were made of the activities, by their names at the time."""
    groups: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for activity in saved.activities:
        for grouping, group in activity["groups"].items():
            groups[grouping][activity["name"]] = group
    return ClassMapping(saved.classes.get("drop", ()), saved.classes.get("merge", {}), dict(groups))


def in_classes_of(saved: SavedModel, truth: Track) -> Track:
    """Turn today's labels into what `predict_trial` is to be scored against."""
    classes = classes_of(saved).renamed(todays_names(saved))
    return classes.apply(truth, saved.card.settings["target"])


def trained_trials(saved: SavedModel) -> QuerySet[Trial]:
    """Return the project's trials that it was trained on, and any copies of them, binned or not."""
    digests = {digest for trial in saved.card.trials for digest in trial.digests}
    is_seen = Q(pk__in=saved.trials.values("trial")) | Q(streams__samples_digest__in=digests)
    return Trial.with_binned.filter(is_seen, project=saved.project_id).distinct()


def relabelled_trials(saved: SavedModel) -> int:
    """Count the training trials whose labels have been edited since."""
    return saved.trials.filter(revision__number__lt=F("revision__track__head")).count()
