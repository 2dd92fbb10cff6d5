from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from annotations.timeline.models import TimelineLayout
from annotations.timeline.services.layout import FIELDS, layout_of, save_layout
from harweb.projects.api.base import InProject
from harweb.roles import Role
from harweb.web.requests import validated

_MOST_LANES = 5_000
_LONGEST_ID = 500


def _names(**options: Any) -> serializers.ListField:
    name = serializers.CharField(max_length=_LONGEST_ID, trim_whitespace=False)
    return serializers.ListField(child=name, max_length=_MOST_LANES, **options)


class LaneSettingsSerializer(serializers.Serializer[Any]):
    height = serializers.IntegerField(min_value=1, max_value=2000, required=False)
    hidden = serializers.BooleanField(required=False)
    gain = serializers.FloatField(min_value=0.01, max_value=10_000, required=False)
    fit = serializers.BooleanField(required=False)
    mode = serializers.ChoiceField(
        ["waveform", "apart", "magnitude", "spectrogram"], required=False
    )
    muted = _names(required=False)


class TimelineLayoutSerializer(serializers.ModelSerializer[TimelineLayout]):
    version = serializers.IntegerField(min_value=1, max_value=1, default=1)
    order = _names(default=list)
    lanes = serializers.DictField(child=LaneSettingsSerializer(), default=dict)
    side_width = serializers.IntegerField(min_value=100, max_value=2000, required=False)

    class Meta:
        model = TimelineLayout
        fields = FIELDS

    def validate_lanes(self, lanes: dict[str, Any]) -> dict[str, Any]:
        _names().run_validation(list(lanes))
        return lanes


class OwnTimelineLayout(InProject):
    http_method_names = ["get", "put"]
    role_to_change = Role.VIEWER

    @extend_schema(responses=TimelineLayoutSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """How you have arranged the timeline's lanes in this project."""
        return Response(layout_of(self.user, self.project))

    @extend_schema(request=TimelineLayoutSerializer, responses=TimelineLayoutSerializer)
    def put(self, request: Request, pk: int) -> Response:
        values = validated(TimelineLayoutSerializer, request.data)
        save_layout(self.user, self.project, values)
        return self.get(request, pk)
