"""Sensor placement: studies of a project, and the check and the fix of one trial."""

from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from annotations.activities.services import tier_asked_for
from annotations.trials.models import Trial
from evaluation.placement.locating.settings import DEFAULT_METHOD, METHODS, PARAMETERS
from evaluation.placement.services.checks import check_placement, move_streams
from evaluation.placement.services.studies import report_of, start_locating, studies
from evaluation.recognition.parameters import Parameter
from harweb.jobs.models import Job
from harweb.jobs.serializers import JobSerializer
from harweb.projects.access import fetch_among
from harweb.projects.api.base import InProject, OfOne
from harweb.roles import Role
from harweb.web.fields import IdField, SecondsField
from harweb.web.requests import user_of, validated

Plain = serializers.Serializer[Any]

_VERDICTS = ("agrees", "differs", "undecided")


def _field(parameter: Parameter) -> serializers.Field[Any, Any, Any, Any]:
    shared: dict[str, Any] = {"default": parameter.default, "help_text": parameter.help}
    if parameter.choices:
        return serializers.ChoiceField(parameter.choices, **shared)
    if isinstance(parameter.default, str):
        return serializers.CharField(allow_blank=True, max_length=2000, **shared)
    number = serializers.IntegerField if type(parameter.default) is int else serializers.FloatField
    limits: dict[str, Any] = {"min_value": parameter.minimum, "max_value": parameter.maximum}
    return number(**limits, **shared)


class PlacementParametersSerializer(Plain):
    def get_fields(self) -> dict[str, serializers.Field[Any, Any, Any, Any]]:
        return {parameter.name: _field(parameter) for parameter in PARAMETERS}


class NewPlacementStudySerializer(Plain):
    activity = serializers.CharField(max_length=200, help_text="Its name, such as walking.")
    method = serializers.ChoiceField(METHODS, default=DEFAULT_METHOD)
    parameters = PlacementParametersSerializer(required=False)


class PlacementDifferenceSerializer(Plain):
    recorded = serializers.CharField()
    found = serializers.CharField()


class PlacementDecisionSerializer(Plain):
    at = serializers.FloatField(help_text="Seconds into the trial.")
    differences = PlacementDifferenceSerializer(many=True)


class PlacementTrialSerializer(Plain):
    trial = serializers.IntegerField()
    name = serializers.CharField()
    start = serializers.FloatField()
    end = serializers.FloatField()
    queries = serializers.IntegerField()
    verdict = serializers.ChoiceField(_VERDICTS)
    fit = serializers.FloatField(allow_null=True)
    differences = PlacementDifferenceSerializer(many=True)
    decisions = PlacementDecisionSerializer(many=True, help_text="Each new winner of the vote.")


class PlacementThresholdSerializer(Plain):
    threshold = serializers.FloatField()
    answered = serializers.IntegerField(help_text="Queries that fit at least this well.")
    correct = serializers.IntegerField()


class PlacementReportSerializer(Plain):
    activity = serializers.CharField()
    trials = serializers.IntegerField()
    answered = serializers.IntegerField()
    correct = serializers.IntegerField()
    skipped = serializers.ListField(child=serializers.CharField())
    by_trial = PlacementTrialSerializer(many=True)
    queries = serializers.IntegerField()
    positions = serializers.ListField(child=serializers.CharField())
    confusion = serializers.ListField(
        child=serializers.ListField(child=serializers.IntegerField()),
        help_text="Queries by recorded position (rows) and found position (columns).",
    )
    thresholds = PlacementThresholdSerializer(many=True)


class PlacementStudySerializer(JobSerializer):
    method = serializers.CharField(source="arguments.method", read_only=True)
    parameters = PlacementParametersSerializer(source="arguments.parameters", read_only=True)
    report = serializers.SerializerMethodField()

    class Meta(JobSerializer.Meta):
        fields = [*JobSerializer.Meta.fields, "method", "parameters", "report"]

    @extend_schema_field(PlacementReportSerializer(allow_null=True))
    def get_report(self, study: Job) -> Any:
        report = report_of(study, user_of(self.context["request"]))
        return PlacementReportSerializer(report).data if report else None


class Studies(mixins.ListModelMixin, InProject):
    queryset = studies()
    serializer_class = JobSerializer

    def get(self, request: Request, pk: int) -> Response:
        """List the project's placement studies, newest first."""
        return self.list(request)

    @extend_schema(request=NewPlacementStudySerializer, responses={202: JobSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Locate every trial's sensors, leaving out one subject at a time."""
        asked = validated(NewPlacementStudySerializer, request.data)
        job = start_locating(
            self.project, self.user, asked["activity"], asked["method"], asked.get("parameters", {})
        )
        return Response(JobSerializer(job).data, status=202)


class OneStudy(mixins.RetrieveModelMixin, OfOne):
    queryset = studies()
    serializer_class = PlacementStudySerializer

    def get(self, request: Request, pk: int) -> Response:
        """Read a study. Its report is null until it is done."""
        return self.retrieve(request)


class PlacementStretchSerializer(Plain):
    start = SecondsField()
    end = SecondsField()
    tier = IdField(required=False, help_text="Whose ground truth names the activity.")
    method = serializers.ChoiceField(METHODS, default=DEFAULT_METHOD)


class PlacementMoveSerializer(Plain):
    stream = IdField()
    name = serializers.CharField(read_only=True)
    recorded = serializers.CharField(read_only=True)
    placement = serializers.CharField(max_length=100)


class PlacementCheckSerializer(Plain):
    verdict = serializers.ChoiceField(_VERDICTS)
    fit = serializers.FloatField(allow_null=True)
    activity = serializers.CharField(allow_null=True, help_text="Null: compared with any time.")
    queries = serializers.IntegerField()
    compared_with = serializers.IntegerField(help_text="How many other trials.")
    moves = PlacementMoveSerializer(many=True, help_text="The fix, to send to /placements/.")


class PlacementFixSerializer(Plain):
    moves = PlacementMoveSerializer(many=True, allow_empty=False)


class CheckPlacement(OfOne):
    queryset = Trial.objects.all()
    role_to_change = Role.ANNOTATOR

    @extend_schema(request=PlacementStretchSerializer, responses=PlacementCheckSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Say whether a stretch's sensors look swapped against other trials. Changes nothing."""
        trial = self.get_object()
        asked = validated(PlacementStretchSerializer, request.data)
        tier = tier_asked_for(trial.project, asked.get("tier"))
        found = check_placement(
            trial, tier, self.user, asked["start"], asked["end"], asked["method"]
        )
        return Response(PlacementCheckSerializer(found).data)


class Fix(OfOne):
    queryset = Trial.objects.all()

    @extend_schema(request=PlacementFixSerializer, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        """Give several of the trial's streams new placements at once."""
        trial = self.get_object()
        moves = validated(PlacementFixSerializer, request.data)["moves"]
        placements = {move["stream"]: move["placement"] for move in moves}
        streams = fetch_among(trial.streams.all(), list(placements))
        move_streams(trial, self.user, {stream: placements[stream.pk] for stream in streams})
        return Response(status=204)
