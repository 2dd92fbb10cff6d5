"""What the track routes take and give."""

from typing import Any

from rest_framework import serializers

from annotations.tracks.models import LabelKind, Origin, Revision, Track
from harweb.web.fields import IdField, SecondsField

_LONGEST_TEXT = 10_000


def _revision_number(help_text: str) -> serializers.IntegerField:
    return serializers.IntegerField(
        min_value=0, max_value=2**31 - 2, required=False, help_text=help_text
    )


class TrackSerializer(serializers.ModelSerializer[Track]):
    revision = serializers.IntegerField(source="head", help_text="0 before the first edit.")
    done_until = SecondsField(source="done_until_us", allow_null=True)
    locked = serializers.BooleanField(source="is_locked")

    class Meta:
        model = Track
        fields = [
            *("id", "trial", "tier", "name", "is_truth", "revision", "finished", "done_until"),
            *("state", "locked", "assignee", "blind", "changed_at"),
        ]


class TierChoiceSerializer(serializers.Serializer[Any]):
    tier = IdField(required=False, help_text="By default the project's first.")


class TrackLabelSerializer(serializers.Serializer[Any]):
    uid = serializers.CharField(
        max_length=64, required=False, help_text="Stays the same when the label is changed."
    )
    start = SecondsField(source="start_us")
    end = SecondsField(source="end_us")
    kind = serializers.ChoiceField(LabelKind.values, default=LabelKind.ACTIVITY.value)
    activity = IdField(source="activity_id", allow_null=True, required=False)
    origin = serializers.ChoiceField(Origin.values, default=Origin.PERSON.value)
    text = serializers.CharField(
        max_length=_LONGEST_TEXT, allow_blank=True, trim_whitespace=False, default=""
    )


class _AtRevision(serializers.Serializer[Any]):
    revision = serializers.IntegerField()
    done_until = serializers.FloatField(
        allow_null=True, help_text="Null: up to the last label whose origin is not `model`."
    )
    finished = serializers.BooleanField()


class TrackLabelsSerializer(_AtRevision):
    labels = TrackLabelSerializer(many=True)


class TrackChangesSerializer(_AtRevision):
    removed = serializers.ListField(child=serializers.CharField())
    added = TrackLabelSerializer(many=True)


class ProgressSerializer(serializers.Serializer[Any]):
    done_until = SecondsField(source="until_us", allow_null=True)
    finished = serializers.BooleanField()


class SeenAlignmentSerializer(serializers.Serializer[Any]):
    stream = IdField()
    offset = SecondsField(source="offset_us")
    drift_ppm = serializers.FloatField(default=0.0)


class EditSerializer(serializers.Serializer[Any]):
    edit_id = serializers.CharField(
        max_length=64, required=False, help_text="Your own. An edit sent twice counts once."
    )
    base = _revision_number("The last revision that you have seen; by default the newest.")
    remove = serializers.ListField(
        child=serializers.CharField(max_length=64),
        required=False,
        help_text="Uids. To change a label, remove it and add it under the same uid.",
    )
    add = TrackLabelSerializer(many=True, required=False)
    done_until = SecondsField(allow_null=True, required=False)
    finished = serializers.BooleanField(required=False)
    summary = serializers.CharField(max_length=200, allow_blank=True, required=False)
    previous_progress = ProgressSerializer(
        required=False,
        help_text="What you saw. If it has changed since, setting either is answered with 409.",
    )
    alignments = SeenAlignmentSerializer(
        many=True,
        required=False,
        help_text="What you drew the labels against. If one has changed since, the answer is 409.",
    )
    restores = serializers.BooleanField(
        required=False, help_text="Bring back deleted activities that the labels name."
    )

    def validate_done_until(self, until_us: int | None) -> int | None:
        if until_us is not None and until_us < 0:
            raise serializers.ValidationError("Give a time from zero on.")
        return until_us


class RevisionSerializer(serializers.ModelSerializer[Revision]):
    author = serializers.SerializerMethodField(help_text="Empty for a command or a job.")

    class Meta:
        model = Revision
        fields = ["number", "author", "created_at", "summary", "added", "removed"]

    def get_author(self, revision: Revision) -> str:
        return str(revision.author or "")


class RevisionDetailSerializer(RevisionSerializer):
    removed_labels = TrackLabelSerializer(many=True)
    added_labels = TrackLabelSerializer(many=True)

    class Meta(RevisionSerializer.Meta):
        fields = [*RevisionSerializer.Meta.fields, "removed_labels", "added_labels"]


class HistorySerializer(serializers.Serializer[Any]):
    revisions = RevisionSerializer(many=True)
    more = serializers.BooleanField(help_text="Whether there are older ones.")


class RevisionQuery(serializers.Serializer[Any]):
    revision = _revision_number("By default the newest.")


class SinceQuery(serializers.Serializer[Any]):
    since = _revision_number("The revision whose labels you hold.")


class HistoryQuery(serializers.Serializer[Any]):
    before = _revision_number("Only revisions with a lower number.")
    limit = serializers.IntegerField(min_value=1, max_value=1000, default=50)
    edit_id = serializers.CharField(
        max_length=64, required=False, help_text="Only this edit's revision, if it has arrived."
    )
