from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from evaluation.experiments.models import Experiment
from evaluation.results.models import Result
from evaluation.results.services.access import fetch_result
from evaluation.reviews import services
from evaluation.reviews.models import SignOff, Verdict, VerdictKind
from harweb.projects.access import fetch_among
from harweb.projects.api.base import InProject, OfOne
from harweb.roles import Role
from harweb.web.fields import IdField, SecondsField
from harweb.web.requests import user_of, validated


class VerdictSerializer(serializers.Serializer[Verdict]):
    trial = IdField(source="trial_id")
    start = SecondsField(source="start_us")
    end = SecondsField(source="end_us")
    verdict = serializers.ChoiceField(
        VerdictKind.values, allow_null=True, help_text="Null takes yours back."
    )
    author = serializers.CharField(read_only=True)
    username = serializers.CharField(source="author.username", read_only=True)


class TallySerializer(serializers.Serializer[Any]):
    verdict = serializers.ChoiceField(VerdictKind.values)
    title = serializers.CharField()
    count = serializers.IntegerField()
    seconds = SecondsField(source="time_us")


class VerdictsSerializer(serializers.Serializer[Any]):
    tally = TallySerializer(many=True)
    verdicts = VerdictSerializer(many=True)


class SignOffSerializer(serializers.ModelSerializer[SignOff]):
    reviewer = serializers.CharField(read_only=True)
    result = IdField(
        source="result_id",
        required=False,
        allow_null=True,
        help_text="The one that is decided on; by default the newest main result.",
    )

    class Meta:
        model = SignOff
        fields = ["reviewer", "result", "decision", "note", "created_at"]


class BaselineSerializer(serializers.Serializer[Any]):
    result = IdField(allow_null=True, help_text="Null unpins.")


def _verdicts_reply(result: Result) -> Response:
    verdicts = services.verdicts_on(result).select_related("author")
    return Response(
        VerdictsSerializer({"tally": services.tally(result), "verdicts": verdicts}).data
    )


class Verdicts(APIView):
    @extend_schema(responses=VerdictsSerializer)
    def get(self, request: Request, pk: int) -> Response:
        return _verdicts_reply(fetch_result(user_of(request), pk))

    @extend_schema(request=VerdictSerializer, responses=VerdictsSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Say whether the label or the model is wrong in one stretch."""
        user = user_of(request)
        result = fetch_result(user, pk, Role.ANNOTATOR)
        services.give_verdict(result, user, **validated(VerdictSerializer, request.data))
        return _verdicts_reply(result)


class SignOffs(OfOne):
    queryset = Experiment.objects.all()
    serializer_class = SignOffSerializer
    pagination_class = None

    def get_object(self) -> Experiment:
        return services.fetch_experiment_to_review(self.user, self.kwargs["pk"], self.role_needed)

    @extend_schema(responses=SignOffSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """Every decision on the experiment's results, the newest first."""
        return Response(SignOffSerializer(self.get_object().sign_offs.all(), many=True).data)

    @extend_schema(responses={201: SignOffSerializer})
    def post(self, request: Request, pk: int) -> Response:
        experiment = self.get_object()
        asked = validated(SignOffSerializer, request.data)
        if seen := asked.pop("result_id", None):
            [asked["result"]] = fetch_among(experiment.results.all(), [seen])
        made = services.sign_off(experiment, self.user, **asked)
        return Response(SignOffSerializer(made).data, status=201)


class ProjectBaseline(InProject):
    serializer_class = BaselineSerializer

    def get(self, request: Request, pk: int) -> Response:
        """The result that the project's other results are compared with."""
        baseline = services.baseline_of(self.project)
        return Response({"result": baseline.pk if baseline else None})

    def post(self, request: Request, pk: int) -> Response:
        asked = validated(BaselineSerializer, request.data)["result"]
        results = Result.objects.filter(experiment__in=self.project.experiments.all())
        pinned = asked and fetch_among(results, [asked], self.project)[0]
        services.pin_baseline(self.project, pinned, self.user)
        return self.get(request, pk)
