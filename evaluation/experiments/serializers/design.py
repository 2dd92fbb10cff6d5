"""The shape in which an experiment is asked for, which is also that of its record."""

import json
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from drf_spectacular.extensions import OpenApiSerializerFieldExtension
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from annotations.core.time import US_PER_S
from annotations.timeline.services.alignment import MOST_DRIFT_PPM, MOST_OFFSET_DAYS
from evaluation.experiments.services.lifecycle import AsOf
from evaluation.experiments.services.records import RECORD_VERSION
from evaluation.recognition.registry import DEFAULT_METHOD, all_methods
from evaluation.recognition.running.design import LARGEST_SEED, Design, Protocol, Split
from evaluation.recognition.running.reference import as_schema
from evaluation.recognition.running.split_files import read_splits
from harweb.errors import InputError
from harweb.web.fields import IdField

_LONGEST_TEXT = 1000
_MOST_OFFSET_US = MOST_OFFSET_DAYS * 86_400 * US_PER_S


@extend_schema_field({"oneOf": [{"type": "boolean"}, {"type": "number"}, {"type": "string"}]})
class ValueField(serializers.CharField):
    """A parameter's value. The parameter's own declaration reads it, so text will do for any."""

    def __init__(self, **options: Any) -> None:
        super().__init__(allow_blank=True, max_length=_LONGEST_TEXT, **options)

    def to_internal_value(self, data: Any) -> str:
        return super().to_internal_value(str(data) if isinstance(data, bool) else data)

    def to_representation(self, value: Any) -> Any:
        return value


class NamedField(serializers.DictField):
    """An object whose keys are users' text too."""

    def to_internal_value(self, data: Any) -> dict[str, Any]:
        found = super().to_internal_value(data)
        for name in found:
            serializers.CharField(max_length=_LONGEST_TEXT).run_validation(name)
        return found


class ParametersField(NamedField):
    child = ValueField()


class _ParametersSchema(OpenApiSerializerFieldExtension):
    target_class = ParametersField

    def map_serializer_field(self, auto_schema: Any, direction: Any) -> dict[str, Any]:
        return {"anyOf": [as_schema(method) for method in all_methods()]}


def _texts(help_text: str = "") -> serializers.ListField:
    text = serializers.CharField(max_length=_LONGEST_TEXT)
    return serializers.ListField(child=text, required=False, help_text=help_text)


class SplitSerializer(serializers.Serializer[Any]):
    train = _texts("Empty takes the trials that are not tested.")
    test = _texts("Empty takes the trials that are not trained on.")


@dataclass(frozen=True)
class Asked:
    design: Design
    as_of: AsOf
    tier: int | None
    tier_name: str
    name: str
    notes: str


class NewExperimentSerializer(serializers.Serializer[Any]):
    """A selection is a subject, SUBJECT/TRIAL, a pattern of those with *, or ATTRIBUTE=VALUE.

    An experiment's record has this shape, so posting it runs the experiment again.
    """

    name = serializers.CharField(max_length=200, allow_blank=True, default="")
    notes = serializers.CharField(allow_blank=True, default="")
    tier = IdField(allow_null=True, default=None, help_text="By default the main one.")
    tier_name = serializers.CharField(allow_blank=True, default="", help_text="In place of its id.")
    method = serializers.CharField(max_length=100, default=DEFAULT_METHOD)
    parameters = ParametersField(required=False)
    sweep = NamedField(child=serializers.ListField(child=ValueField()), required=False)
    protocol = serializers.ChoiceField([each.value for each in Protocol], required=False)
    folds = serializers.IntegerField(allow_null=True, required=False)
    blocks = serializers.IntegerField(
        allow_null=True,
        required=False,
        help_text="Under user-dependent, cut a subject's only trial into this many blocks of time.",
    )
    margin_s = serializers.FloatField(
        required=False, help_text="The time on each side of a tested block that is not trained on."
    )
    nested = serializers.BooleanField(
        required=False,
        help_text="Add a run in which each fold chooses the sweep's point on its training trials.",
    )
    splits = SplitSerializer(
        many=True, required=False, help_text="The folds of the fixed protocol."
    )
    splits_csv = serializers.CharField(
        allow_blank=True, required=False, help_text="More of them, as a folds.csv has them."
    )
    trials = _texts("Selections of the trials to use. Empty takes all.")
    without = _texts("Selections of the trials to leave out.")
    drop = _texts("Activities whose time is neither trained on nor scored.")
    merge = NamedField(child=_texts(), required=False, help_text="Each class's activities.")
    isolated = serializers.BooleanField(required=False)
    seed = serializers.IntegerField(min_value=0, max_value=LARGEST_SEED, required=False)

    record_version = serializers.IntegerField(required=False)
    revisions = NamedField(
        child=serializers.IntegerField(min_value=0),
        required=False,
        help_text="The revision of each trial's ground truth to use, in place of the newest.",
    )
    training_revisions = NamedField(
        child=serializers.IntegerField(min_value=0),
        required=False,
        help_text="Of a re-scored result: those to train on. Only `revisions` are then scored.",
    )
    merged = NamedField(
        child=serializers.CharField(max_length=_LONGEST_TEXT),
        required=False,
        help_text="Of a re-scored result: the activity that each predicted one counts as.",
    )
    alignments = NamedField(
        child=NamedField(
            child=serializers.ListField(child=serializers.FloatField(), min_length=2, max_length=2)
        ),
        required=False,
        help_text="Each trial's streams with [offset in µs, drift in ppm], in place of today's.",
    )
    groups = NamedField(
        child=NamedField(child=serializers.CharField(max_length=_LONGEST_TEXT)),
        required=False,
        help_text="Each grouping's activities with their groups, in place of today's.",
    )
    versions = NamedField(child=serializers.CharField(max_length=100), required=False)

    def validate_record_version(self, version: int) -> int:
        if version > RECORD_VERSION:
            raise InputError(
                f"This record is of version {version}, and this harweb reads up to "
                f"{RECORD_VERSION}. Upgrade harweb."
            )
        return version

    def validate_alignments(self, alignments: dict[str, Any]) -> dict[str, Any]:
        for trial, streams in alignments.items():
            for offset_us, drift_ppm in streams.values():
                if not (abs(offset_us) <= _MOST_OFFSET_US and abs(drift_ppm) <= MOST_DRIFT_PPM):
                    raise serializers.ValidationError(f"{trial} has an impossible alignment.")
        return alignments

    def validate(self, given: dict[str, Any]) -> Asked:
        given["splits"] = [Split(**split) for split in given.get("splits", ())]
        if table := given.get("splits_csv"):
            given["splits"] += read_splits(table)
        if given["splits"]:
            given.setdefault("protocol", Protocol.FIXED)

        def taken(kind: type[Any]) -> Any:
            return kind(**{f.name: given[f.name] for f in fields(kind) if f.name in given})

        about = (given[name] for name in ("tier", "tier_name", "name", "notes"))
        return Asked(taken(Design), taken(AsOf), *about)


class ExperimentRecordSerializer(NewExperimentSerializer):
    project = serializers.CharField()
    created_at = serializers.DateTimeField()
    parameters = serializers.DictField(child=ValueField())  # type: ignore[assignment]
    tier = splits_csv = None  # type: ignore[assignment]


def read_record(path: Path) -> Asked:
    way_out = "Give the record.json of an experiment."
    try:
        shape = NewExperimentSerializer(data=json.loads(path.read_bytes()))
    except (ValueError, RecursionError):
        raise InputError(f"It is not JSON. {way_out}", file=str(path)) from None
    if not (isinstance(shape.initial_data, dict) and "method" in shape.initial_data):
        raise InputError(f"It names no method. {way_out}", file=str(path))
    if not shape.is_valid():
        raise InputError(f"Its {', '.join(shape.errors)} cannot be read. {way_out}", file=str(path))
    return shape.validated_data
