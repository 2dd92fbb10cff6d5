from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import generics
from rest_framework.request import Request
from rest_framework.response import Response

from annotations.activities import services
from annotations.activities.models import Activity, Tier
from annotations.activities.serializers import ActivitySerializer, MergeSerializer, TierSerializer
from harweb.projects.access import fetch_among
from harweb.projects.api.base import InProject, OfOne
from harweb.web.requests import validated


class Tiers(InProject, generics.ListCreateAPIView[Tier]):
    """A project's tiers, each with its activities."""

    queryset = Tier.objects.prefetch_related("activities")
    serializer_class = TierSerializer

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        services.main_tier(self.project)

    def perform_create(self, serializer: Any) -> None:
        tier = Tier(project=self.project)
        serializer.instance = services.name_tier(tier, serializer.validated_data["name"], self.user)


class OneTier(OfOne, generics.RetrieveUpdateDestroyAPIView[Tier]):
    """Only a tier that never had labels can be deleted."""

    queryset = Tier.objects.all()
    serializer_class = TierSerializer

    def perform_update(self, serializer: Any) -> None:
        tier = serializer.instance
        services.name_tier(tier, serializer.validated_data.get("name", tier.name), self.user)

    def perform_destroy(self, instance: Tier) -> None:
        services.delete_tier(instance, self.user)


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
