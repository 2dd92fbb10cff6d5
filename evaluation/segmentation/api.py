from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import reverse
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from annotations.core.time import US_PER_S
from annotations.trials.models import Trial
from evaluation.experiments.serializers.design import ValueField
from evaluation.experiments.serializers.replies import ParameterSerializer
from evaluation.segmentation import services
from evaluation.segmentation.models import SegmentSet
from evaluation.segmentation.segmenters import SEGMENTERS, Segmenter
from evaluation.stages.excerpts import excerpt
from evaluation.stages.serializers import LanesQuery, LanesSerializer
from harweb.jobs.serializers import JobSerializer
from harweb.projects.api.base import OfOne
from harweb.roles import Role
from harweb.web.requests import validated


class SegmenterSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    title = serializers.CharField()
    summary = serializers.CharField()
    parameters = ParameterSerializer(many=True)
    obstacle = serializers.SerializerMethodField(help_text="Why it cannot run here, or empty.")

    def get_obstacle(self, segmenter: Segmenter) -> str:
        return services.obstacle(segmenter, self.context["trial"])


class SegmentingSerializer(serializers.Serializer[Any]):
    segmenter = serializers.ChoiceField(list(SEGMENTERS))
    parameters = serializers.DictField(
        child=ValueField(), default=dict, help_text="Those left out take their default."
    )


class SegmentSerializer(serializers.Serializer[Any]):
    start = serializers.FloatField()
    end = serializers.FloatField()


class SegmentSetSerializer(SegmentingSerializer):
    segments = serializers.SerializerMethodField()
    warnings = serializers.ListField(child=serializers.CharField())

    @extend_schema_field(SegmentSerializer(many=True))
    def get_segments(self, found: SegmentSet) -> list[dict[str, float]]:
        return [{"start": start / US_PER_S, "end": end / US_PER_S} for start, end in found.spans_us]


class OwnSegmentsSerializer(serializers.Serializer[Any]):
    job = JobSerializer(allow_null=True, help_text="The latest.")
    found = SegmentSetSerializer(allow_null=True)


class _OfTrial(OfOne):
    queryset = Trial.objects.select_related("subject").prefetch_related("streams")
    role_to_change = Role.ANNOTATOR
    pagination_class = None


class Segmenters(_OfTrial):
    @extend_schema(responses=SegmenterSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """The ways to cut a trial into segments, with no labels and no classifier."""
        context = {"trial": self.get_object()}
        return Response(SegmenterSerializer(SEGMENTERS.values(), many=True, context=context).data)


class OwnSegments(_OfTrial):
    @extend_schema(responses=OwnSegmentsSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """The segments that you last found in this trial."""
        trial = self.get_object()
        job = services.last_job(trial, self.user)
        found = trial.segment_sets.filter(user=self.user).first()
        return Response(OwnSegmentsSerializer({"job": job, "found": found}).data)

    @extend_schema(request=SegmentingSerializer, responses={202: JobSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Find segments to start labelling from. They replace those that you found before."""
        trial, asked = self.get_object(), validated(SegmentingSerializer, request.data)
        link = reverse("timeline", args=[pk])
        job = services.start_segmenting(
            trial, asked["segmenter"], asked["parameters"], self.user, link
        )
        return Response(JobSerializer(job).data, status=202)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        services.delete_segments(self.get_object(), self.user)
        return Response(status=204)


class SegmentStages(_OfTrial):
    @extend_schema(parameters=[LanesQuery], responses=LanesSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """The curves from which your segments were found, if their segmenter has any."""
        found = get_object_or_404(self.get_object().segment_sets, user=self.user)
        query = validated(LanesQuery, request.query_params)
        return Response(LanesSerializer(excerpt(services.stages_behind(found), **query)).data)
