"""The stages of a run through the API."""

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from evaluation.results.queries import read_query
from evaluation.results.services.access import fetch_result
from evaluation.results.services.storage import activities_of
from evaluation.stages.excerpts import excerpt
from evaluation.stages.serializers import LanesQuery, LanesSerializer
from evaluation.stages.services import stages_of
from harweb.web.requests import user_of


class ResultStages(APIView):
    @extend_schema(parameters=[LanesQuery], responses=LanesSerializer)
    def get(self, request: Request, pk: int, trial_id: int) -> Response:
        """Return the stages behind one trial's prediction, as curves and bands over time."""
        result = fetch_result(user_of(request), pk)
        shown = excerpt(stages_of(result, trial_id), **read_query(LanesQuery, request.query_params))
        ids = {name: activity.pk for name, activity in activities_of(result).items()}
        return Response(LanesSerializer(shown, context={"activities": ids}).data)
