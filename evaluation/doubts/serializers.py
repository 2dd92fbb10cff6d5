"""The shapes in which doubtful labels are returned and settled."""

from rest_framework import serializers

from evaluation.doubts.models import DoubtfulLabel
from harweb.web.fields import SecondsField


class DoubtSerializer(serializers.ModelSerializer[DoubtfulLabel]):
    start = SecondsField(source="start_us")
    end = SecondsField(source="end_us")
    labelled = serializers.CharField(allow_null=True, help_text="Null is NULL.")
    suggested = serializers.CharField(allow_null=True)

    class Meta:
        model = DoubtfulLabel
        fields = [
            *("id", "trial", "start", "end", "labelled", "suggested"),
            *("confidence", "score", "state"),
        ]


class SettleSerializer(serializers.Serializer[None]):
    state = serializers.ChoiceField(["fixed", "dismissed"])
