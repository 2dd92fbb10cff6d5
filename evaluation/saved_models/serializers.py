from typing import Any

from rest_framework import serializers

from evaluation.recognition.running.design import LARGEST_SEED
from evaluation.saved_models.models import LONGEST_NAME, SavedModel
from harweb.web.fields import IdField, PersonField


def _selectors(help_text: str) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), default=list, help_text=help_text)


class SavedModelSerializer(serializers.ModelSerializer[SavedModel]):
    method = serializers.CharField(source="card.method", read_only=True)
    card = serializers.DictField(source="description", read_only=True)
    url = serializers.CharField(source="get_absolute_url", read_only=True)
    created_by = PersonField()

    class Meta:
        model = SavedModel
        fields = read_only_fields = [
            *("id", "project", "tier", "name", "version", "method", "is_ready", "is_imported"),
            *("source", "previous", "job", "created_by", "created_at", "url", "card"),
        ]


class TrainingSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(
        max_length=LONGEST_NAME, help_text="One in use gets a new version."
    )
    result = IdField(required=False, help_text="Train as this result did, with its tuning.")
    trial_ids = serializers.ListField(
        child=IdField(), required=False, help_text="With a result: exactly these trials."
    )
    trials = _selectors("Selectors of the trials to use. By default the result's, or all.")
    without = _selectors("Selectors of the trials to leave out.")
    method = serializers.CharField(required=False)
    parameters = serializers.DictField(required=False)
    seed = serializers.IntegerField(required=False, min_value=0, max_value=LARGEST_SEED)
    tier = IdField(required=False)

    def validate(self, asked: dict[str, Any]) -> dict[str, Any]:
        own = [name for name in ("method", "parameters", "seed", "tier") if name in asked]
        if "result" in asked and own:
            raise serializers.ValidationError(f"A result says how to train. Leave {own[0]} out.")
        if "trial_ids" in asked and ("result" not in asked or asked["trials"] or asked["without"]):
            raise serializers.ValidationError("trial_ids goes with a result, and no selectors.")
        return asked


class ModelFileSerializer(serializers.Serializer[Any]):
    file = serializers.FileField(allow_empty_file=True)
    name = serializers.CharField(
        max_length=LONGEST_NAME,
        default="",
        allow_blank=True,
        help_text="By default, the file's own.",
    )
    tier = IdField(required=False)
