from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from harweb.projects.api.base import InProject
from harweb.projects.models import LogEntry, Notification
from harweb.projects.notifications import inbox_of
from harweb.web.fields import IdField, PersonField
from harweb.web.requests import user_of, validated


class LogEntrySerializer(serializers.ModelSerializer[LogEntry]):
    actor = PersonField()

    class Meta:
        model = LogEntry
        fields = ["id", "actor", "text", "link", "created_at"]


class NotificationSerializer(serializers.ModelSerializer[Notification]):
    class Meta:
        model = Notification
        fields = ["id", "project", "text", "link", "read", "created_at"]


class ReadSerializer(serializers.Serializer[None]):
    until = IdField(help_text="The newest notification that you have seen.")


class AuditLog(InProject, generics.ListAPIView[LogEntry]):
    """Who did what, newest first."""

    queryset = LogEntry.objects.select_related("actor")
    serializer_class = LogEntrySerializer


class Inbox(generics.ListAPIView[Notification]):
    """Your mentions, assignments and finished jobs, newest first."""

    serializer_class = NotificationSerializer
    queryset = Notification.objects.none()

    def get_queryset(self) -> QuerySet[Notification]:
        return inbox_of(user_of(self.request))


class MarkRead(APIView):
    @extend_schema(request=ReadSerializer, responses={204: None})
    def post(self, request: Request) -> Response:
        until = validated(ReadSerializer, request.data)["until"]
        user_of(request).notifications.filter(pk__lte=until).update(read=True)
        return Response(status=204)
