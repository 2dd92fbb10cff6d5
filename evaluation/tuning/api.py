"""Tuning a result through the API."""

import json

from django.http import FileResponse, Http404
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from evaluation.results.models import Result
from evaluation.results.queries import read_query
from evaluation.results.serializers import ResultSerializer
from evaluation.results.services.access import fetch_result
from evaluation.tuning import serializers as shapes
from evaluation.tuning.builds import have_searched
from evaluation.tuning.services.keeping import keep
from evaluation.tuning.services.loading import tuning_of
from harweb.jobs.builds import building, prefers_job
from harweb.jobs.serializers import JobSerializer
from harweb.projects.api.base import OfOne
from harweb.web.downloads import FILE, SendsFiles, attachment
from harweb.web.requests import user_of, validated


class ResultTuning(OfOne):
    queryset = Result.objects.all()

    def get_object(self) -> Result:
        return fetch_result(self.user, self.kwargs["pk"], self.role_needed)

    @extend_schema(
        parameters=[shapes.TuningQuery],
        responses={200: shapes.ProposalSerializer, 202: JobSerializer},
    )
    @building
    def get(self, request: Request, pk: int) -> Response:
        """Find the post-processing that best serves a goal, or try settings. Nothing is kept."""
        result, asked = self.get_object(), read_query(shapes.TuningQuery, request.query_params)
        proposal = shapes.proposal_for(result, asked)
        have_searched(proposal, self.user, prefers_job(request))
        choice, moved = proposal.choice, asked.get("curve")
        reply = {
            "before": proposal.before.to_dict(),
            "after": proposal.after.to_dict(),
            "settings": choice.settings.to_json(),
            "chosen_on_test_data": proposal.by_hand is not None,
            "has_probabilities": proposal.tuner.pipeline.has_probabilities,
            "helps": choice.helps,
            "verdict": choice.verdict,
            "curve": proposal.curve(moved, asked.get("curve_activity", "")) if moved else [],
        }
        return Response(shapes.ProposalSerializer(reply).data)

    @extend_schema(request=shapes.TuningRequestSerializer, responses={201: ResultSerializer})
    @building
    def post(self, request: Request, pk: int) -> Response:
        """Keep the same as a new result of the experiment, with no training."""
        result, asked = self.get_object(), validated(shapes.TuningRequestSerializer, request.data)
        proposal = shapes.proposal_for(result, asked)
        have_searched(proposal, self.user, or_job=False)
        kept = keep(proposal, self.user)
        return Response(ResultSerializer(kept).data, status=201)


class TuningSettings(SendsFiles):
    @extend_schema(responses=FILE)
    def get(self, request: Request, pk: int) -> FileResponse:
        """Download a tuned result's settings for new recordings, as JSON."""
        if not (tuning := tuning_of(fetch_result(user_of(request), pk))):
            raise Http404
        return attachment(json.dumps(tuning.settings, indent=2).encode(), "tuning.json")
