"""Bases for API views, which put the access rule in front of DRF's generic ones."""

from typing import Any, ClassVar

from django.db.models import QuerySet
from rest_framework import generics
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request

from harweb.accounts.models import User
from harweb.projects.access import fetch, fetch_project
from harweb.projects.models import Project
from harweb.roles import Role
from harweb.web.requests import user_of


def role_for(request: Request, to_change: Role, to_read: Role = Role.VIEWER) -> Role:
    return to_read if request.method in SAFE_METHODS else to_change


class _Guarded(generics.GenericAPIView[Any]):
    role_to_read: ClassVar[Role] = Role.VIEWER
    role_to_change: ClassVar[Role] = Role.REVIEWER
    http_method_names = ["get", "post", "patch", "delete"]

    @property
    def user(self) -> User:
        return user_of(self.request)

    @property
    def role_needed(self) -> Role:
        return role_for(self.request, self.role_to_change, self.role_to_read)


class InProject(_Guarded):
    """A route under /projects/<pk>/. `self.project` is checked before any handler runs."""

    project: Project

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        self.project = fetch_project(self.user, kwargs["pk"], self.role_needed)

    def get_queryset(self) -> QuerySet[Any]:
        rows = super().get_queryset()
        if getattr(self, "swagger_fake_view", False):
            return rows.none()
        return rows.filter(**{rows.model.project_path: self.project})


class OfOne(_Guarded):
    """A route about one row of `queryset`, which `get_object()` finds by the access rule."""

    def get_object(self) -> Any:
        return fetch(self.user, self.get_queryset(), self.kwargs["pk"], self.role_needed)
