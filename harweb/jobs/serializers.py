from rest_framework import serializers

from harweb.jobs.models import Job


class JobSerializer(serializers.ModelSerializer[Job]):
    """Its result is left out: that is read through the route of the thing that it made."""

    progress = serializers.FloatField(source="share_done", read_only=True)

    class Meta:
        model = Job
        fields = [
            *("id", "kind", "title", "state", "progress", "message", "error", "link"),
            *("created_at", "ended_at"),
        ]
        read_only_fields = fields
