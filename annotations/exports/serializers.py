"""What the routes for samples in bulk take and give."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from annotations.core.time import US_PER_S
from annotations.exports.services.recordings import StoredRecording
from harweb.web.fields import IdField, SecondsField

_SPAN = {"type": "array", "items": {"type": "number"}, "minItems": 2, "maxItems": 2}
_LABEL = {
    "type": "object",
    "properties": {
        "start": {"type": "number"},
        "end": {"type": "number"},
        "label": {"type": "string"},
    },
}


def _selectors(help_text: str) -> serializers.ListField:
    selector = serializers.CharField(max_length=1000)
    return serializers.ListField(child=selector, default=list, help_text=help_text)


class TrialSelectionSerializer(serializers.Serializer[Any]):
    tier = IdField(required=False)
    trials = _selectors("Use only these: SUBJECT, SUBJECT/TRIAL, s1* or ATTRIBUTE=VALUE.")
    without = _selectors("Leave these out.")


class StretchQuery(serializers.Serializer[Any]):
    start = SecondsField(source="start_us", required=False, help_text="On the trial's clock.")
    end = SecondsField(source="end_us", required=False)


class RowsQuery(serializers.Serializer[Any]):
    first = serializers.IntegerField(min_value=0, max_value=2**53, required=False)
    stop = serializers.IntegerField(
        min_value=0, max_value=2**53, required=False, help_text="The row after the last."
    )
    key = serializers.CharField(required=False, help_text="If it has changed, the answer is 409.")


class StoredSamplesSerializer(serializers.Serializer[Any]):
    """A sample lies at offset + its own time × (1 + drift_ppm / 1e6) on the trial's clock."""

    stream = serializers.IntegerField(source="stream.pk")
    name = serializers.CharField(source="stream.name")
    kind = serializers.CharField(source="stream.kind")
    placement = serializers.CharField(source="stream.placement", allow_blank=True)
    channels = serializers.ListField(
        source="stream.channels",
        child=serializers.DictField(child=serializers.CharField(allow_blank=True)),
    )
    offset = SecondsField(source="stream.offset_us")
    drift_ppm = serializers.FloatField(source="stream.drift_ppm")
    key = serializers.CharField(help_text="It changes when the samples do, and only then.")
    count = serializers.IntegerField()
    rate_hz = serializers.FloatField()
    regular = serializers.BooleanField(
        help_text="Whether sample i lies at i / rate_hz. If not, `times.npy` has its microseconds."
    )
    gap = SecondsField(source="gap_us", allow_null=True, help_text="A longer step is a gap.")
    first = serializers.IntegerField(help_text="The first row of the stretch.")
    stop = serializers.IntegerField(help_text="The row after its last.")


class StoredRecordingSerializer(serializers.Serializer[Any]):
    trial = serializers.IntegerField(source="trial.pk")
    name = serializers.CharField(source="trial", help_text="SUBJECT/TRIAL.")
    subject = serializers.CharField(source="trial.subject.name")
    duration = SecondsField(source="trial.duration_us")
    streams = StoredSamplesSerializer(many=True)
    labels = serializers.SerializerMethodField(help_text="The ground truth.")
    known = serializers.SerializerMethodField(
        help_text="The stretches that are done and not ignored. There, unlabelled time is NULL."
    )

    @extend_schema_field({"type": "array", "items": _LABEL})
    def get_labels(self, recording: StoredRecording) -> list[dict[str, Any]]:
        rows = () if recording.truth is None else recording.truth.rows()
        return [{"start": a / US_PER_S, "end": b / US_PER_S, "label": name} for a, b, name in rows]

    @extend_schema_field({"type": "array", "items": _SPAN})
    def get_known(self, recording: StoredRecording) -> list[list[float]]:
        return [] if recording.truth is None else (recording.truth.known / US_PER_S).tolist()
