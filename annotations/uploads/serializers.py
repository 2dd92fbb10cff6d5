"""What the upload routes take and give."""

from typing import Any

from rest_framework import serializers

from annotations.labels.overlap import RULES
from annotations.layouts.entry import Use
from annotations.layouts.previews import first_lines
from annotations.recipes.marks import ROLES, Mark, pattern_of
from annotations.recipes.recipe import Recipe
from annotations.recipes.toml import parse_recipe
from annotations.uploads.models import Correction, Upload, UploadFile, UploadItem
from annotations.uploads.services.replacing import REPLACES_STREAMS
from harweb.errors import InputError
from harweb.jobs.serializers import JobSerializer
from harweb.web.fields import IdField
from harweb.web.requests import validated


class AnnouncedFileSerializer(serializers.Serializer[Any]):
    path = serializers.CharField(max_length=1000, trim_whitespace=False)
    size = serializers.IntegerField(min_value=0, max_value=2**53)
    modified = serializers.FloatField(required=False, help_text="Tells a changed file apart.")


class NewUploadSerializer(serializers.Serializer[Any]):
    files = serializers.ListField(child=AnnouncedFileSerializer(), min_length=1)
    trial = IdField(required=False, allow_null=True, help_text="Add all the files to this trial.")
    for_import = serializers.BooleanField(
        default=False, help_text="They are predictions, for `upload` of `prediction-files/`."
    )


class WholeUploadSerializer(serializers.Serializer[Any]):
    files = serializers.ListField(child=serializers.FileField(allow_empty_file=True), min_length=1)
    trial = IdField(required=False)
    recipe = serializers.CharField(default="", max_length=2**20, help_text="As TOML.")
    confirmed = serializers.BooleanField(default=False, help_text="Store a doubtful guess.")


class StoringSerializer(serializers.Serializer[Any]):
    confirmed = serializers.BooleanField(
        default=False, help_text="The outline is right, whatever was in doubt."
    )


class SentFileSerializer(serializers.ModelSerializer[UploadFile]):
    received = serializers.IntegerField(read_only=True)

    class Meta:
        model = UploadFile
        fields = ["number", "path", "size", "received"]


class ChunkQuery(serializers.Serializer[Any]):
    offset = serializers.IntegerField(min_value=0, max_value=2**53, default=0)


class EntrySerializer(serializers.Serializer[Any]):
    path = serializers.CharField(read_only=True)
    use = serializers.ChoiceField([use.value for use in Use])
    subject = serializers.CharField(max_length=200)
    trial = serializers.CharField(max_length=200)
    name = serializers.CharField(max_length=200, help_text="Of the stream.")
    options = serializers.DictField(help_text="Reading options, named as `ingest` names its flags.")
    tier = serializers.CharField(max_length=200, allow_blank=True)
    overlap = serializers.ChoiceField(list(RULES), allow_blank=True)
    replaces_truth = serializers.BooleanField()
    replaces_streams = serializers.BooleanField(required=False)

    def to_representation(self, entry: Any) -> dict[str, Any]:
        replaces = bool(entry["facts"].get(REPLACES_STREAMS))
        return super().to_representation(entry | {REPLACES_STREAMS: replaces})


class CorrectionOfItemsSerializer(serializers.Serializer[Any]):
    items = serializers.ListField(child=IdField(), min_length=1)
    changes = EntrySerializer()


class ItemSerializer(serializers.ModelSerializer[UploadItem]):
    entry = EntrySerializer()
    warnings = serializers.ListField(child=serializers.CharField())
    trial_ids = serializers.ListField(child=serializers.IntegerField())

    class Meta:
        model = UploadItem
        fields = ["id", "entry", "status", "message", "question", "warnings", "trial_ids"]


class PreviewedItemSerializer(ItemSerializer):
    first_lines = serializers.SerializerMethodField(help_text="Of a text file, until it is stored.")

    class Meta(ItemSerializer.Meta):
        fields = [*ItemSerializer.Meta.fields, "preview", "first_lines"]

    def get_first_lines(self, item: UploadItem) -> list[str]:
        return first_lines(item.upload.folder / item.location)


class UploadSummarySerializer(serializers.ModelSerializer[Upload]):
    job = JobSerializer(allow_null=True)
    problems = serializers.ListField(child=serializers.CharField())

    class Meta:
        model = Upload
        fields = ["id", "project", "trial", "state", "layout", "job", "problems", "created_at"]


class UploadSerializer(UploadSummarySerializer):
    files = SentFileSerializer(many=True)
    items = ItemSerializer(many=True)
    doubts = serializers.ListField(
        child=serializers.CharField(), help_text="Why storing needs `confirmed`."
    )

    class Meta(UploadSummarySerializer.Meta):
        fields = [*UploadSummarySerializer.Meta.fields, "files", "items", "doubts"]


class CorrectionSerializer(serializers.ModelSerializer[Correction]):
    class Meta:
        model = Correction
        fields = ["id", "shape", "stream_name", "example", "options"]


class MarkSerializer(serializers.Serializer[Any]):
    text = serializers.CharField(max_length=1000, trim_whitespace=False)
    role = serializers.ChoiceField(ROLES)


class RecipeSerializer(serializers.Serializer[Any]):
    text = serializers.CharField(required=False, max_length=2**20, help_text="As TOML.")
    recipe = serializers.DictField(
        required=False,
        help_text="Or the same as JSON. A rule may give an outline's `marks` for its `path`.",
    )


def recipe_in(data: Any) -> Recipe:
    asked = validated(RecipeSerializer, data)
    if "text" in asked:
        return parse_recipe(asked["text"])
    if "recipe" not in asked:
        raise InputError("Give the recipe as `text` in TOML, or as `recipe` in JSON.")
    rules = asked["recipe"].get("files")
    for rule in rules if isinstance(rules, list) else ():
        if isinstance(rule, dict) and isinstance(marks := rule.pop("marks", None), list):
            rule["path"] = pattern_of([Mark(**validated(MarkSerializer, mark)) for mark in marks])
    return Recipe.from_json(asked["recipe"])


class OutlineSerializer(serializers.Serializer[Any]):
    trials = serializers.ListField(
        child=serializers.DictField(), help_text="As `ingest --dry-run --json` lists them."
    )
    is_partial = serializers.BooleanField(
        help_text="Only the first part of large files is counted."
    )
    questions = serializers.ListField(child=serializers.CharField())
    recipe = serializers.DictField(allow_null=True)
    recipe_text = serializers.CharField(allow_blank=True)
    rules = serializers.ListField(
        child=serializers.DictField(), help_text="For each rule: its files, and an example's marks."
    )
    codes = serializers.ListField(
        child=serializers.DictField(), help_text="Each label code, with its seconds."
    )


class ColumnsSerializer(serializers.Serializer[Any]):
    needs_rate = serializers.BooleanField()
    columns = serializers.ListField(child=serializers.DictField())
    streams = serializers.ListField(
        child=serializers.DictField(), help_text="As a recipe lists them."
    )
