from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from harweb.erasure import confirm
from harweb.projects.access import fetch_project, projects_of
from harweb.projects.api.base import InProject, role_for
from harweb.projects.models import Project
from harweb.projects.serializers import ErasureSerializer
from harweb.projects.services import create_project, erase_project
from harweb.roles import Role
from harweb.web.requests import user_of, validated


class ProjectSerializer(serializers.ModelSerializer[Project]):
    class Meta:
        model = Project
        fields = ["id", "name", "description", "created_at"]


class Projects(generics.ListCreateAPIView[Project]):
    """The projects that you are in. Whoever makes one is its owner."""

    serializer_class = ProjectSerializer
    queryset = Project.objects.none()

    def get_queryset(self) -> QuerySet[Project]:
        return projects_of(user_of(self.request))

    def perform_create(self, serializer: Any) -> None:
        owner = user_of(self.request)
        serializer.instance = create_project(owner=owner, **serializer.validated_data)


class OneProject(generics.RetrieveUpdateAPIView[Project]):
    serializer_class = ProjectSerializer
    http_method_names = ["get", "patch"]

    def get_object(self) -> Project:
        role = role_for(self.request, to_change=Role.OWNER)
        return fetch_project(user_of(self.request), self.kwargs["pk"], role)


class EraseProject(InProject):
    role_to_change = Role.OWNER

    @extend_schema(request=ErasureSerializer, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        """Erase the project for good, with all its recordings, labels and results."""
        confirm(validated(ErasureSerializer, request.data)["name"], self.project.name)
        erase_project(self.project, self.user)
        return Response(status=204)
