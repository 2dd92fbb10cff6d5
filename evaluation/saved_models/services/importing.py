"""Taking a model file into a project."""

from dataclasses import replace
from typing import IO

from django.db import transaction

from annotations.activities.models import Tier
from annotations.trials.services.copies import fill_in_digests
from evaluation.saved_models.models import LONGEST_NAME, SavedModel, class_choices
from evaluation.saved_models.portable.card import Card
from evaluation.saved_models.portable.model import read_model
from evaluation.saved_models.services.training import model_ready, next_version, snapshot_activities
from harweb.accounts.models import User
from harweb.errors import ConflictError
from harweb.projects.access import require
from harweb.projects.audit import record
from harweb.roles import Role


def import_model(
    tier: Tier, file: IO[bytes], file_name: str, user: User, name: str = ""
) -> SavedModel:
    """It keeps its own version number, unless the project has used that."""
    require(user, tier.project_id, Role.REVIEWER)
    model = read_model(file, file_name)
    fill_in_digests(tier.project_id)
    saved = SavedModel(
        project=tier.project,
        tier=tier,
        classes=class_choices(model.card),
        activities=snapshot_activities(tier),
        is_imported=True,
        is_ready=True,
        created_by=user,
    )
    try:
        with transaction.atomic():
            saved.name, free = next_version(tier.project, name or model.card.name[:LONGEST_NAME])
            saved.version = max(free, model.card.version)
            card = replace(model.card, name=saved.name, version=saved.version)
            _refuse_twice(saved, card)
            replace(model, card=card).save(saved.path)
            saved.description = card.to_json()
            saved.save()
            record(tier.project, user, f"took in the model {saved}", saved)
            model_ready.send(SavedModel, saved=saved)
    except BaseException:
        saved.path.unlink(missing_ok=True)
        raise
    return saved


def _refuse_twice(saved: SavedModel, card: Card) -> None:
    for other in saved.tier.saved_models.filter(name=saved.name, is_ready=True):
        if replace(other.card, version=card.version) == card:
            raise ConflictError(f"This model is here already, as {other}.")
