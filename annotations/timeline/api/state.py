"""What an open timeline polls for, beside its track's changes."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from annotations.activities.models import Activity
from annotations.activities.serializers import TIER
from annotations.activities.services import tier_asked_for
from annotations.timeline.api.alignment import AlignedTrialSerializer
from annotations.timeline.serializers import ShownActivitySerializer
from annotations.timeline.services.viewing import streams_version
from annotations.trials.models import Trial
from harweb.projects.access import fetch
from harweb.web.requests import id_parameter, user_of


class TimelineStateSerializer(AlignedTrialSerializer):
    activities = ShownActivitySerializer(many=True)
    streams_version = serializers.CharField(help_text="Changes when streams come, go or change.")


class TimelineState(APIView):
    @extend_schema(parameters=[TIER], responses=TimelineStateSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """The trial's length, every stream's alignment, and a tier's activities, archived too."""
        trial = fetch(user_of(request), Trial.objects.select_related("project"), pk)
        tier = tier_asked_for(trial.project, id_parameter(request, "tier"))
        state: dict[str, Any] = {
            "duration_us": trial.duration_us,
            "streams": trial.streams.only("trial", "offset_us", "drift_ppm"),
            "streams_version": streams_version(trial),
            "activities": Activity.with_archived.filter(tier=tier),
        }
        return Response(TimelineStateSerializer(state).data)
