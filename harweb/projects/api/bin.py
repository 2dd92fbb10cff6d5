from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from harweb.projects import bin as project_bin
from harweb.projects.access import fetch_among
from harweb.projects.api.base import InProject
from harweb.roles import Role
from harweb.web.fields import IdField
from harweb.web.requests import validated


class BinItemSerializer(serializers.Serializer[Any]):
    kind = serializers.ChoiceField(list(project_bin.kinds))
    id = IdField()
    name = serializers.CharField(read_only=True)
    deleted_at = serializers.DateTimeField(read_only=True)


class _BinRoute(InProject):
    serializer_class = BinItemSerializer
    pagination_class = None

    def named_thing(self, binned: bool) -> Any:
        asked = validated(BinItemSerializer, self.request.data)
        kind = project_bin.kinds[asked["kind"]]
        return fetch_among(kind.rows(self.project, binned), [asked["id"]])[0]


class Bin(_BinRoute):
    @extend_schema(responses=BinItemSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        return Response(BinItemSerializer(project_bin.contents(self.project), many=True).data)

    @extend_schema(responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        """Move a trial or an experiment to the bin."""
        project_bin.move_to_bin(self.named_thing(binned=False), self.user)
        return Response(status=204)


class Restore(_BinRoute):
    @extend_schema(responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        project_bin.restore(self.named_thing(binned=True), self.user)
        return Response(status=204)


class Erase(_BinRoute):
    role_to_change = Role.OWNER

    @extend_schema(responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        """Remove something from the bin for good."""
        project_bin.erase(self.named_thing(binned=True), self.user)
        return Response(status=204)
