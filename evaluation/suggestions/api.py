from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from annotations.timeline.serializers import StretchQuery
from evaluation.suggestions import services
from evaluation.suggestions.models import Suggestion
from evaluation.suggestions.services import LearnFrom, fetch_track_to_assist
from harweb.jobs.serializers import JobSerializer
from harweb.web.fields import IdField, SecondsField
from harweb.web.requests import user_of, validated


class BareSuggestionSerializer(serializers.Serializer[Suggestion]):
    start = SecondsField(source="start_us")
    end = SecondsField(source="end_us")
    activity = serializers.IntegerField(source="activity_id")


class SuggestionSerializer(BareSuggestionSerializer):
    confidence = serializers.FloatField()


class SuggestionsSerializer(serializers.Serializer[Any]):
    job = JobSerializer(allow_null=True, help_text="The latest.")
    warnings = serializers.ListField(child=serializers.CharField())
    suggestions = SuggestionSerializer(many=True)
    without_confidence = BareSuggestionSerializer(
        many=True, help_text="Further suggestions, from a model that gives no confidence."
    )


class SuggestSerializer(serializers.Serializer[Any]):
    learn_from = serializers.ChoiceField(
        LearnFrom.values,
        default=LearnFrom.PROJECT.value,
        help_text="This track alone, or also the ground truth of the project's other trials.",
    )


class RestoredSuggestionSerializer(StretchQuery):
    activity = IdField(source="activity_id", allow_null=True)
    confidence = serializers.FloatField(min_value=0, max_value=1, allow_null=True, default=None)
    search = IdField(source="search_id", required=False, help_text="If it is a hit of that search.")


class RejectSerializer(StretchQuery):
    search = IdField(required=False, help_text="Reject this search's hits, and no others.")


class RestoreSuggestionsSerializer(serializers.Serializer[Any]):
    suggestions = RestoredSuggestionSerializer(many=True, help_text="As they were listed.")


class TrackSuggestions(APIView):
    @extend_schema(responses=SuggestionsSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Model-labelled proposals. To accept one, add it in an edit with the origin `model`."""
        track = fetch_track_to_assist(user_of(request), pk)
        job = services.last_job(track)
        found = services.open_suggestions(track)
        state = {
            "job": job,
            "warnings": services.warnings_of(job),
            "suggestions": [one for one in found if one.confidence is not None],
            "without_confidence": [one for one in found if one.confidence is None],
        }
        return Response(SuggestionsSerializer(state).data)

    @extend_schema(request=SuggestSerializer, responses={202: JobSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Train on what is labelled so far, and replace the open suggestions."""
        user = user_of(request)
        track = fetch_track_to_assist(user, pk)
        learn_from = validated(SuggestSerializer, request.data)["learn_from"]
        job = services.start_suggesting(track, learn_from, user)
        return Response(JobSerializer(job).data, status=202)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        """Drop all of a model's suggestions, the rejected ones too."""
        user = user_of(request)
        services.clear_suggestions(fetch_track_to_assist(user, pk), user)
        return Response(status=204)


class Reject(APIView):
    @extend_schema(request=RejectSerializer, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        """Reject what is suggested within a range, so that it is not proposed again."""
        user = user_of(request)
        track = fetch_track_to_assist(user, pk)
        services.reject(track, user=user, **validated(RejectSerializer, request.data))
        return Response(status=204)


class Restore(APIView):
    @extend_schema(request=RestoreSuggestionsSerializer, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        """Bring back suggestions that were rejected or dropped."""
        user = user_of(request)
        track = fetch_track_to_assist(user, pk)
        sent = validated(RestoreSuggestionsSerializer, request.data)["suggestions"]
        services.restore(track, [Suggestion(track=track, **one) for one in sent], user)
        return Response(status=204)
