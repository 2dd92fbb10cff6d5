"""What an import of predictions takes, and what it answers."""

from typing import Any

import numpy as np
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from annotations.core.ambiguity import AmbiguityError
from annotations.core.dialect import SEPARATORS
from annotations.core.options import HIGHEST_RATE_HZ, LOWEST_RATE_HZ, US_PER_TIME_UNIT
from annotations.labels.label import Label
from evaluation.experiments.serializers.design import NamedField, ValueField
from evaluation.experiments.serializers.replies import ExperimentDetailSerializer
from evaluation.imports.services import MOST_THRESHOLDS
from evaluation.scoring.classes import class_name
from harweb.errors import InputError
from harweb.web.fields import IdField, SecondsField

_CLASS = {"oneOf": [{"type": "string"}, {"type": "number"}], "nullable": True}
_LONGEST_CLASS = 200
MOST_PREDICTIONS = 100_000
"""Each is for a trial. Finding the fault in each of a million would hold a worker for minutes."""


class _Bulk(serializers.Field[Any, Any, Any, Any]):
    """A long list, which a field for each item would take a hundred times as long to check."""

    default_error_messages = {"invalid": "Give {wanted}."}


def _is_class(value: object) -> bool:
    if isinstance(value, str):
        return len(value) <= _LONGEST_CLASS and value.isprintable()
    return value is None or type(value) in (int, float)


@extend_schema_field({"type": "array", "items": _CLASS})
class FramesField(_Bulk):
    def to_internal_value(self, data: Any) -> np.ndarray:
        if not (isinstance(data, list) and all(map(_is_class, data))):
            self.fail("invalid", wanted="a list with a class name, a number or null for each frame")
        return np.array(data, dtype=object)


@extend_schema_field(
    {
        "type": "array",
        "items": {
            "type": "object",
            "required": ["start", "end", "label"],
            "properties": {"start": {"type": "number"}, "end": {"type": "number"}, "label": _CLASS},
        },
    }
)
class IntervalsField(_Bulk):
    def to_internal_value(self, data: Any) -> list[Label]:
        if not isinstance(data, list):
            self.fail("invalid", wanted="a list of objects with start, end and label")
        seconds, labels = SecondsField(), []
        for row, item in enumerate(data, start=1):
            if not (isinstance(item, dict) and {"start", "end", "label"} <= item.keys()):
                self.fail("invalid", wanted=f"interval {row} a start, an end and a label")
            start_us, end_us = (seconds.to_internal_value(item[edge]) for edge in ("start", "end"))
            if end_us < start_us or not _is_class(item["label"]):
                self.fail("invalid", wanted=f"interval {row} an end after its start, and a name")
            if end_us > start_us:
                labels.append(Label(start_us, end_us, class_name(item["label"]), row=row))
        return labels


@extend_schema_field(
    {
        "type": "object",
        "additionalProperties": {"type": "array", "items": {"type": "number", "nullable": True}},
    }
)
class ProbabilitiesField(_Bulk):
    def to_internal_value(self, data: Any) -> dict[str, Any]:
        try:
            values = np.array(list(data.values()), dtype=float).T
        except (AttributeError, TypeError, ValueError, OverflowError):
            values = np.empty(0)
        if values.ndim != 2 or not all(map(_is_class, data)):
            self.fail("invalid", wanted="each class a list of numbers, all of one length")
        return {"classes": tuple(data), "values": values}


class _TextOrObject(NamedField):
    """In a form, it is written as JSON."""

    def get_value(self, dictionary: Any) -> Any:
        return dictionary.get(self.field_name, serializers.empty)

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, str):
            data = serializers.JSONField(binary=True).run_validation(data)
        return super().to_internal_value(data)


class _Number(serializers.FloatField):
    def to_internal_value(self, data: Any) -> float:
        if np.isnan(number := super().to_internal_value(data)):
            self.fail("invalid")
        return number


def _names(help_text: str) -> _TextOrObject:
    name = serializers.CharField(allow_null=True, allow_blank=True)
    return _TextOrObject(child=name, required=False, help_text=help_text)


def _text(help_text: str = "", **options: Any) -> serializers.CharField:
    return serializers.CharField(required=False, allow_blank=True, help_text=help_text, **options)


def _choice(choices: Any) -> serializers.ChoiceField:
    return serializers.ChoiceField(list(choices), required=False, allow_blank=True)


class _ImportSerializer(serializers.Serializer[Any]):
    dry_run = serializers.BooleanField(default=False, help_text="Only say what would happen.")
    name = _text(max_length=200)
    notes = _text()
    tier = IdField(required=False, help_text="By default the project's first.")
    parameters = _TextOrObject(
        child=ValueField(), required=False, help_text="Your model's own, to show and to compare."
    )
    classes = _names("For a predicted class: an activity, null for NULL, or itself to keep it.")
    trials = _names("For a source in the reply: its SUBJECT/TRIAL, or null to leave it out.")
    thresholds = serializers.ListField(
        child=_Number(min_value=0, max_value=1),
        required=False,
        max_length=MOST_THRESHOLDS,
        help_text="For probabilities. By default, every tenth up to 0.9.",
    )
    missing_is_null = serializers.BooleanField(
        default=False, help_text="Score a trial that has no prediction as NULL throughout."
    )
    rate_hz = _Number(
        required=False,
        min_value=LOWEST_RATE_HZ,
        max_value=HIGHEST_RATE_HZ,
        help_text="Frames or windows a second, where there are no times.",
    )
    window_s = SecondsField(
        required=False, help_text="The length of the window that starts at each frame."
    )
    overlap = _choice(["first", "last"])

    def validate_window_s(self, window_us: int) -> int:
        if window_us <= 0:
            raise serializers.ValidationError("Give a length above zero.")
        return window_us


class PredictionSerializer(serializers.Serializer[Any]):
    """Give `trial` or `trial_id`, and one of the other three."""

    trial = serializers.CharField(required=False, help_text="SUBJECT/TRIAL.")
    trial_id = IdField(required=False)
    intervals = IntervalsField(required=False)
    frames = FramesField(required=False)
    probabilities = ProbabilitiesField(required=False, help_text="One a frame, by class.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if len(attrs) != 2 or len(attrs.keys() & {"trial", "trial_id"}) != 1:
            raise serializers.ValidationError(
                "Give trial or trial_id, and one of intervals, frames and probabilities."
            )
        return attrs


class PredictionsSerializer(_ImportSerializer):
    predictions = serializers.ListSerializer[Any](
        child=PredictionSerializer(), allow_empty=False, max_length=MOST_PREDICTIONS
    )


class PredictionFilesSerializer(_ImportSerializer):
    files = serializers.ListField(
        child=serializers.FileField(allow_empty_file=True),
        allow_empty=False,
        required=False,
        help_text="Files, or a zip or tar of a folder.",
    )
    upload = IdField(required=False, help_text="In place of `files`: one sent with `for_import`.")
    column = _text(
        "The heading of the prediction in a table, or `probabilities` or `logits` for the columns "
        "of the classes.",
        max_length=200,
    )
    file_tier = _text("The tier to take from a file that has several.")
    time_unit = _choice(US_PER_TIME_UNIT)
    date_order = _choice(["dmy", "mdy"])
    decimal = _choice(["point", "comma"])
    separator = _choice(SEPARATORS)
    zone = _text("Of clock times that name none.")
    encoding = _text()
    sheet = _text()

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if ("files" in attrs) == ("upload" in attrs):
            raise serializers.ValidationError({"files": ["Give either these or an upload."]})
        return attrs


class ImportMatchSerializer(serializers.Serializer[Any]):
    source = serializers.CharField()  # type: ignore[assignment]
    trial = serializers.CharField()
    trial_id = serializers.IntegerField()
    column = serializers.CharField(allow_blank=True, help_text="What was read as the prediction.")
    columns = serializers.DictField(
        child=serializers.CharField(), help_text="What `column` could be, each with its title."
    )


class ImportNoteSerializer(serializers.Serializer[Any]):
    source = serializers.CharField(allow_blank=True)  # type: ignore[assignment]
    text = serializers.CharField()


class ImportProblemSerializer(ImportNoteSerializer):
    option = serializers.CharField(allow_blank=True, help_text="The field that would settle it.")
    choices = serializers.DictField(child=serializers.CharField(), help_text="That field's.")

    def to_representation(self, error: InputError) -> dict[str, Any]:
        question = error if isinstance(error, AmbiguityError) else None
        place = "" if error.row is None else f"Row {error.row}: "
        choices = question.choices if question else {}
        return {
            "source": error.file,
            "text": place + (question.question if question else error.problem),
            "option": question.option if question else "",
            "choices": {value: text for value, text in choices.items() if value != "tiers"},
        }


class UnknownClassSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    is_mapped = serializers.BooleanField()
    activity = serializers.CharField(
        allow_null=True,
        allow_blank=True,
        help_text="What it is mapped to, or else a guess: null for NULL, empty for none.",
    )


def _listed(help_text: str) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), help_text=help_text)


class ImportReplySerializer(serializers.Serializer[Any]):
    experiment = ExperimentDetailSerializer(allow_null=True, help_text="Null after a dry run.")
    url = serializers.CharField(allow_blank=True, help_text="The page that shows it best.")
    matches = ImportMatchSerializer(many=True)
    unmatched = _listed("The sources that match no trial.")
    left_out = _listed("Those that you left out, and files that hold no predictions.")
    trials_without_prediction = _listed("Of the labelled trials.")
    trials_without_labels = _listed("Of the predicted trials.")
    unknown_classes = UnknownClassSerializer(many=True)
    thresholds = serializers.ListField(child=serializers.FloatField())
    problems = ImportProblemSerializer(many=True)
    warnings = ImportNoteSerializer(many=True)
