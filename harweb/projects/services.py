"""Making, finding and erasing projects."""

from django.db import transaction
from django.dispatch import Signal

from harweb.accounts.models import User
from harweb.erasure import erasure
from harweb.errors import InputError
from harweb.projects.access import require
from harweb.projects.audit import record
from harweb.projects.models import Member, Project
from harweb.roles import Role

_LONGEST_NAME = 200

erasing_project = Signal()
"""Sent with `project` before its rows go, for whoever keeps files of it."""


@transaction.atomic
def create_project(name: str, owner: User | None = None, description: str = "") -> Project:
    name = name.strip()
    if not 0 < len(name) <= _LONGEST_NAME:
        raise InputError(f"Give the project a name of 1 to {_LONGEST_NAME} characters.")
    project = Project.objects.create(name=name, description=description)
    if owner:
        Member.objects.create(project=project, user=owner, role=Role.OWNER)
    record(project, owner, "made the project")
    return project


def erase_project(project: Project, by: User | None = None) -> None:
    if by:
        require(by, project, Role.OWNER)
    with erasure():
        erasing_project.send(Project, project=project)
        project.delete()


def project_named(name: str, create: bool = False) -> Project:
    """Find a command's `--project`: a name, or `#12` where several projects share a name."""
    name = name.strip()
    found = list(Project.objects.filter(name=name) or Project.objects.filter(name__iexact=name))
    if not found and name.startswith("#") and name[1:].isdecimal():
        found = list(Project.objects.filter(pk=int(name[1:])))
    if len(found) > 1:
        choices = ", ".join(f"'#{project.pk}'" for project in found)
        raise InputError(f"Several projects are named {name!r}. Give --project one of {choices}.")
    if found:
        return found[0]
    if create:
        return create_project(name)
    names = ", ".join(Project.objects.values_list("name", flat=True)[:20])
    way_out = f"Choose from: {names}." if names else "Make it with `harweb ingest`."
    raise InputError(f"There is no project {name!r}. {way_out}")
