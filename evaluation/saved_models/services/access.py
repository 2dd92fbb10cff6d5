"""Who may see and act on a saved model. Its card holds totals, and none of a trial's labels."""

from evaluation.saved_models.models import SavedModel
from harweb.accounts.models import User
from harweb.errors import ConflictError, InputError
from harweb.projects.access import fetch
from harweb.projects.models import Project
from harweb.roles import Role


def fetch_model(user: User, pk: int, role: Role = Role.VIEWER) -> SavedModel:
    rows = SavedModel.objects.select_related("project", "tier", "job", "created_by")
    return fetch(user, rows, pk, role)


def require_ready(saved: SavedModel) -> None:
    if not saved.is_ready:
        raise ConflictError(f"{saved} is not trained. Its page says how far it has come.")


def model_named(project: Project, text: str) -> SavedModel:
    """Take "kitchen v2" or "kitchen@2", or "kitchen" for its newest version."""
    ready = list(project.saved_models.filter(is_ready=True).order_by("-version"))
    for spelling in (str, lambda saved: f"{saved.name}@{saved.version}", lambda saved: saved.name):
        for saved in ready:
            if spelling(saved).casefold() == text.strip().casefold():
                return saved
    choices = f"Choose from: {', '.join(map(str, ready))}." if ready else "Keep one from a result."
    raise InputError(f"{project} has no model {text!r}. {choices}")
