"""The shapes in which the API returns results."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from evaluation.results.models import Result
from harweb.web.fields import SecondsField

STALE_HELP = "What has changed since it was scored, in sentences. Empty if nothing has."
UNSAMPLED_HELP = "Labelled seconds that were left out, since no stream has samples in them."


class ResultSerializer(serializers.ModelSerializer[Result]):
    duration = SecondsField(source="duration_us")
    url = serializers.CharField(source="get_absolute_url")

    class Meta:
        model = Result
        fields = [
            *("id", "experiment", "variant", "url", "created_at", "rescored_from", "erased_trials"),
            *("duration", "accuracy", "serious_error_level", "macro_f1"),
        ]


class ListedResultSerializer(ResultSerializer):
    stale = serializers.SerializerMethodField(help_text=STALE_HELP)

    class Meta(ResultSerializer.Meta):
        fields = [*ResultSerializer.Meta.fields, "stale"]

    def get_stale(self, result: Result) -> list[str]:
        return self.context["changes"][result.pk].reasons


class PinnedTrialSerializer(serializers.Serializer[Any]):
    trial = serializers.IntegerField()
    predicted = serializers.BooleanField()
    track = serializers.IntegerField(allow_null=True)
    revision = serializers.IntegerField(allow_null=True, help_text="Its number in the track.")


class ResultDetailSerializer(ListedResultSerializer):
    trials = serializers.SerializerMethodField()
    moved_on = serializers.SerializerMethodField(help_text="Trials that re-scoring would change.")
    realigned_trials = serializers.SerializerMethodField()

    class Meta(ListedResultSerializer.Meta):
        fields = [*ListedResultSerializer.Meta.fields, "trials", "moved_on", "realigned_trials"]

    @extend_schema_field(PinnedTrialSerializer(many=True))
    def get_trials(self, result: Result) -> list[dict[str, Any]]:
        rows = result.trials.values_list("trial", "position", "revision__track", "revision__number")
        return [
            {"trial": trial, "predicted": position is not None, "track": track, "revision": number}
            for trial, position, track, number in rows
        ]

    def get_moved_on(self, result: Result) -> list[int]:
        return [trial.id for trial in self.context["changes"][result.pk].trials]

    def get_realigned_trials(self, result: Result) -> int:
        return len(self.context["changes"][result.pk].realigned)


class ScoreSerializer(serializers.Serializer[Any]):
    """The main keys. The manual's page on scoring describes them all."""

    duration = serializers.FloatField()
    unsampled = serializers.FloatField(help_text=UNSAMPLED_HELP)
    accuracy = serializers.FloatField(allow_null=True)
    serious_error_level = serializers.FloatField(allow_null=True)
    macro_f1 = serializers.FloatField(allow_null=True)
    time = serializers.DictField(child=serializers.FloatField())
    substitution = serializers.DictField(child=serializers.FloatField())
    set = serializers.DictField()
    classes = serializers.DictField()
    events = serializers.DictField()
    confusion = serializers.DictField()
    over_subjects = serializers.DictField()
    sentences = serializers.ListField(child=serializers.CharField())
    trials_without_prediction = serializers.ListField(child=serializers.CharField())
    filters = serializers.DictField(child=serializers.ListField(child=serializers.CharField()))
    stale = serializers.ListField(child=serializers.CharField(), help_text=STALE_HELP)


class MomentSerializer(serializers.Serializer[Any]):
    index = serializers.IntegerField(help_text="Its place in the whole list.")
    trial = serializers.IntegerField(source="trial.key")
    start = SecondsField(source="start_us")
    end = SecondsField(source="end_us")
    truth = serializers.CharField(allow_null=True)
    predicted = serializers.CharField(allow_null=True)
    term = serializers.CharField(help_text="A segment's part of the breakdown; an event's outcome.")
    cell = serializers.CharField(allow_blank=True, help_text="A wrong segment's cell in the SET.")
    description = serializers.CharField(source="__str__")


class ListingSerializer(serializers.Serializer[Any]):
    title = serializers.CharField()
    count = serializers.IntegerField()
    seconds = SecondsField(source="length_us")
    results = MomentSerializer(source="moments", many=True)


class ScoredLabelSerializer(serializers.Serializer[Any]):
    start = SecondsField(source="start_us")
    end = SecondsField(source="end_us")
    name = serializers.CharField()
    activity = serializers.IntegerField(allow_null=True)


class TrialOutcomeSerializer(serializers.Serializer[Any]):
    prediction = ScoredLabelSerializer(many=True)
    truth = ScoredLabelSerializer(many=True)
    wrong_segments = MomentSerializer(many=True)
    moved_on = serializers.BooleanField()
