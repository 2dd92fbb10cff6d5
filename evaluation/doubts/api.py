from django.db.models import QuerySet
from django.urls import reverse
from drf_spectacular.utils import extend_schema
from rest_framework import generics
from rest_framework.request import Request
from rest_framework.response import Response

from annotations.activities.models import Tier
from evaluation.doubts import services
from evaluation.doubts.models import DoubtfulLabel
from evaluation.doubts.serializers import DoubtSerializer, SettleSerializer
from harweb.jobs.serializers import JobSerializer
from harweb.projects.access import fetch
from harweb.projects.api.base import OfOne
from harweb.roles import Role
from harweb.web.requests import validated


class DoubtQueue(OfOne, generics.ListAPIView[DoubtfulLabel]):
    """A tier's open doubts, the most doubtful first."""

    queryset = DoubtfulLabel.objects.none()
    serializer_class = DoubtSerializer

    def get_object(self) -> Tier:
        return fetch(self.user, Tier, self.kwargs["pk"], self.role_needed)

    def get_queryset(self) -> QuerySet[DoubtfulLabel]:
        return services.queue_of(self.user, self.get_object())

    @extend_schema(request=None, responses={202: JobSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Search the ground truth afresh."""
        tier = self.get_object()
        page = f"{reverse('doubts', args=[tier.project_id])}?tier={tier.pk}"
        return Response(
            JobSerializer(services.start_search(tier, self.user, page)).data, status=202
        )


class Settle(OfOne):
    queryset = DoubtfulLabel.objects.all()
    role_to_change = Role.ANNOTATOR

    @extend_schema(request=SettleSerializer, responses=DoubtSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Give the stretch the suggested class in the ground truth, or dismiss the doubt."""
        doubt = self.get_object()
        services.settle(doubt, validated(SettleSerializer, request.data)["state"], self.user)
        return Response(DoubtSerializer(doubt).data)
