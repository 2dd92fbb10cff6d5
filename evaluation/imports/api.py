"""Importing a model's predictions, as JSON or as files."""

import json
import shutil
import uuid
from collections.abc import Callable, Mapping, Sequence
from typing import IO, Any

from django.core.files.uploadedfile import TemporaryUploadedFile, UploadedFile
from drf_spectacular.utils import extend_schema
from rest_framework.parsers import BaseParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from annotations.services.tracks import blind_trial_ids
from annotations.uploads.services.lifecycle import holding_for_import
from evaluation.imports import serializers as shapes
from evaluation.imports.builds import import_files, import_json
from evaluation.imports.services import upload_paths
from harweb import limits
from harweb.jobs.builds import Build, building, prefers_job
from harweb.jobs.serializers import JobSerializer
from harweb.projects.api.base import InProject
from harweb.web.requests import validated

_REPLIES = {200: shapes.ImportReplySerializer, 201: shapes.ImportReplySerializer}


class _UnreadJSON(BaseParser):
    """Keeps the body as a file, for the job to read."""

    media_type = "application/json"

    def parse(
        self,
        stream: IO[Any],
        media_type: str | None = None,
        parser_context: Mapping[str, Any] | None = None,
    ) -> Any:
        body = TemporaryUploadedFile("predictions.json", self.media_type, 0, None)
        shutil.copyfileobj(stream, body)
        body.size = body.tell()
        return body


class _Importing(InProject):
    def sent(self) -> Any:
        limits.UPLOAD_BYTES.check(int(self.request.headers.get("Content-Length") or 0))
        return self.request.data

    def reply(self, builder: Callable[..., bytes], key: str = "", **arguments: Any) -> Response:
        """Requests with the same `key` are one import."""
        is_check = arguments.get("asked", {}).get("dry_run", False)
        build = Build(
            self.project,
            self.user,
            "Checking predictions" if is_check else "Importing predictions",
            builder,
            {"project": self.project.pk, "user": self.user.pk, **arguments},
            (key or uuid.uuid4(), sorted(blind_trial_ids(self.user, self.project))),
            is_repeatable=is_check,
        )
        reply = json.loads(build.content(or_job=bool(key) and prefers_job(self.request)))
        return Response(reply, status=201 if reply["experiment"] else 200)

    def reply_for(
        self, files: Sequence["UploadedFile[Any]"], builder: Callable[..., bytes], **arguments: Any
    ) -> Response:
        with holding_for_import(self.project, self.user, files) as upload:
            return self.reply(builder, upload=upload.pk, **arguments)


class ImportPredictions(_Importing):
    parser_classes = [_UnreadJSON]

    @extend_schema(request=shapes.PredictionsSerializer, responses=_REPLIES)
    @building
    def post(self, request: Request, pk: int) -> Response:
        """Score your own model's predictions, and keep them as an experiment."""
        if not isinstance(body := self.sent(), UploadedFile):
            validated(shapes.PredictionsSerializer, {})  # It has no body, and this says so.
        with body:
            return self.reply_for([body], import_json)


class PredictionFiles(_Importing):
    parser_classes = [MultiPartParser]

    @extend_schema(
        request=shapes.PredictionFilesSerializer, responses={**_REPLIES, 202: JobSerializer}
    )
    @building
    def post(self, request: Request, pk: int) -> Response:
        """Do the same with files. Write `classes`, `trials` and `parameters` as JSON.

        With `upload`, an `Idempotency-Key` and `Prefer: respond-async`, the answer may be a job.
        Once that has ended, send the same request again.
        """
        asked = dict(validated(shapes.PredictionFilesSerializer, self.sent()))
        if files := asked.pop("files", None):
            upload_paths(files)
            return self.reply_for(files, import_files, asked=asked)
        key = request.headers.get("Idempotency-Key", "")
        return self.reply(import_files, key, upload=asked.pop("upload"), asked=asked)
