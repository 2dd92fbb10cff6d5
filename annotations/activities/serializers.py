from typing import Any

from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers

from annotations.activities.models import Activity, Tier
from harweb.web.fields import IdField

TIER = OpenApiParameter("tier", int, description="By default the project's first.")
"""The query parameter of every route that is about one tier."""


class ActivitySerializer(serializers.ModelSerializer[Activity]):
    colour = serializers.RegexField(r"^#[0-9a-fA-F]{6}$", required=False)
    hotkey = serializers.RegexField(r"^[0-9a-zA-Z]?$", required=False, allow_blank=True)
    take_hotkey = serializers.BooleanField(
        write_only=True,
        required=False,
        help_text="False answers 409 if another activity has the hotkey. By default it is taken.",
    )
    groups = serializers.DictField(
        child=serializers.CharField(max_length=200, allow_blank=True),
        required=False,
        help_text="Grouping → group, such as `intensity` → `vigorous`. Replaces all groups.",
    )

    class Meta:
        model = Activity
        fields = [
            *("id", "tier", "name", "colour", "hotkey", "take_hotkey"),
            *("start_criterion", "stop_criterion", "groups"),
        ]
        read_only_fields = ["tier"]
        validators: list[Any] = []

    def validate_hotkey(self, hotkey: str) -> str:
        return hotkey.lower()

    def validate_groups(self, groups: dict[str, str]) -> dict[str, str]:
        name_of = serializers.CharField(max_length=200).run_validation
        return {name_of(grouping): group for grouping, group in groups.items() if group}


class TierSerializer(serializers.ModelSerializer[Tier]):
    activities = ActivitySerializer(many=True, read_only=True)

    class Meta:
        model = Tier
        fields = ["id", "name", "activities"]


class MergeSerializer(serializers.Serializer[None]):
    into = IdField()
