"""A stream's samples, spectrogram, change points and media."""

from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from annotations.timeline.serializers import StretchQuery
from annotations.timeline.services import viewing
from annotations.timeline.services.playback import frame_times, open_media
from annotations.trials.models import Stream
from harweb.projects.access import fetcher
from harweb.projects.api.base import OfOne
from harweb.web.downloads import SendsFiles
from harweb.web.fields import SecondsField
from harweb.web.ranges import ranged_response
from harweb.web.requests import validated, validator

_STREAMS = Stream.objects.select_related("trial").defer("health", "warnings", "reading")
_fetch_stream = fetcher(_STREAMS)


class OfStream(OfOne):
    queryset = _STREAMS

    def get_object(self) -> Stream:
        return _fetch_stream(self.user, self.kwargs["pk"], self.role_needed)


class WindowQuery(StretchQuery):
    pixels = serializers.IntegerField(min_value=1, max_value=4096, default=1000)
    clock = serializers.ChoiceField(
        ["trial", "stream"],
        default="trial",
        help_text="On its own clock, a stream starts at zero and alignment plays no part.",
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        attrs["own_clock"] = attrs.pop("clock") == "stream"
        return super().validate(attrs)


_window_asked_for = validator(WindowQuery)


def _columns(help_text: str) -> serializers.ListField:
    column = serializers.ListField(child=serializers.FloatField(allow_null=True))
    return serializers.ListField(child=column, allow_null=True, help_text=help_text)


class SampleWindowSerializer(serializers.Serializer[Any]):
    columns = serializers.ListField(
        child=serializers.CharField(), help_text="The channels, then each magnitude."
    )
    times = serializers.ListField(child=serializers.FloatField(), allow_null=True)
    values = _columns("With `times`, where there are at most two samples a pixel. Null is a gap.")
    low = _columns("Otherwise: per column, each pixel's least value.")
    high = _columns("Otherwise: per column, each pixel's greatest value.")


class SampleWindow(OfStream):
    @extend_schema(parameters=[WindowQuery], responses=SampleWindowSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """What to draw of a stretch of a stream, in each channel's own unit."""
        stream = self.get_object()
        return Response(viewing.window(stream, **_window_asked_for(request.query_params)))


class SpectrogramQuery(WindowQuery):
    column = serializers.IntegerField(min_value=0, default=0)


class SpectrogramSerializer(serializers.Serializer[Any]):
    levels = serializers.CharField(
        help_text="Base64 of pixels × bands bytes, low band first. A byte is decibels above "
        "`zero_db`, or 0 where there is no signal."
    )
    bands = serializers.IntegerField()
    top_hz = serializers.FloatField()
    zero_db = serializers.IntegerField()


class StreamSpectrogram(OfStream):
    @extend_schema(parameters=[SpectrogramQuery], responses=SpectrogramSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """One channel's power by time and frequency."""
        stream = self.get_object()
        query = validated(SpectrogramQuery, request.query_params)
        return Response(viewing.spectrogram(stream, **query))


class ChangePointsQuery(StretchQuery):
    most = serializers.IntegerField(min_value=1, max_value=1000, default=200)


class ChangePointsSerializer(serializers.Serializer[Any]):
    times = serializers.ListField(child=serializers.FloatField())


class ChangePoints(OfStream):
    @extend_schema(parameters=[ChangePointsQuery], responses=ChangePointsSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """The moments at which the signal changes most, to which label edges snap."""
        stream = self.get_object()
        query = validated(ChangePointsQuery, request.query_params)
        return Response({"times": viewing.change_points(stream, **query)})


class FramesQuery(serializers.Serializer[Any]):
    around = SecondsField(help_text="On the video's own clock, as the answer is.")


class FrameTimesSerializer(serializers.Serializer[Any]):
    times = serializers.ListField(child=serializers.FloatField())


class FrameTimes(OfStream):
    @extend_schema(parameters=[FramesQuery], responses=FrameTimesSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """When the video's frames on either side of a moment are shown. Rates can vary."""
        stream = self.get_object()
        around_us = validated(FramesQuery, request.query_params)["around"]
        return Response({"times": frame_times(stream, around_us)})


class StreamMedia(SendsFiles, OfStream):
    @extend_schema(
        parameters=[OpenApiParameter("Range", str, OpenApiParameter.HEADER)],
        responses={
            (200, "*/*"): OpenApiTypes.BINARY,
            (206, "*/*"): OpenApiTypes.BINARY,
            416: OpenApiResponse(description="The range lies beyond the end."),
        },
    )
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """A video as browsers can play it, or a sound as mono WAV, whole or by range."""
        media = open_media(self.get_object())
        wanted = request.headers.get("Range", "")
        return ranged_response(wanted, media.size, media.content_type, media.read)
