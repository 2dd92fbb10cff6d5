from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from annotations.activities import services
from annotations.activities.models import Activity, Tier
from harweb.projects.access import fetch_among
from harweb.projects.api.base import InProject, OfOne
from harweb.web.fields import IdField
from harweb.web.requests import validated


class ActivitySerializer(serializers.ModelSerializer[Activity]):
    colour = serializers.RegexField(r"^#[0-9a-fA-F]{6}$", required=False)
    hotkey = serializers.RegexField(r"^[0-9a-zA-Z]?$", required=False, allow_blank=True)
    groups = serializers.DictField(
        child=serializers.CharField(max_length=200, allow_blank=True),
        required=False,
        help_text="Grouping → group, such as `intensity` → `vigorous`. Replaces all groups.",
    )

    class Meta:
        model = Activity
        fields = [
            *("id", "tier", "name", "colour", "hotkey"),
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


class Tiers(InProject, generics.ListCreateAPIView[Tier]):
    """A project's tiers, each with its activities."""

    queryset = Tier.objects.prefetch_related("activities")
    serializer_class = TierSerializer

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        services.main_tier(self.project)

    def perform_create(self, serializer: Any) -> None:
        tier = Tier(project=self.project)
        serializer.instance = services.name_tier(tier, serializer.validated_data["name"])


class OneTier(OfOne, generics.RetrieveUpdateDestroyAPIView[Tier]):
    """Only a tier that never had labels can be deleted."""

    queryset = Tier.objects.all()
    serializer_class = TierSerializer

    def perform_update(self, serializer: Any) -> None:
        tier = serializer.instance
        services.name_tier(tier, serializer.validated_data.get("name", tier.name))

    def perform_destroy(self, instance: Tier) -> None:
        services.delete_tier(instance)


class NewActivity(OfOne):
    queryset = Tier.objects.all()
    serializer_class = ActivitySerializer

    @extend_schema(responses={201: ActivitySerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Add an activity. It gets a free colour and hotkey unless you name them."""
        tier = self.get_object()
        fields = validated(ActivitySerializer, request.data)
        activity = services.create_activity(tier, self.user, **fields)
        return Response(ActivitySerializer(activity).data, status=201)


class OneActivity(OfOne, generics.RetrieveUpdateDestroyAPIView[Activity]):
    """Deleting an activity deletes its labels, as a revision of each track that has some."""

    queryset = Activity.objects.all()
    serializer_class = ActivitySerializer

    def perform_update(self, serializer: Any) -> None:
        services.update_activity(serializer.instance, self.user, **serializer.validated_data)

    def perform_destroy(self, instance: Activity) -> None:
        services.retire_activity(instance, self.user)


class Merge(OfOne):
    queryset = Activity.objects.all()

    @extend_schema(request=MergeSerializer, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        """Give this activity's labels to another of its tier, and remove it."""
        activity = self.get_object()
        into = validated(MergeSerializer, request.data)["into"]
        [target] = fetch_among(activity.tier.activities.all(), [into])
        services.retire_activity(activity, self.user, into=target)
        return Response(status=204)
