"""Results through the API: scores, the segments behind any number, and re-scoring."""

import json

from django.http import FileResponse, Http404
from django.utils.text import slugify
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from evaluation.experiments.serializers.design import ExperimentRecordSerializer
from evaluation.experiments.services.records import record_of
from evaluation.reports.listing import listing
from evaluation.results import serializers as shapes
from evaluation.results.builds import PREDICTIONS, file_build
from evaluation.results.models import Result
from evaluation.results.queries import (
    FileQuery,
    FilterQuery,
    ListQuery,
    ScoreQuery,
    filters_in,
    read_query,
    selection_in,
)
from evaluation.results.services.access import fetch_result, visible_results
from evaluation.results.services.exploring import Explorer, Filters
from evaluation.results.services.files import FILE_NAMES
from evaluation.results.services.rescoring import rescore
from evaluation.results.services.staleness import changes_of
from evaluation.results.services.summaries import score_summary, trial_outcome
from harweb.jobs.builds import FILE_OR_JOB, building, prefers_job
from harweb.projects.api.base import InProject, OfOne
from harweb.web.downloads import SendsFiles, attachment
from harweb.web.requests import user_of


def _file_name(result: Result, ending: str, filters: Filters | None = None) -> str:
    return f"{slugify(str(result))[:80] or 'result'}-{'filtered-' * bool(filters)}{ending}"


class ResultList(InProject):
    queryset = Result.objects.all()
    serializer_class = shapes.ListedResultSerializer

    @extend_schema(responses=shapes.ListedResultSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """List a project's results with their headline scores, re-scored ones included."""
        results = visible_results(self.user, self.project).select_related("experiment")
        page = self.paginate_queryset(results) or []
        state = {"changes": changes_of(page)}
        listed = shapes.ListedResultSerializer(page, many=True, context=state)
        return self.get_paginated_response(listed.data)


class OfResult(OfOne):
    queryset = Result.objects.all()

    def get_object(self) -> Result:
        return fetch_result(self.user, self.kwargs["pk"], self.role_needed)


class ResultDetail(OfResult):
    @extend_schema(responses=shapes.ResultDetailSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Return a result with the label revisions that it was scored against."""
        result = self.get_object()
        state = {"changes": changes_of([result])}
        return Response(shapes.ResultDetailSerializer(result, context=state).data)


class ResultScore(OfResult):
    @extend_schema(parameters=[ScoreQuery], responses=shapes.ScoreSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Return every measure, as `harweb score --json` does, and the spread over subjects."""
        explorer = Explorer(self.get_object())
        asked = read_query(ScoreQuery, request.query_params)
        return Response(score_summary(explorer, filters_in(asked), asked["edit_distance"]))


class ResultSegments(OfResult):
    @extend_schema(parameters=[ListQuery], responses=shapes.ListingSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """List the segments, or events, behind any bar or cell."""
        explorer = Explorer(self.get_object())
        asked = read_query(ListQuery, request.query_params)
        study = explorer.study(filters_in(asked))
        found = listing(study, selection_in(asked), asked["order"], asked["offset"], asked["limit"])
        return Response(shapes.ListingSerializer(found).data)


class ResultTrialDetail(OfResult):
    @extend_schema(responses=shapes.TrialOutcomeSerializer)
    def get(self, request: Request, pk: int, trial_id: int) -> Response:
        """Return one trial's prediction, the truth as it was scored, and the errors."""
        outcome = trial_outcome(Explorer(self.get_object()), trial_id)
        return Response(shapes.TrialOutcomeSerializer(outcome).data)


class ResultFile(SendsFiles, OfResult):
    @extend_schema(
        parameters=[OpenApiParameter("name", str, "path", enum=FILE_NAMES), FileQuery],
        responses=FILE_OR_JOB,
    )
    @building
    def get(self, request: Request, pk: int, name: str) -> FileResponse:
        """Download a section's tables or figure, the whole report, or the list behind a number."""
        result = self.get_object()
        if name not in FILE_NAMES:
            raise Http404
        asked = read_query(FileQuery, request.query_params)
        build = file_build(self.user, result, name, request.query_params)
        content = build.content(prefers_job(request))
        return attachment(content, _file_name(result, name, filters_in(asked)))


class PredictionsFile(SendsFiles):
    @extend_schema(parameters=[FilterQuery], responses=FILE_OR_JOB)
    @building
    def get(self, request: Request, pk: int) -> FileResponse:
        """Download a result's predictions, as CSV."""
        result = fetch_result(user_of(request), pk)
        filters = filters_in(read_query(FilterQuery, request.query_params))
        build = file_build(user_of(request), result, PREDICTIONS, request.query_params)
        content = build.content(prefers_job(request))
        return attachment(content, _file_name(result, PREDICTIONS, filters))


class RecordFile(OfResult):
    @extend_schema(responses=ExperimentRecordSerializer)
    def get(self, request: Request, pk: int) -> FileResponse:
        """Download what it takes to arrive at this result again, re-scored or not."""
        result = self.get_object()
        text = json.dumps(record_of(result.experiment, result), indent=2, ensure_ascii=False)
        response = attachment(text.encode(), _file_name(result, "record.json"))
        response["Content-Type"] = "application/json"
        return response


class ResultRescore(OfResult):
    @extend_schema(request=None, responses=shapes.ResultSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Score the same predictions against today's labels, and return the newest result."""
        return Response(shapes.ResultSerializer(rescore(self.get_object(), self.user)).data)
