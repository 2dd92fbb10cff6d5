from typing import Any

from django.http import FileResponse, Http404
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from evaluation.results.queries import read_query
from evaluation.summaries.queries import SummaryFileQuery, SummaryQuery, summary_asked_for
from evaluation.summaries.services import FILE_NAMES
from harweb.projects.api.base import InProject
from harweb.web.downloads import FILE, SendsFiles, attachment


class SummaryRowSerializer(serializers.Serializer[Any]):
    subject = serializers.CharField(required=False)
    trial = serializers.CharField(required=False, help_text="SUBJECT/TRIAL.")
    day = serializers.DateField(required=False, allow_null=True, help_text="In the trial's zone.")
    hour = serializers.IntegerField(required=False, allow_null=True)
    attribute = serializers.CharField(required=False)
    value = serializers.CharField(required=False, allow_null=True)
    activity = serializers.CharField()
    kind = serializers.CharField(
        help_text="activity, null, ignored, not_done, not_predicted or no_samples."
    )
    seconds = serializers.FloatField()
    share = serializers.FloatField(help_text="Of all of the group's time.")
    bouts = serializers.IntegerField(help_text="Those that begin in the group.")
    mean_bout_s = serializers.FloatField(allow_null=True)
    median_bout_s = serializers.FloatField(allow_null=True)
    longest_bout_s = serializers.FloatField(allow_null=True)
    confidence = serializers.FloatField(allow_null=True)


class SummaryRows(InProject):
    pagination_class = None

    @extend_schema(parameters=[SummaryQuery], responses=SummaryRowSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """Time and bouts of each activity in each group. Trials labelled blind are left out."""
        summary = summary_asked_for(self.user, self.project, request.query_params)
        return Response(summary.to_json())


class SummaryFile(SendsFiles, InProject):
    @extend_schema(
        operation_id="projects_summary_file",
        parameters=[OpenApiParameter("name", str, "path", enum=FILE_NAMES), SummaryFileQuery],
        responses=FILE,
    )
    def get(self, request: Request, pk: int, name: str) -> FileResponse:
        """Download the totals, the bouts with their clock times, or a figure."""
        if name not in FILE_NAMES:
            raise Http404
        summary = summary_asked_for(self.user, self.project, request.query_params)
        page = read_query(SummaryFileQuery, request.query_params)["page"]
        return attachment(summary.file(name, page), f"{self.project} {name}")
