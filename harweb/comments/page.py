"""What static/comments/threads.js needs to know."""

from typing import Any

from django.urls import reverse

from harweb.accounts.models import User
from harweb.projects.access import has_role
from harweb.roles import Role


def threads_config(user: User, thing: Any) -> dict[str, Any]:
    members = thing.project.members.exclude(user=user)
    return {
        "url": reverse("api:threads", args=[thing.project_id]),
        "target": {"target": thing._meta.model_name, "target_id": thing.pk},
        "me": user.username,
        "people": list(members.values_list("user__username", flat=True)),
        "writes": has_role(user, thing.project_id, Role.ANNOTATOR),
        "moderates": has_role(user, thing.project_id, Role.OWNER),
    }
