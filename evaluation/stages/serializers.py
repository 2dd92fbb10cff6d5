"""The shapes in which the API gives a method's lanes: curves and bands over a trial's time."""

from typing import Any

import numpy as np
from drf_spectacular.utils import PolymorphicProxySerializer, extend_schema_field
from numpy.typing import NDArray
from rest_framework import serializers

from annotations.core.time import US_PER_S
from evaluation.recognition.outputs import Bands, Curves
from evaluation.stages.excerpts import Excerpt
from harweb.web.fields import SecondsField

_DECIMALS = 5
_END_OF_TIME_US = 10**15


class LanesQuery(serializers.Serializer[Any]):
    """Its values are the arguments of `excerpt`."""

    start = SecondsField(source="start_us", min_value=0, default=0)
    end = SecondsField(source="end_us", min_value=0, default=_END_OF_TIME_US)
    points = serializers.IntegerField(
        min_value=2, max_value=100_000, default=4000, help_text="The most values or bands a lane."
    )


class CurveSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    activity = serializers.IntegerField(allow_null=True)
    values = serializers.SerializerMethodField(help_text="One for each time; null in gaps.")

    @extend_schema_field({"type": "array", "items": {"type": "number", "nullable": True}})
    def get_values(self, curve: dict[str, Any]) -> NDArray[np.float64]:
        values: NDArray[np.float64] = curve["values"].astype(float).round(_DECIMALS)
        return values


class CurvesLaneSerializer(serializers.Serializer[Curves]):
    kind = serializers.CharField(default="curves", read_only=True)
    title = serializers.CharField()
    times = serializers.SerializerMethodField()
    curves = serializers.SerializerMethodField()
    threshold = serializers.FloatField(
        allow_null=True, help_text="The next lane holds the times at which the curve exceeds it."
    )

    def get_times(self, lane: Curves) -> list[float]:
        return (lane.times_us / US_PER_S).tolist()

    @extend_schema_field(CurveSerializer(many=True))
    def get_curves(self, lane: Curves) -> Any:
        ids = self.context.get("activities", {})
        curves = [
            {"name": name, "activity": ids.get(name), "values": values}
            for name, values in zip(lane.names, lane.values.T, strict=True)
        ]
        return CurveSerializer(curves, many=True).data


class BandSerializer(serializers.Serializer[Any]):
    start = SecondsField()
    end = SecondsField()
    label = serializers.CharField()  # type: ignore[assignment]
    activity = serializers.IntegerField(allow_null=True)
    detail = serializers.CharField(allow_blank=True, help_text="Such as a classifier's ranking.")


class BandsLaneSerializer(serializers.Serializer[Bands]):
    kind = serializers.CharField(default="bands", read_only=True)
    title = serializers.CharField()
    bands = serializers.SerializerMethodField()

    @extend_schema_field(BandSerializer(many=True))
    def get_bands(self, lane: Bands) -> Any:
        ids, details = self.context.get("activities", {}), lane.details or [""] * len(lane.track)
        bands = [
            {"start": start, "end": end, "label": name, "activity": ids.get(name), "detail": detail}
            for (start, end, name), detail in zip(lane.track.rows(), details, strict=True)
        ]
        return BandSerializer(bands, many=True).data


@extend_schema_field(
    PolymorphicProxySerializer(
        "Lane", {"curves": CurvesLaneSerializer, "bands": BandsLaneSerializer}, "kind"
    )
)
class _LaneField(serializers.Field[Any, Any, Any, Any]):
    """The context may give the id of each of the `activities` by its name."""

    def to_representation(self, value: Curves | Bands) -> Any:
        if isinstance(value, Curves):
            return CurvesLaneSerializer(value, context=self.context).data
        return BandsLaneSerializer(value, context=self.context).data


class LanesSerializer(serializers.Serializer[Excerpt]):
    lanes = serializers.ListField(child=_LaneField())
    thinned = serializers.BooleanField(help_text="Whether a shorter stretch would show more.")
