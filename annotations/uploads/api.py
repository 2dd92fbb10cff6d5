"""Uploads: announce files, send their chunks, have them read, correct them, store them."""

from functools import partial
from typing import Any

from django.conf import settings
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import generics
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from annotations.layouts.entry import Entry
from annotations.recipes.columns import describe_columns
from annotations.recipes.recipe import Recipe
from annotations.recipes.toml import recipe_text
from annotations.trials.models import Trial
from annotations.uploads.models import STORED_STATUSES, Correction, Upload, UploadItem
from annotations.uploads.serializers import (
    ChunkQuery,
    ColumnsSerializer,
    CorrectionOfItemsSerializer,
    CorrectionSerializer,
    NewUploadSerializer,
    OutlineSerializer,
    PreviewedItemSerializer,
    RecipeSerializer,
    SentFileSerializer,
    StoringSerializer,
    UploadSerializer,
    UploadSummarySerializer,
    WholeUploadSerializer,
    recipe_in,
)
from annotations.uploads.services import corrections, kept_recipe, lifecycle, review
from annotations.uploads.services.outline import outline_of
from harweb import limits
from harweb.errors import ConflictError
from harweb.projects.access import fetch_among
from harweb.projects.api.base import InProject, OfOne
from harweb.reader_process import reader_process
from harweb.roles import Role
from harweb.web.requests import validated

_BLOCK_BYTES = 1 << 20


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
    queryset = Upload.objects.filter(for_import=False).select_related("job")
    serializer_class = UploadSummarySerializer

    @extend_schema(request=NewUploadSerializer, responses={201: UploadSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Announce files. The same list again returns the unfinished upload, to resume it."""
        asked = validated(NewUploadSerializer, request.data)
        upload = lifecycle.begin_upload(
            self.project, self.user, asked["files"], self.trial_of(asked), asked["for_import"]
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
            self.project,
            self.user,
            asked["files"],
            self.trial_of(asked),
            asked["recipe"],
            asked["confirmed"],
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
    @extend_schema(request=StoringSerializer, responses={202: UploadSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Store the files as trials. Those with a problem stay in review."""
        upload = self.get_object()
        lifecycle.start_storing(
            upload, self.user, validated(StoringSerializer, request.data)["confirmed"]
        )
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


class Columns(_OfUpload):
    queryset = UploadItem.objects.all()

    @extend_schema(responses=ColumnsSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """The columns of a table that is not yet stored, with their plots and their streams."""
        item = review.fetch_item(self.user, pk)
        if item.status in STORED_STATUSES:
            raise ConflictError("It is already stored. See it on its trial's page.")
        with reader_process(settings.JOB_MEMORY_MB):
            columns = describe_columns(item.upload.folder / item.location, Entry(**item.entry))
        return Response(columns)


class Outline(_OfUpload):
    @extend_schema(responses=OutlineSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """The subjects, trials, streams and labelled time that storing would make."""
        return Response(outline_of(self.get_object()))


class UploadRecipe(_OfUpload):
    http_method_names = ["post", "put", "delete"]

    @extend_schema(request=None, responses={202: UploadSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Plan the files by a recipe that is proposed from all of them."""
        upload = self.get_object()
        review.propose_recipe(upload, self.user)
        return _answer(upload, 202)

    @extend_schema(request=RecipeSerializer, responses={202: UploadSerializer})
    def put(self, request: Request, pk: int) -> Response:
        """Plan the files by this recipe. The project keeps it once they are stored."""
        upload = self.get_object()
        review.set_recipe(upload, recipe_in(request.data), self.user)
        return _answer(upload, 202)

    @extend_schema(request=None, responses={202: UploadSerializer})
    def delete(self, request: Request, pk: int) -> Response:
        """Plan the files with no recipe."""
        upload = self.get_object()
        review.set_recipe(upload, None, self.user)
        return _answer(upload, 202)


class ProjectRecipe(_InProject):
    http_method_names = ["get", "put", "delete"]

    @extend_schema(responses=RecipeSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """The recipe that later uploads follow, with the remembered corrections."""
        recipe = kept_recipe.recipe_of(self.project)
        return Response({"recipe": recipe.to_json(), "text": recipe_text(recipe)})

    @extend_schema(request=RecipeSerializer, responses=RecipeSerializer)
    def put(self, request: Request, pk: int) -> Response:
        """Replace all its rules and corrections."""
        kept_recipe.replace_recipe(self.project, recipe_in(request.data), self.user)
        return self.get(request, pk)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        """Forget all its rules and corrections."""
        kept_recipe.replace_recipe(self.project, Recipe(), self.user)
        return Response(status=204)


class Corrections(_InProject, generics.ListAPIView[Correction]):
    """The reading options that the project remembers, by shape of file."""

    queryset = Correction.objects.all()
    serializer_class = CorrectionSerializer


class OneCorrection(OfOne, generics.DestroyAPIView[Correction]):
    queryset = Correction.objects.all()
    serializer_class = CorrectionSerializer

    def perform_destroy(self, correction: Correction) -> None:
        corrections.delete_correction(correction, self.user)
