from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from annotations.activities.serializers import TIER
from annotations.activities.services import tier_asked_for
from annotations.services.tracks import fetch_track
from evaluation.agreement import services
from harweb.projects.api.base import InProject
from harweb.web.fields import IdField
from harweb.web.requests import id_parameter, user_of, validated


class ActivityAgreementSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    kappa = serializers.FloatField(allow_null=True)
    agreed = serializers.FloatField(help_text="In seconds, as are the next two.")
    loose_boundaries = serializers.FloatField()
    real_disagreement = serializers.FloatField()


class AgreementSerializer(serializers.Serializer[Any]):
    kappa = serializers.FloatField(allow_null=True)
    loose_boundaries = serializers.FloatField(allow_null=True, help_text="A share of the time.")
    real_disagreement = serializers.FloatField(allow_null=True, help_text="A share of the time.")
    activities = ActivityAgreementSerializer(many=True)
    score = serializers.DictField(source="document", help_text="With the first as the truth.")


class PairSerializer(serializers.Serializer[Any]):
    first = serializers.CharField(source="first.name")
    second = serializers.CharField(source="second.name")
    trials = serializers.ListField(child=serializers.CharField())
    agreement = AgreementSerializer(source="overall")


class OtherTrackSerializer(serializers.Serializer[None]):
    other = IdField(help_text="Another track of the same trial.")


class OfProject(InProject):
    pagination_class = None

    @extend_schema(parameters=[TIER], responses=PairSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """Agreement of every two labellers, over the time that both have done."""
        tier = tier_asked_for(self.project, id_parameter(request, "tier"))
        pairs = services.pairs_in(self.user, tier, self.project.trials.all())
        return Response(PairSerializer(pairs, many=True).data)


class OfTracks(APIView):
    @extend_schema(parameters=[OtherTrackSerializer], responses=AgreementSerializer)
    def get(self, request: Request, pk: int) -> Response:
        user = user_of(request)
        track = fetch_track(user, pk)
        asked = validated(OtherTrackSerializer, request.query_params)["other"]
        found = services.between_tracks(user, track, asked)
        return Response(AgreementSerializer(found).data)
