"""What the comparison's page and its API are asked, and the shapes in which the API answers."""

from typing import Any

from rest_framework import serializers

from evaluation.comparisons.services.comparing import MOST_RESULTS
from evaluation.reports.comparison.sections import SWITCHES
from evaluation.results.queries import FilterQuery
from evaluation.results.serializers import STALE_HELP, UNSAMPLED_HELP
from evaluation.scoring.groups import HEADLINES
from harweb.web.fields import IdField, SecondsField


def ids_field(help_text: str, **options: Any) -> serializers.ListField:
    return serializers.ListField(
        child=IdField(), max_length=MOST_RESULTS, help_text=help_text, **options
    )


def _measure() -> serializers.FloatField:
    return serializers.FloatField(allow_null=True)


class ScopeQuery(FilterQuery):
    shared = serializers.BooleanField(
        default=False, help_text="Keep only the trials that every result scores."
    )


class ComparisonQuery(ScopeQuery):
    result = ids_field("The results. The first is the reference.", min_length=1)


class ComparisonFileQuery(ComparisonQuery):
    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | {
            each.name: serializers.ChoiceField(list(each.options), required=False)
            for each in SWITCHES
        }


class AdvantageQuery(FilterQuery):
    right = IdField(help_text="The result that gets the events right.")
    wrong = IdField(help_text="The result that does not.")
    offset = serializers.IntegerField(min_value=0, max_value=2**31, default=0)
    limit = serializers.IntegerField(min_value=1, max_value=10_000, default=20)


class HeadlineSerializer(serializers.Serializer[Any]):
    def get_fields(self) -> dict[str, Any]:
        return {name: _measure() for name in HEADLINES}


class ConfidenceIntervalSerializer(serializers.Serializer[Any]):
    count = serializers.IntegerField(help_text="Of subjects.")
    mean = _measure()
    low = _measure()
    high = _measure()


class SubjectSpreadSerializer(ConfidenceIntervalSerializer):
    subjects = serializers.DictField(child=serializers.FloatField())


class ContenderSerializer(serializers.Serializer[Any]):
    result = serializers.IntegerField()
    letter = serializers.CharField()
    title = serializers.CharField()
    trials = serializers.IntegerField()
    duration = serializers.FloatField()
    unsampled = serializers.FloatField(help_text=UNSAMPLED_HELP)
    stale = serializers.ListField(child=serializers.CharField(), help_text=STALE_HELP)
    scores = HeadlineSerializer()
    time = serializers.DictField(child=serializers.FloatField(), help_text="The breakdown.")
    substitution = serializers.DictField(child=serializers.FloatField())
    set = serializers.DictField(help_text="The full SET: segments and seconds by block and cell.")
    f1 = serializers.DictField(child=_measure(), help_text="By activity.")
    over_subjects = serializers.DictField(child=SubjectSpreadSerializer(), help_text="By measure.")


class PairedTestSerializer(serializers.Serializer[Any]):
    difference = ConfidenceIntervalSerializer()
    t_test_p = _measure()
    wilcoxon_p = _measure()
    t_test_holm_p = _measure()
    wilcoxon_holm_p = _measure()


class McNemarSerializer(serializers.Serializer[Any]):
    both_right = serializers.IntegerField()
    only_reference = serializers.IntegerField()
    only_result = serializers.IntegerField()
    both_wrong = serializers.IntegerField()
    unshared = serializers.IntegerField(help_text="Events that only one of the two scores holds.")
    p = _measure()
    holm_p = _measure()


class DuelSerializer(serializers.Serializer[Any]):
    """A result less the reference."""

    result = serializers.IntegerField()
    sentences = serializers.ListField(child=serializers.CharField())
    scores = HeadlineSerializer()
    time = serializers.DictField(child=serializers.FloatField())
    substitution = serializers.DictField(child=serializers.FloatField())
    set = serializers.DictField()
    over_subjects = serializers.DictField(child=PairedTestSerializer(), help_text="By measure.")
    over_events = McNemarSerializer()


class DifferingSettingSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    values = serializers.ListField(
        child=serializers.CharField(allow_null=True, allow_blank=True),
        help_text="In the order of the results. Null where one has no such setting.",
    )


class ComparisonSerializer(serializers.Serializer[Any]):
    warnings = serializers.ListField(child=serializers.CharField())
    results = ContenderSerializer(many=True)
    differences = DuelSerializer(many=True)
    settings = DifferingSettingSerializer(many=True)


class DecidingEventSerializer(serializers.Serializer[Any]):
    trial = serializers.IntegerField(source="trial.key")
    start = SecondsField(source="start_us")
    end = SecondsField(source="end_us")
    activity = serializers.CharField()
    taken_for = serializers.CharField(help_text="What the wrong result mostly predicts instead.")
    kind = serializers.CharField(help_text="The part of the breakdown that this counts to.")


class AdvantageSerializer(serializers.Serializer[Any]):
    count = serializers.IntegerField()
    results = DecidingEventSerializer(many=True)
