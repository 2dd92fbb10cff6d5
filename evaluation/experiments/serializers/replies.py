"""The shapes in which experiments and methods are returned."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from evaluation.experiments.models import Experiment, Run
from evaluation.experiments.serializers.design import ValueField
from evaluation.recognition.parameters import Parameter
from evaluation.recognition.running.options import parameters_of
from evaluation.recognition.running.reference import JSON_TYPES
from evaluation.results.serializers import ResultSerializer
from evaluation.results.services.storage import current_results
from harweb.jobs.models import State
from harweb.web.fields import IdField, PersonField


class CheckQuery(serializers.Serializer[Any]):
    splits = serializers.BooleanField(default=False, help_text="List each fold's trials.")


class FoldSerializer(serializers.Serializer[Any]):
    train = serializers.ListField(child=serializers.IntegerField(), help_text="Ids of trials.")
    test = serializers.ListField(child=serializers.IntegerField())


class ExperimentCheckSerializer(serializers.Serializer[Any]):
    problem = serializers.CharField(allow_null=True, help_text="Why it would be refused.")
    warnings = serializers.ListField(child=serializers.CharField())
    trials = serializers.IntegerField()
    tested = serializers.IntegerField(help_text="How many of the trials would be predicted.")
    folds = serializers.IntegerField()
    runs = serializers.IntegerField()
    splits = FoldSerializer(many=True, required=False, help_text="If they were asked for.")


class ApplyExperimentSerializer(serializers.Serializer[Any]):
    trial = IdField()


class ExperimentSerializer(serializers.ModelSerializer[Experiment]):
    url = serializers.CharField(source="get_absolute_url", read_only=True)
    state = serializers.SerializerMethodField()
    error = serializers.SerializerMethodField()
    parameters = serializers.DictField(child=ValueField(), read_only=True)
    sweep = serializers.DictField(child=serializers.ListField(child=ValueField()), read_only=True)
    job = serializers.IntegerField(source="job_id", read_only=True, allow_null=True)
    applied_from = serializers.IntegerField(
        source="applied_from_id", read_only=True, allow_null=True
    )
    created_by = PersonField()

    class Meta:
        model = Experiment
        read_only_fields = ["project", "tier", "method", "protocol", "isolated", "seed"]
        fields = [
            *("id", "name", "notes", "url", "state", "error", "job", *read_only_fields),
            *("parameters", "sweep", "applied_from", "created_by", "created_at"),
        ]

    @extend_schema_field(serializers.ChoiceField(State.values))
    def get_state(self, experiment: Experiment) -> str:
        return experiment.job.state if experiment.job else State.DONE

    def get_error(self, experiment: Experiment) -> str:
        return experiment.job.error if experiment.job else ""


class VariantSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(allow_blank=True, help_text="Such as a fusion.")
    result = serializers.CharField(allow_blank=True, help_text="The `variant` of its result.")


class TimingSerializer(serializers.Serializer[Any]):
    stage = serializers.CharField()
    step = serializers.CharField(allow_blank=True, help_text="Empty for the whole stage.")
    ms_per_s = serializers.FloatField(help_text="Processor time for each second of its data.")


class ChoiceSerializer(serializers.Serializer[Any]):
    swept = serializers.DictField(child=ValueField())
    macro_f1 = serializers.FloatField(help_text="On the fold's training trials.")


class RunSerializer(serializers.ModelSerializer[Run]):
    swept = serializers.DictField(child=ValueField())
    variants = VariantSerializer(many=True)
    timings = TimingSerializer(many=True)
    warnings = serializers.ListField(child=serializers.CharField())
    is_nested = serializers.BooleanField(help_text="Whether each fold chose its own point.")
    chosen = ChoiceSerializer(many=True, help_text="What each fold of a nested run chose.")
    error = serializers.CharField(allow_blank=True, help_text="Why this point has no result.")

    class Meta:
        model = Run
        fields = [
            *("id", "experiment", "name", "swept", "variants", "timings", "warnings"),
            *("is_nested", "chosen", "error"),
        ]


class RunDetailSerializer(RunSerializer):
    pictures = serializers.ListField(
        child=serializers.DictField(),
        help_text="Each has a title and a caption, and a `plotly` figure or `columns` and `rows`.",
    )

    class Meta(RunSerializer.Meta):
        fields = [*RunSerializer.Meta.fields, "pictures"]


class ExperimentDetailSerializer(ExperimentSerializer):
    warnings = serializers.ListField(child=serializers.CharField(), read_only=True)
    versions = serializers.DictField(child=serializers.CharField(), read_only=True)
    runs = RunSerializer(many=True, read_only=True)
    results = serializers.SerializerMethodField(help_text="The newest of each variant.")

    class Meta(ExperimentSerializer.Meta):
        fields = [*ExperimentSerializer.Meta.fields, "warnings", "versions", "runs", "results"]

    @extend_schema_field(ResultSerializer(many=True))
    def get_results(self, experiment: Experiment) -> Any:
        return ResultSerializer(current_results(experiment), many=True).data


class ParameterSerializer(serializers.Serializer[Parameter]):
    name = serializers.CharField()
    type = serializers.SerializerMethodField()
    default = ValueField()
    help = serializers.CharField()
    stage = serializers.SerializerMethodField(help_text="The first stage that it changes.")
    minimum = serializers.FloatField(allow_null=True)
    maximum = serializers.FloatField(allow_null=True)
    choices = serializers.ListField(child=serializers.CharField())
    unit = serializers.CharField(allow_blank=True)

    def get_type(self, parameter: Parameter) -> str:
        return JSON_TYPES[parameter.kind]

    def get_stage(self, parameter: Parameter) -> str:
        return parameter.stage.name.lower()


class MethodSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    title = serializers.CharField()
    summary = serializers.CharField()
    parameters = serializers.SerializerMethodField()

    @extend_schema_field(ParameterSerializer(many=True))
    def get_parameters(self, method: Any) -> Any:
        return [ParameterSerializer(each).data for each in parameters_of(method)]
