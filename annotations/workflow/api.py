from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from annotations.activities.serializers import TIER
from annotations.activities.services import tier_asked_for
from annotations.services.tracks import fetch_track
from annotations.tracks.models import Track
from annotations.workflow.services import adjudication, assignments, board
from annotations.workflow.services.approval import UNDECIDED_AS
from harweb.projects.access import fetch_among
from harweb.projects.api.base import InProject
from harweb.roles import Role
from harweb.web.fields import IdField, PersonField, SecondsField
from harweb.web.requests import id_parameter, user_of, validated


class ReviewStateSerializer(serializers.ModelSerializer[Track]):
    assignee = PersonField()

    class Meta:
        model = Track
        fields = ["id", "trial", "tier", "assignee", "blind", "state", "review_note", "head"]
        read_only_fields = fields


class AssignSerializer(serializers.Serializer[None]):
    trials = serializers.ListField(
        child=IdField(), min_length=1, error_messages={"min_length": "Tick at least one trial."}
    )
    people = serializers.ListField(
        child=serializers.CharField(),
        min_length=1,
        help_text="User names.",
        error_messages={"min_length": "Tick at least one person."},
    )
    blind = serializers.BooleanField(
        default=None, allow_null=True, help_text="Null leaves existing assignments as they are."
    )
    ask = serializers.BooleanField(
        default=False, help_text="Answer 409 rather than end somebody's blindness."
    )
    tier = IdField(default=None)


class ApproveSerializer(serializers.Serializer[None]):
    revision = serializers.IntegerField(default=None, help_text="Refuse if it has moved on since.")
    replace = serializers.BooleanField(
        default=None,
        allow_null=True,
        help_text="Whether other labels in the ground truth may be replaced. By default they may, "
        "unless they were made there, as by adjudication, and are locked.",
    )
    undecided = serializers.ChoiceField(
        UNDECIDED_AS, default=None, help_text="How time counts that adjudication left undecided."
    )


class RangeSerializer(serializers.Serializer[Any]):
    start = SecondsField(source="start_us")
    end = SecondsField(source="end_us")


class SettledSerializer(serializers.Serializer[Any]):
    ranges = RangeSerializer(many=True)
    settled = serializers.BooleanField(default=True, help_text="False takes it back.")


class SendBackSerializer(serializers.Serializer[None]):
    reason = serializers.CharField(max_length=5000)


class MyWorkSerializer(serializers.Serializer[Any]):
    to_label = ReviewStateSerializer(many=True)
    to_review = ReviewStateSerializer(many=True)


class CellSerializer(serializers.Serializer[Any]):
    trial = serializers.IntegerField(source="trial.pk")
    name = serializers.CharField(source="trial")
    state = serializers.ChoiceField(list(board.STATES))
    assignments = ReviewStateSerializer(many=True)


class LabelledTimeSerializer(serializers.Serializer[Any]):
    activity = serializers.IntegerField(source="activity.pk")
    name = serializers.CharField(source="activity")
    seconds = SecondsField(source="time_us")
    labels = serializers.IntegerField()
    trials = serializers.IntegerField()
    thin = serializers.BooleanField()


class Assign(InProject):
    pagination_class = None

    @extend_schema(request=AssignSerializer, responses={201: ReviewStateSerializer(many=True)})
    def post(self, request: Request, pk: int) -> Response:
        """Give each person a track of their own on each trial."""
        asked = validated(AssignSerializer, request.data)
        tier = tier_asked_for(self.project, asked["tier"])
        trials = fetch_among(self.project.trials.all(), asked["trials"], self.project)
        tracks = assignments.assign(
            tier, trials, asked["people"], asked["blind"], self.user, asked["ask"]
        )
        return Response(ReviewStateSerializer(tracks, many=True).data, status=201)


class Withdraw(APIView):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        """End an assignment. Labels made for it stay."""
        user = user_of(request)
        assignments.withdraw(fetch_track(user, pk, Role.REVIEWER), user)
        return Response(status=204)


class Submit(APIView):
    @extend_schema(request=None, responses=ReviewStateSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Hand a track in for review, which locks it."""
        user = user_of(request)
        track = fetch_track(user, pk, Role.ANNOTATOR)
        assignments.submit(track, user)
        return Response(ReviewStateSerializer(track).data)


class Approve(APIView):
    @extend_schema(request=ApproveSerializer, responses=ReviewStateSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Make the track's labels the ground truth, and lock that."""
        user = user_of(request)
        track = fetch_track(user, pk, Role.REVIEWER)
        assignments.approve(track, user, **validated(ApproveSerializer, request.data))
        return Response(ReviewStateSerializer(track).data)


class Settled(APIView):
    @extend_schema(request=SettledSerializer, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        """Say that the ground truth is right in these ranges, whatever other tracks say there."""
        user = user_of(request)
        truth = fetch_track(user, pk, Role.ANNOTATOR)
        asked = validated(SettledSerializer, request.data)
        ranges = [(each["start_us"], each["end_us"]) for each in asked["ranges"]]
        adjudication.set_settled(truth, ranges, asked["settled"], user)
        return Response(status=204)


class SendBack(APIView):
    @extend_schema(request=SendBackSerializer, responses=ReviewStateSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Unlock a submitted or approved track, with a reason."""
        user = user_of(request)
        track = fetch_track(user, pk, Role.REVIEWER)
        assignments.send_back(track, user, **validated(SendBackSerializer, request.data))
        return Response(ReviewStateSerializer(track).data)


class MyWork(APIView):
    @extend_schema(responses=MyWorkSerializer)
    def get(self, request: Request) -> Response:
        return Response(MyWorkSerializer(assignments.work_of(user_of(request))).data)


class Board(InProject):
    @extend_schema(parameters=[TIER], responses=CellSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """Each trial's review state and assignments."""
        tier = tier_asked_for(self.project, id_parameter(request, "tier"))
        cells = board.cells(
            self.user, tier, self.paginate_queryset(self.project.trials.all()) or []
        )
        return self.get_paginated_response(CellSerializer(cells, many=True).data)


class ProjectLabelledTime(InProject):
    pagination_class = None

    @extend_schema(parameters=[TIER], responses=LabelledTimeSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """How much ground truth each activity has."""
        tier = tier_asked_for(self.project, id_parameter(request, "tier"))
        times = board.labelled_time(self.user, tier)
        return Response(LabelledTimeSerializer(times, many=True).data)
