"""The one access rule. Every page, route and file finds its object here.

A project's things do not exist for those outside it (404). Inside, a role that is too low is
told so (403). Admins are owners everywhere. What lies in the bin is a 404 too, which tells
members where it is.
"""

from collections.abc import Callable, Iterable
from functools import reduce
from typing import Any, TypeVar, cast

from django.core.exceptions import PermissionDenied
from django.db.models import F, QuerySet
from django.http import Http404
from django.urls import reverse

from harweb.accounts.models import User
from harweb.prepared import prepared
from harweb.projects.models import BEING_STORED, Binnable, Member, Project, ProjectPart
from harweb.roles import Role
from harweb.web.error_pages import InBin

Part = TypeVar("Part", bound=ProjectPart)
_LARGEST_ID = 2**63 - 1


@prepared
def _role(user_id: int, project_id: int) -> QuerySet[Member, str]:
    membership = Member.objects.filter(user=user_id, project=project_id)
    return membership.order_by().values_list("role", flat=True)


def role_in(user: User, project: Project | int) -> Role | None:
    if user.is_admin:
        return Role.OWNER
    project_id = project if isinstance(project, int) else project.pk
    # A user object lives for one request, so a removed member is out at the next.
    known: dict[int, Role | None] = vars(user).setdefault("_roles", {})
    if project_id not in known:
        known[project_id] = next(map(Role, _role(user.pk, project_id)), None)
    return known[project_id]


def has_role(user: User, project: Project | int, role: Role) -> bool:
    return role_in(user, project) in role.and_above()


def require(user: User, project: Project | int, role: Role) -> None:
    held = role_in(user, project)
    if held is None:
        raise Http404
    if held not in role.and_above():
        raise PermissionDenied(
            f"This needs the role {role} or above, and yours is {held}. An owner can change it."
        )


def require_admin(user: User) -> None:
    if not user.is_admin:
        raise PermissionDenied("This is for the server's admins.")


def projects_of(user: User, role: Role = Role.VIEWER) -> QuerySet[Project]:
    if user.is_admin:
        return Project.objects.all()
    return Project.objects.filter(members__user=user, members__role__in=role.and_above())


def fetch_project(user: User, pk: int, role: Role = Role.VIEWER) -> Project:
    project = Project.objects.filter(pk=pk).first()
    if project is None:
        raise Http404
    require(user, project, role)
    return project


def fetch(
    user: User, source: type[Part] | QuerySet[Part], pk: int, role: Role = Role.VIEWER
) -> Part:
    """Return one row of a model or queryset, if the user has the role in its project."""
    rows = source if isinstance(source, QuerySet) else source._default_manager.all()
    return _admitted(user, rows.model, pk, _with_project(rows, pk), role)


def fetcher(rows: QuerySet[Part]) -> Callable[[User, int, Role], Part]:
    """Return `fetch` for these rows with its query prepared, for a route that is called often."""
    find = prepared(lambda pk: _with_project(rows, pk))

    def fetch_row(user: User, pk: int, role: Role) -> Part:
        return _admitted(user, rows.model, pk, find(pk) if pk <= _LARGEST_ID else [], role)

    return fetch_row


def _with_project(rows: QuerySet[Part], pk: int) -> QuerySet[Any]:
    if rows.model.bin_path:
        rows = rows.filter(**{f"{rows.model.bin_path}__deleted_at": None})
    return rows.annotate(owning_project=F(rows.model.project_path)).filter(pk=pk).order_by()[:1]


def _admitted(user: User, model: type[Part], pk: int, rows: Iterable[Any], role: Role) -> Part:
    found = next(iter(rows), None)
    if found is None or found.owning_project is None:
        raise not_found(model, [pk] if pk <= _LARGEST_ID else [], projects_of(user))
    require(user, found.owning_project, role)
    return cast(Part, found)


def fetch_among(rows: QuerySet[Part], ids: list[int], project: Project | None = None) -> list[Part]:
    """Return the rows that a request's body names, from those of one project. Others are 404.

    With that `project` given, the 404 names one that is in its bin.
    """
    found = rows.in_bulk(ids)
    if missing := set(ids) - set(found):
        raise not_found(rows.model, missing, [project] if project else [])
    return [found[pk] for pk in dict.fromkeys(ids)]


def not_found(model: type[ProjectPart], ids: Iterable[int], among: Iterable[Project]) -> Http404:
    """Return the error for rows that were not found, which may be in these projects' bins."""
    if not (model.bin_path or issubclass(model, Binnable)):
        return Http404()
    steps = model.bin_path.split("__") if model.bin_path else []
    in_bin = {
        f"{model.project_path}__in": among,
        "__".join([*steps, "deleted_at", "gt"]): BEING_STORED,
    }
    thing: Any = model._base_manager.filter(pk__in=ids, **in_bin).first()
    if thing is None:
        return Http404()
    thing = reduce(getattr, steps, thing)
    return InBin(thing, reverse("bin", args=[thing.project_id]))
