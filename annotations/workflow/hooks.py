from typing import Any

from django.http import HttpRequest

from annotations import timeline_extensions
from annotations.services.tracks import is_blind, visible_tracks
from annotations.trials.models import Trial
from annotations.workflow import on_timeline
from harweb.comments.services import register_target
from harweb.web.requests import user_of
from harweb.web.slots import register_panel, register_tab


def _assignments(request: HttpRequest, trial: Trial) -> dict[str, Any] | None:
    assigned = visible_tracks(user_of(request), trial).exclude(assignee=None)
    return {"assignments": assigned} if assigned else None


register_tab("Board", "board", order=30)
register_panel("top-bar", "workflow/my_work_link.html", order=10)
register_panel("trial.panels", "workflow/trial_assignments.html", _assignments)
register_target(Trial, is_hidden_from=is_blind)
timeline_extensions.register(on_timeline.workflow_buttons)
timeline_extensions.register(on_timeline.adjudication)
timeline_extensions.register(on_timeline.comments)
