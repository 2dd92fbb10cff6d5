"""Comparing results through the API."""

import json
from collections.abc import Callable
from typing import Any

from django.http import FileResponse, Http404
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from evaluation.comparisons import serializers as shapes
from evaluation.comparisons.builds import comparison_build, comparison_file, comparison_json
from evaluation.comparisons.services.comparing import Comparison
from evaluation.reports.comparison.events import advantages
from evaluation.reports.comparison.sections import FILE_NAMES
from evaluation.results.queries import filters_in, read_query
from evaluation.results.services.access import fetch_results
from harweb.errors import InputError
from harweb.jobs.builds import FILE_OR_JOB, building, prefers_job
from harweb.jobs.serializers import JobSerializer
from harweb.projects.api.base import InProject
from harweb.web.downloads import SendsFiles, attachment


class _Comparing(InProject):
    def comparison(self, ids: list[int], asked: dict[str, Any]) -> Comparison:
        results = fetch_results(self.user, self.project, ids)
        return Comparison(results, filters_in(asked), asked.get("shared", False))

    def built(self, ids: list[int], builder: Callable[..., bytes], **more: Any) -> bytes:
        results, query = fetch_results(self.user, self.project, ids), self.request.query_params
        build = comparison_build(self.project, self.user, results, query, builder, **more)
        return build.content(prefers_job(self.request))


class ProjectComparison(_Comparing):
    @extend_schema(
        parameters=[shapes.ComparisonQuery],
        responses={200: shapes.ComparisonSerializer, 202: JobSerializer},
    )
    @building
    def get(self, request: Request, pk: int) -> Response:
        """Put results side by side, with each one's difference from the first and its tests."""
        asked = read_query(shapes.ComparisonQuery, request.query_params)
        return Response(json.loads(self.built(asked["result"], comparison_json)))


class ComparisonEvents(_Comparing):
    @extend_schema(parameters=[shapes.AdvantageQuery], responses=shapes.AdvantageSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """List the true events that one result gets right and another does not, longest first."""
        asked = read_query(shapes.AdvantageQuery, request.query_params)
        pairs = self.comparison([asked["right"], asked["wrong"]], asked).compared.pairs
        if not pairs:
            raise InputError("Give two different results as right and wrong.")
        found, _ = advantages(pairs[0])
        listed = {"count": len(found), "results": found.events(asked["offset"], asked["limit"])}
        return Response(shapes.AdvantageSerializer(listed).data)


class ComparisonFile(SendsFiles, _Comparing):
    @extend_schema(
        parameters=[
            OpenApiParameter("name", str, "path", enum=FILE_NAMES),
            shapes.ComparisonFileQuery,
        ],
        responses=FILE_OR_JOB,
    )
    @building
    def get(self, request: Request, pk: int, name: str) -> FileResponse:
        """Download a section's tables or chart, or every table of the comparison."""
        if name not in FILE_NAMES:
            raise Http404
        asked = read_query(shapes.ComparisonFileQuery, request.query_params)
        content = self.built(asked["result"], comparison_file, name=name)
        return attachment(content, name if name.startswith("comparison.") else f"comparison-{name}")
