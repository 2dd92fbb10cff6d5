"""What tuning takes, in an address or a body, and what it answers."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from evaluation.results.models import Result
from evaluation.tuning.postprocessing.goals import GOALS, Goal
from evaluation.tuning.postprocessing.settings import REMEDIES, Settings
from evaluation.tuning.services.loading import untuned
from evaluation.tuning.services.trying import Proposal


@extend_schema_field({"type": "object", "additionalProperties": True})
class _Object(serializers.JSONField):
    """In an address, it is written as JSON."""

    def to_internal_value(self, data: Any) -> Any:
        if not isinstance(found := super().to_internal_value(data), dict):
            self.fail("invalid")
        return found


class TuningRequestSerializer(serializers.Serializer[Any]):
    goal = serializers.ChoiceField(list(GOALS), default="balanced")
    costs = _Object(required=False, help_text="For `costs`: a number for any kinds of error.")
    activity = serializers.CharField(required=False, max_length=200, help_text="For `catch`.")
    false_alarms_per_hour = serializers.FloatField(required=False, min_value=0)
    folds = serializers.IntegerField(required=False, min_value=2, max_value=1000)
    settings = _Object(required=False, help_text="To use these, and not search for the best.")


class TuningQuery(TuningRequestSerializer):
    curve = serializers.ChoiceField(
        list(REMEDIES), required=False, help_text="A setting to move through its range."
    )
    curve_activity = serializers.CharField(
        required=False, max_length=200, help_text="To move it for this activity alone."
    )


def proposal_for(result: Result, asked: dict[str, Any]) -> Proposal:
    rate = asked.get("false_alarms_per_hour")
    goal = Goal(asked["goal"], asked.get("costs", {}), asked.get("activity", ""), rate)
    by_hand = Settings.from_json(asked["settings"]) if "settings" in asked else None
    return Proposal(untuned(result), goal, asked.get("folds"), by_hand)


class CurvePointSerializer(serializers.Serializer[Any]):
    value = serializers.FloatField()
    timing_error_level = serializers.FloatField(help_text="The share of shifted boundaries.")
    serious_error_level = serializers.FloatField()
    macro_f1 = serializers.FloatField()
    caught = serializers.FloatField(allow_null=True)
    false_alarms_per_hour = serializers.FloatField(allow_null=True)


class ProposalSerializer(serializers.Serializer[Any]):
    before = _Object(help_text="A score.")
    after = _Object(help_text="Each subject under settings chosen on the others, unless by hand.")
    settings = _Object(help_text="For new recordings.")
    chosen_on_test_data = serializers.BooleanField()
    has_probabilities = serializers.BooleanField()
    helps = serializers.BooleanField()
    verdict = serializers.CharField()
    curve = CurvePointSerializer(many=True)
