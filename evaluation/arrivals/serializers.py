"""The shapes in which the API takes requests for predictions, and returns them and their scores."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from evaluation.arrivals.models import TrialPrediction
from evaluation.arrivals.services.storage import Activities, load_events
from evaluation.arrivals.services.testing import TITLES
from harweb.jobs.serializers import JobSerializer
from harweb.web.fields import IdField, SecondsField


class CurrentModelSerializer(serializers.Serializer[Any]):
    model = IdField(allow_null=True, help_text="With null, new trials are not predicted.")


class PredictTrialsSerializer(serializers.Serializer[Any]):
    model = IdField(required=False, help_text="By default the current one.")
    which = serializers.ChoiceField(
        ["chosen", "unfinished", "all"],
        default="chosen",
        help_text="Those in `trials` and `selectors`, those that wait for labels, or all.",
    )
    trials = serializers.ListField(child=IdField(), default=list)
    selectors = serializers.ListField(
        child=serializers.CharField(allow_blank=True),
        default=list,
        help_text="Each a subject, SUBJECT/TRIAL, a pattern with *, or ATTRIBUTE=VALUE.",
    )
    offer = serializers.BooleanField(
        default=True, help_text="Whether to show them in the list, and suggest them as labels."
    )


class PredictingSerializer(serializers.Serializer[Any]):
    job = JobSerializer(allow_null=True, help_text="Null if all were predicted already.")


class TrialPredictionSerializer(serializers.ModelSerializer[TrialPrediction]):
    is_ready = serializers.BooleanField(read_only=True)
    attention = serializers.FloatField(read_only=True, help_text="From 1 it needs a look.")
    reasons = serializers.ListField(child=serializers.CharField(), read_only=True)
    warnings = serializers.ListField(child=serializers.CharField(), read_only=True)

    class Meta:
        model = TrialPrediction
        read_only_fields = ["trial", "tier", "model", "result", "error", "confidence"]
        fields = [*read_only_fields, "is_ready", "attention", "reasons", "warnings", "is_checked"]
        validators: list[Any] = []


class PredictedEventSerializer(serializers.Serializer[Any]):
    start = serializers.FloatField()
    end = serializers.FloatField()
    label = serializers.CharField()  # type: ignore[assignment]
    confidence = serializers.FloatField(allow_null=True)


class TrialEventsSerializer(TrialPredictionSerializer):
    events = serializers.SerializerMethodField(help_text="Model-labelled.")

    class Meta(TrialPredictionSerializer.Meta):
        fields = [*TrialPredictionSerializer.Meta.fields, "events"]

    @extend_schema_field(PredictedEventSerializer(many=True))
    def get_events(self, prediction: TrialPrediction) -> list[dict[str, Any]]:
        if not prediction.is_ready:
            return []
        found = load_events(prediction, Activities(prediction.tier_id))
        return [event._asdict() for event in found.events()]


class CheckedSerializer(serializers.Serializer[Any]):
    is_checked = serializers.BooleanField()


class TrialSetScoreSerializer(serializers.Serializer[Any]):
    key = serializers.CharField()
    trials = serializers.SerializerMethodField()
    duration = SecondsField(source="score.duration_us")
    accuracy = serializers.FloatField(source="score.accuracy", allow_null=True)
    serious_error_level = serializers.FloatField(
        source="score.serious_error_level", allow_null=True
    )
    macro_f1 = serializers.FloatField(source="score.macro_f1", allow_null=True)
    accepted_share = serializers.FloatField(
        allow_null=True, help_text="Of the labelled time, that under accepted suggestions."
    )

    def get_trials(self, found: Any) -> list[int]:
        return [each.trial.pk for each in found.trials]


class UnseenScoresSerializer(serializers.Serializer[Any]):
    scores = TrialSetScoreSerializer(many=True, help_text=f"For {' and '.join(TITLES)}.")
    unpredicted = serializers.ListField(child=serializers.IntegerField())
    versions = TrialSetScoreSerializer(
        many=True, help_text="The version before and this one, on the trials that neither saw."
    )


class UnseenResultSerializer(serializers.Serializer[Any]):
    key = serializers.ChoiceField(list(TITLES), default=next(iter(TITLES)))


class VersionsComparedSerializer(serializers.Serializer[Any]):
    results = serializers.ListField(child=serializers.IntegerField(), help_text="The older first.")
    url = serializers.CharField()


class NextVersionSerializer(serializers.Serializer[Any]):
    held_out = serializers.ListField(
        child=IdField(),
        required=False,
        help_text="Subjects whose new trials are kept for comparing. By default the newest third.",
    )


class StartedVersionSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    url = serializers.CharField(source="get_absolute_url")
    job = JobSerializer()


class OfferedSerializer(serializers.Serializer[Any]):
    trials = serializers.ListField(child=serializers.IntegerField())
    url = serializers.CharField(help_text="The only trial's timeline, or else the list of trials.")
