from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from annotations.signals.recording import Alignment
from annotations.timeline.api.samples import OfStream
from annotations.timeline.services.alignment import align, suggest_offset
from harweb.projects.access import fetch_among
from harweb.roles import Role
from harweb.web.fields import IdField, SecondsField
from harweb.web.requests import validated


class AlignmentSerializer(serializers.Serializer[Any]):
    """trial time = offset + stream time × (1 + drift_ppm / 1,000,000)"""

    offset = SecondsField(source="offset_us")
    drift_ppm = serializers.FloatField(default=0.0)


class NewAlignmentSerializer(AlignmentSerializer):
    previous = AlignmentSerializer(
        required=False, help_text="What you saw. If it has changed since, the answer is 409."
    )


class MovedStreamSerializer(AlignmentSerializer):
    id = serializers.IntegerField()


class AlignedTrialSerializer(serializers.Serializer[Any]):
    duration = SecondsField(source="duration_us")
    streams = MovedStreamSerializer(many=True)


class StreamAlignment(OfStream):
    http_method_names = ["get", "put"]
    role_to_change = Role.ANNOTATOR

    @extend_schema(responses=AlignmentSerializer)
    def get(self, request: Request, pk: int) -> Response:
        return Response(AlignmentSerializer(self.get_object()).data)

    @extend_schema(request=NewAlignmentSerializer, responses=AlignedTrialSerializer)
    def put(self, request: Request, pk: int) -> Response:
        """Move a stream on its trial's clock. A video and its sound move together."""
        stream = self.get_object()
        wanted = validated(NewAlignmentSerializer, request.data)
        previous = Alignment(**wanted.pop("previous")) if "previous" in wanted else None
        moved = align(stream, Alignment(**wanted), self.user, previous)
        answer = {"duration_us": stream.trial.duration_us, "streams": moved}
        return Response(AlignedTrialSerializer(answer).data)


class OffsetQuery(serializers.Serializer[Any]):
    reference = IdField(help_text="Another stream of the trial, which stays where it is.")
    reach = SecondsField(required=False, help_text="How far from the present offset to look.")

    def validate_reach(self, reach_us: int) -> int:
        if reach_us <= 0:
            raise serializers.ValidationError("Give a number of seconds above zero.")
        return reach_us


class SuggestedOffsetSerializer(serializers.Serializer[Any]):
    offset = SecondsField(source="offset_us")
    correlation = serializers.FloatField()
    confident = serializers.BooleanField()


class SuggestedOffset(OfStream):
    @extend_schema(parameters=[OffsetQuery], responses=SuggestedOffsetSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """The offset at which the stream best matches another, by cross-correlation."""
        stream = self.get_object()
        query = validated(OffsetQuery, request.query_params)
        [reference] = fetch_among(stream.trial.streams.all(), [query["reference"]])
        found = suggest_offset(stream, reference, query.get("reach"))
        return Response(SuggestedOffsetSerializer(found).data)
