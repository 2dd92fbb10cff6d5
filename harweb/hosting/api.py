from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from harweb.hosting.status import server_status
from harweb.jobs.models import Job
from harweb.projects.access import require_admin
from harweb.web.requests import user_of


class WorkerSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    queues = serializers.ListField(child=serializers.CharField())
    processes = serializers.IntegerField(help_text="How many jobs it runs at once.")
    version = serializers.CharField()


class QueueSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    processes = serializers.IntegerField(
        allow_null=True, help_text="Null for commands, which bring their own."
    )
    queued = serializers.IntegerField()
    running = serializers.IntegerField()
    oldest_queued_at = serializers.DateTimeField(allow_null=True)


class ServerJobSerializer(serializers.ModelSerializer[Job]):
    class Meta:
        model = Job
        fields = [
            *("id", "root", "project", "kind", "title", "worker", "interruptions", "error"),
            *("claimed_at", "ended_at"),
        ]
        read_only_fields = fields


class DiskUseSerializer(serializers.Serializer[Any]):
    title = serializers.CharField()
    bytes = serializers.IntegerField()


class DiskSerializer(serializers.Serializer[Any]):
    folder = serializers.CharField()
    total_bytes = serializers.IntegerField()
    free_bytes = serializers.IntegerField()
    uses = DiskUseSerializer(many=True)


class ServerStatusSerializer(serializers.Serializer[Any]):
    version = serializers.CharField()
    database = serializers.CharField()
    broker = serializers.CharField()
    problems = serializers.ListField(child=serializers.CharField())
    workers = WorkerSerializer(many=True)
    queues = QueueSerializer(many=True)
    running = ServerJobSerializer(many=True)
    failures = ServerJobSerializer(many=True, help_text="The latest, newest first.")
    disk = DiskSerializer()


class ServerStatus(APIView):
    @extend_schema(responses=ServerStatusSerializer)
    def get(self, request: Request) -> Response:
        """The server's workers, queues, failures and disk use. For admins."""
        require_admin(user_of(request))
        return Response(ServerStatusSerializer(server_status()).data)
