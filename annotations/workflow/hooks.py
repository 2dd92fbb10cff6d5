from typing import Any

from django.http import HttpRequest

from annotations import timeline_extensions
from annotations.trials.models import Trial
from annotations.workflow import on_timeline
from annotations.workflow.services.assignments import assignments_on
from harweb.web.requests import user_of
from harweb.web.slots import register_panel, register_tab


def _assignments(request: HttpRequest, trial: Trial) -> dict[str, Any] | None:
    assigned = assignments_on(user_of(request), trial)
    return {"assignments": assigned} if assigned else None


register_tab("Board", "board", order=30)
register_panel("top-bar", "workflow/my_work_link.html", order=10)
register_panel("trial.panels", "workflow/trial_assignments.html", _assignments)
timeline_extensions.register(on_timeline.workflow_buttons, order=10)
timeline_extensions.register(on_timeline.adjudication, order=20)
