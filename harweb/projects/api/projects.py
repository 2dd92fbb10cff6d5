from typing import Any

from django.db.models import QuerySet
from rest_framework import generics, serializers

from harweb.projects.access import fetch_project, projects_of
from harweb.projects.models import Project
from harweb.projects.roles import Role
from harweb.projects.services import create_project
from harweb.web.requests import user_of
from harweb.web.views import role_for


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
