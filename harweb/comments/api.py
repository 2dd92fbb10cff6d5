from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from harweb.comments import services
from harweb.comments.models import Comment, Thread
from harweb.projects.api.base import InProject, OfOne
from harweb.roles import Role
from harweb.web.fields import IdField, SecondsField
from harweb.web.requests import user_of, validated


class CommentSerializer(serializers.ModelSerializer[Comment]):
    author = serializers.CharField(read_only=True)
    username = serializers.CharField(source="author.username", read_only=True)
    text = serializers.CharField(max_length=20_000, help_text="`@name` tells that member.")

    class Meta:
        model = Comment
        fields = ["id", "author", "username", "text", "created_at"]


class ThreadSerializer(serializers.ModelSerializer[Thread]):
    start = SecondsField(source="start_us", read_only=True, allow_null=True)
    end = SecondsField(source="end_us", read_only=True, allow_null=True)
    link = serializers.CharField(source="get_absolute_url", read_only=True)
    comments = CommentSerializer(many=True, read_only=True)

    class Meta:
        model = Thread
        fields = ["id", "start", "end", "place", "link", "resolved", "comments"]
        read_only_fields = ["place"]


class TargetSerializer(serializers.Serializer[None]):
    target = serializers.ChoiceField(list(services.targets))
    target_id = IdField()


class NewThreadSerializer(TargetSerializer):
    text = serializers.CharField(max_length=20_000)
    start = SecondsField(source="start_us", default=None, allow_null=True)
    end = SecondsField(source="end_us", default=None, allow_null=True)
    place = serializers.CharField(max_length=500, default="", allow_blank=True)
    view = serializers.CharField(max_length=8000, default="", help_text="The path to reopen.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        start, end = attrs["start_us"], attrs["end_us"]
        if end is not None and (start is None or end < start):
            raise serializers.ValidationError("A range needs a start, at or before its end.")
        return attrs


class Threads(InProject):
    role_to_change = Role.ANNOTATOR
    pagination_class = None

    @extend_schema(parameters=[TargetSerializer], responses=ThreadSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """The threads on one trial or experiment."""
        asked = validated(TargetSerializer, request.query_params)
        threads = services.threads_on(self.user, services.find_target(self.project, **asked))
        return Response(ThreadSerializer(threads, many=True).data)

    @extend_schema(request=NewThreadSerializer, responses={201: ThreadSerializer})
    def post(self, request: Request, pk: int) -> Response:
        asked = validated(NewThreadSerializer, request.data)
        thing = services.find_target(self.project, asked.pop("target"), asked.pop("target_id"))
        thread = services.start_thread(thing, self.user, **asked)
        return Response(ThreadSerializer(thread).data, status=201)


class OneThread(APIView):
    @extend_schema(request=ThreadSerializer, responses=ThreadSerializer)
    def patch(self, request: Request, pk: int) -> Response:
        """Resolve a thread, or reopen it."""
        thread = services.fetch_thread(user_of(request), pk, Role.ANNOTATOR)
        asked = validated(ThreadSerializer, request.data, partial=True)
        services.set_resolved(thread, user_of(request), asked.get("resolved", thread.resolved))
        return Response(ThreadSerializer(thread).data)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        """Delete a thread with everyone's comments."""
        user = user_of(request)
        services.delete_thread(services.fetch_thread(user, pk, Role.OWNER), user)
        return Response(status=204)


class Replies(APIView):
    @extend_schema(request=CommentSerializer, responses={201: CommentSerializer})
    def post(self, request: Request, pk: int) -> Response:
        user = user_of(request)
        thread = services.fetch_thread(user, pk, Role.ANNOTATOR)
        comment = services.reply(thread, user, **validated(CommentSerializer, request.data))
        return Response(CommentSerializer(comment).data, status=201)


class OneComment(OfOne):
    queryset = Comment.objects.all()
    role_to_change = Role.ANNOTATOR

    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        """Delete your comment, or as an owner any. A thread goes with its last comment."""
        services.delete_comment(self.get_object(), self.user)
        return Response(status=204)
