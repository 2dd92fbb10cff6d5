"""What the routes of the timeline and of its extensions share."""

from typing import Any

from rest_framework import serializers

from annotations.activities.models import Activity
from harweb.web.fields import SecondsField


class StretchQuery(serializers.Serializer[Any]):
    start = SecondsField(source="start_us")
    end = SecondsField(source="end_us")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs["end_us"] <= attrs["start_us"]:
            raise serializers.ValidationError("The end must come after the start.")
        return attrs


class ShownActivitySerializer(serializers.ModelSerializer[Activity]):
    class Meta:
        model = Activity
        fields = [
            *("id", "name", "colour", "hotkey", "start_criterion", "stop_criterion"),
            *("archived", "merged_into"),
        ]
