"""How each person has arranged the timeline's lanes."""

from collections.abc import Mapping
from typing import Any

from annotations.timeline.models import TimelineLayout
from harweb.accounts.models import User
from harweb.projects.access import require
from harweb.projects.models import Project
from harweb.roles import Role

FIELDS = ["version", "order", "lanes", "clock", "snap", "side_width"]


def layout_of(user: User, project: Project) -> dict[str, Any]:
    require(user, project, Role.VIEWER)
    layout = project.timeline_layouts.filter(user=user).first() or TimelineLayout()
    return {name: getattr(layout, name) for name in FIELDS}


def save_layout(user: User, project: Project, values: Mapping[str, Any]) -> None:
    require(user, project, Role.VIEWER)
    project.timeline_layouts.update_or_create(user=user, defaults=dict(values))
