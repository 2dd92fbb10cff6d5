"""Uploads: announce files, send their chunks, have them read, correct them, store them."""

from functools import partial
from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from annotations.labels.overlap import RULES
from annotations.layouts.entry import Use
from annotations.layouts.previews import first_lines
from annotations.trials.models import Trial
from annotations.uploads.models import Correction, Upload, UploadFile, UploadItem
from annotations.uploads.services import corrections, lifecycle, review
from harweb import limits
from harweb.jobs.serializers import JobSerializer
from harweb.projects.access import fetch_among
from harweb.projects.api.base import InProject, OfOne
from harweb.roles import Role
from harweb.web.fields import IdField
from harweb.web.requests import validated

_BLOCK_BYTES = 1 << 20


class AnnouncedFileSerializer(serializers.Serializer[Any]):
    path = serializers.CharField(max_length=1000, trim_whitespace=False)
    size = serializers.IntegerField(min_value=0, max_value=2**53)
    modified = serializers.FloatField(required=False, help_text="Tells a changed file apart.")


class NewUploadSerializer(serializers.Serializer[Any]):
    files = serializers.ListField(child=AnnouncedFileSerializer(), min_length=1)
    trial = IdField(required=False, allow_null=True, help_text="Add all the files to this trial.")


class WholeUploadSerializer(serializers.Serializer[Any]):
    files = serializers.ListField(child=serializers.FileField(allow_empty_file=True), min_length=1)
    trial = IdField(required=False)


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

    class Meta(UploadSummarySerializer.Meta):
        fields = [*UploadSummarySerializer.Meta.fields, "files", "items"]


class CorrectionSerializer(serializers.ModelSerializer[Correction]):
    class Meta:
        model = Correction
        fields = ["id", "shape", "stream_name", "example", "options"]


def _answer(upload: Upload, status: int = 200) -> Response:
    return Response(UploadSerializer(Upload.objects.get(pk=upload.pk)).data, status)


class _InProject(InProject):
    role_to_read = Role.REVIEWER

    def trial_of(self, asked: dict[str, Any]) -> Trial | None:
        return (
            fetch_among(self.project.trials.all(), [asked["trial"]])[0]
            if asked.get("trial")
            else None
        )


class _OfUpload(OfOne):
    role_to_read = Role.REVIEWER
    queryset: Any = Upload.objects.all()


class Uploads(_InProject, generics.ListAPIView[Upload]):
    queryset = Upload.objects.select_related("job")
    serializer_class = UploadSummarySerializer

    @extend_schema(request=NewUploadSerializer, responses={201: UploadSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Announce files. The same list again returns the unfinished upload, to resume it."""
        asked = validated(NewUploadSerializer, request.data)
        upload = lifecycle.begin_upload(
            self.project, self.user, asked["files"], self.trial_of(asked)
        )
        return _answer(upload, 201)


class WholeUpload(_InProject):
    parser_classes = [MultiPartParser]

    @extend_schema(request=WholeUploadSerializer, responses={202: UploadSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Send files or archives in one request, and store them with no review."""
        limits.UPLOAD_BYTES.check(int(request.headers.get("Content-Length") or 0))
        asked = validated(WholeUploadSerializer, request.data)
        upload = lifecycle.upload_at_once(
            self.project, self.user, asked["files"], self.trial_of(asked)
        )
        return _answer(upload, 202)


class OneUpload(_OfUpload, generics.RetrieveDestroyAPIView[Upload]):
    serializer_class = UploadSerializer

    def perform_destroy(self, upload: Upload) -> None:
        lifecycle.discard_upload(upload, self.user)


class Chunk(_OfUpload):
    http_method_names = ["put"]

    @extend_schema(
        parameters=[ChunkQuery],
        request={"application/octet-stream": OpenApiTypes.BINARY},
        responses=SentFileSerializer,
    )
    def put(self, request: Request, pk: int, number: int) -> Response:
        """Send a piece of a file, at an offset no greater than what was `received`."""
        file = get_object_or_404(self.get_object().files, number=number)
        offset = validated(ChunkQuery, request.query_params)["offset"]
        blocks = iter(partial(request.stream.read, _BLOCK_BYTES), b"") if request.stream else ()
        lifecycle.receive_chunk(file, offset, blocks, self.user)
        return Response(SentFileSerializer(file).data)


class Read(_OfUpload):
    @extend_schema(request=None, responses={202: UploadSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Once every byte has arrived, work out what the files are. Nothing is stored yet."""
        upload = self.get_object()
        lifecycle.start_reading(upload, user=self.user)
        return _answer(upload, 202)


class StoreUpload(_OfUpload):
    @extend_schema(request=None, responses={202: UploadSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Store the files as trials. Those with a problem stay in review."""
        upload = self.get_object()
        lifecycle.start_storing(upload, self.user)
        return _answer(upload, 202)


class Items(_OfUpload):
    @extend_schema(request=CorrectionOfItemsSerializer, responses=UploadSerializer)
    def patch(self, request: Request, pk: int) -> Response:
        """Correct files. Reading options also reach, and are kept for, files of the same shape."""
        upload = self.get_object()
        asked = validated(CorrectionOfItemsSerializer, request.data, partial=True)
        review.correct_items(upload, asked.get("items", []), asked.get("changes", {}), self.user)
        return _answer(upload)


class OneItem(_OfUpload, generics.RetrieveAPIView[UploadItem]):
    """One file of an upload, with its preview."""

    queryset = UploadItem.objects.all()
    serializer_class = PreviewedItemSerializer

    def get_object(self) -> UploadItem:
        return review.fetch_item(self.user, self.kwargs["pk"])


class Corrections(_InProject, generics.ListAPIView[Correction]):
    """The reading options that the project remembers, by shape of file."""

    queryset = Correction.objects.all()
    serializer_class = CorrectionSerializer


class OneCorrection(OfOne, generics.DestroyAPIView[Correction]):
    queryset = Correction.objects.all()
    serializer_class = CorrectionSerializer

    def perform_destroy(self, correction: Correction) -> None:
        corrections.delete_correction(correction, self.user)
