"""Serializer fields that keep the API's units and ranges in one place."""

import math
from typing import Any

from rest_framework import serializers

_US_PER_S = 1_000_000
_LONGEST_S = 10**9


class SecondsField(serializers.FloatField):
    """Seconds in the API, integer microseconds inside."""

    def to_internal_value(self, data: Any) -> int:
        seconds = super().to_internal_value(data)
        if not math.isfinite(seconds) or abs(seconds) > _LONGEST_S:
            raise serializers.ValidationError("Give a number of seconds, at most a billion.")
        return round(seconds * _US_PER_S)

    def to_representation(self, value: Any) -> float:  # type: ignore[override]
        return value / _US_PER_S


class IdField(serializers.IntegerField):
    """An id sent in a body. Look it up through the access rule, never directly."""

    def __init__(self, **options: Any) -> None:
        super().__init__(min_value=1, max_value=2**53, **options)


class PersonField(serializers.CharField):
    """Whoever did something, by their shown name. Null where a command did it."""

    def __init__(self, **options: Any) -> None:
        super().__init__(read_only=True, allow_null=True, **options)
