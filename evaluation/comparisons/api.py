"""Comparing results through the API."""

from typing import Any

from django.http import FileResponse, Http404
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from evaluation.comparisons import serializers as shapes
from evaluation.comparisons.services import Comparison, fetch_results
from evaluation.reports.comparison.compared import ComparedResults
from evaluation.reports.comparison.document import as_dict
from evaluation.reports.comparison.events import advantages
from evaluation.reports.comparison.sections import FILE_NAMES, SECTIONS, comparison_file
from evaluation.results.queries import filters_in, read_query
from harweb.errors import InputError
from harweb.projects.api.base import InProject
from harweb.web.downloads import FILE, SendsFiles, attachment


class _Comparing(InProject):
    def contest(self, ids: list[int], asked: dict[str, Any]) -> ComparedResults:
        results = fetch_results(self.user, self.project, ids)
        return Comparison(results, filters_in(asked), asked.get("shared", False)).contest


class ProjectComparison(_Comparing):
    @extend_schema(parameters=[shapes.ComparisonQuery], responses=shapes.ComparisonSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Put results side by side, with each one's difference from the first and its tests."""
        asked = read_query(shapes.ComparisonQuery, request.query_params)
        return Response(as_dict(self.contest(asked["result"], asked)))


class ComparisonEvents(_Comparing):
    @extend_schema(parameters=[shapes.AdvantageQuery], responses=shapes.AdvantageSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """List the true events that one result gets right and another does not, longest first."""
        asked = read_query(shapes.AdvantageQuery, request.query_params)
        duels = self.contest([asked["right"], asked["wrong"]], asked).duels
        if not duels:
            raise InputError("Give two different results as right and wrong.")
        found, _ = advantages(duels[0])
        listed = {"count": len(found), "results": found.events(asked["offset"], asked["limit"])}
        return Response(shapes.AdvantageSerializer(listed).data)


class ComparisonFile(SendsFiles, _Comparing):
    @extend_schema(
        parameters=[
            OpenApiParameter("name", str, "path", enum=FILE_NAMES),
            shapes.ComparisonFileQuery,
        ],
        responses=FILE,
    )
    def get(self, request: Request, pk: int, name: str) -> FileResponse:
        """Download a section's tables or chart, or every table of the comparison."""
        if name not in FILE_NAMES:
            raise Http404
        asked = read_query(shapes.ComparisonFileQuery, request.query_params)
        contest = self.contest(asked["result"], asked)
        section = SECTIONS.get(name.partition(".")[0])
        if section and section.needs_two and not contest.duels:
            raise InputError(f"{name} needs two results or more. Add another result.")
        if not contest.has_time:
            raise InputError("No time is scored here, so there is nothing to export.")
        content = comparison_file(contest, name, request.query_params.dict())
        return attachment(content, f"comparison-{name}" if section else name)
