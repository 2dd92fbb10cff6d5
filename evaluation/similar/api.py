from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from annotations.timeline.serializers import StretchQuery
from annotations.trials.models import Trial
from evaluation.similar import services
from evaluation.suggestions import searches
from evaluation.suggestions.models import Search, Suggestion, Within
from evaluation.suggestions.services import fetch_track_to_assist
from harweb.accounts.models import User
from harweb.jobs.serializers import JobSerializer
from harweb.projects.access import fetch
from harweb.web.fields import IdField, SecondsField
from harweb.web.requests import user_of, validated


class ExampleQuery(StretchQuery):
    within = serializers.ChoiceField(Within.values, default=Within.TRIAL.value)


class SimilarQuery(ExampleQuery):
    count = serializers.IntegerField(min_value=1, max_value=10_000, default=services.DEFAULT_COUNT)
    sensors = serializers.CharField(
        default="", allow_blank=True, help_text="Placements, quantities or streams, joined by `+`."
    )


class SimilarStretchSerializer(serializers.Serializer[Any]):
    trial = serializers.CharField(help_text="SUBJECT/TRIAL.")
    start = serializers.FloatField()
    end = serializers.FloatField()
    similarity = serializers.FloatField()


class SearchedChannelsSerializer(serializers.Serializer[Any]):
    stream = IdField()
    columns = serializers.ListField(child=serializers.IntegerField(min_value=0))


class StartSearchSerializer(ExampleQuery):
    channels = SearchedChannelsSerializer(
        many=True, default=list, help_text="Search by the sensors that have these. By default, all."
    )


class SearchActivitySerializer(serializers.Serializer[Any]):
    activity = IdField()


class HitSerializer(serializers.ModelSerializer[Suggestion]):
    trial = serializers.CharField(source="track.trial", help_text="SUBJECT/TRIAL.")
    url = serializers.CharField(source="track.get_absolute_url", help_text="Of its timeline.")
    start = SecondsField(source="start_us")
    end = SecondsField(source="end_us")

    class Meta:
        model = Suggestion
        fields = ["id", "track", "trial", "url", "start", "end", "activity", "confidence"]


class SearchSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(source="search.pk")
    track = serializers.IntegerField(source="search.track_id", help_text="The example's.")
    trial = serializers.CharField(source="search.track.trial")
    start = SecondsField(source="search.start_us")
    end = SecondsField(source="search.end_us")
    activity = serializers.IntegerField(source="search.activity_id", allow_null=True)
    within = serializers.ChoiceField(Within.values, source="search.within")
    job = JobSerializer(allow_null=True, help_text="Searches the other trials, if they are many.")
    hits = HitSerializer(many=True, help_text="The open ones, best first by the verdicts so far.")
    labelled = HitSerializer(many=True, help_text="Those that a label has settled.")


def _shown(search: Search, user: User) -> dict[str, Any]:
    hits, labelled = searches.judged_hits(search, user)
    state = {"search": search, "job": services.job_of(search), "hits": hits, "labelled": labelled}
    return SearchSerializer(state).data


class TrialSimilar(APIView):
    @extend_schema(parameters=[SimilarQuery], responses=SimilarStretchSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """The like of a stretch, best first, as `harweb similar` gives it. Nothing is stored."""
        user = user_of(request)
        trial = fetch(user, Trial, pk)
        asked = validated(SimilarQuery, request.query_params)
        return Response(services.find_similar(user, trial, **asked))


class TrackSearches(APIView):
    @extend_schema(request=StartSearchSerializer, responses={201: SearchSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Find the like of a stretch, and keep the hits as suggestions. It ends your last search.

        To accept a hit, add it in an edit with the origin `model`. Reject it as a suggestion.
        """
        user = user_of(request)
        track = fetch_track_to_assist(user, pk)
        asked = validated(StartSearchSerializer, request.data)
        return Response(_shown(services.start_search(track, user=user, **asked), user), status=201)


class SearchDetail(APIView):
    @extend_schema(responses=SearchSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Your search's hits, re-ranked by those that were accepted and rejected."""
        user = user_of(request)
        return Response(_shown(searches.fetch_search(user, pk), user))

    @extend_schema(request=SearchActivitySerializer, responses=SearchSerializer)
    def put(self, request: Request, pk: int) -> Response:
        """Say which activity the example and its hits are."""
        user = user_of(request)
        search = searches.fetch_search(user, pk)
        activity_id = validated(SearchActivitySerializer, request.data)["activity"]
        searches.set_activity(search, activity_id, user)
        return Response(_shown(search, user))

    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        """Drop the hits. Labels that were made from them stay."""
        user = user_of(request)
        searches.end_search(searches.fetch_search(user, pk), user)
        return Response(status=204)
