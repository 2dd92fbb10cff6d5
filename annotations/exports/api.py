"""Files out: originals, label files, samples, and whole projects."""

from dataclasses import fields
from typing import Any

from django.http import FileResponse, Http404, StreamingHttpResponse
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from annotations.activities.services import tier_asked_for
from annotations.core.options import HIGHEST_RATE_HZ, LOWEST_RATE_HZ
from annotations.exports import serializers as shapes
from annotations.exports.services import downloads, recordings, trial_files
from annotations.exports.windows import LABELS, Windowing
from annotations.labels.files import FORMATS
from annotations.trials.models import Stream, Trial
from annotations.uploads.models import Original
from harweb.jobs.models import Job
from harweb.jobs.serializers import JobSerializer
from harweb.projects.access import fetch_among
from harweb.projects.api.base import InProject, OfOne
from harweb.roles import Role
from harweb.web.downloads import FILE, SendsFiles, attachment
from harweb.web.fields import IdField
from harweb.web.requests import validated

_RATE: dict[str, Any] = {"min_value": LOWEST_RATE_HZ, "max_value": HIGHEST_RATE_HZ}
_LENGTH: dict[str, Any] = {"min_value": 1e-6, "max_value": 86_400}


class OriginalSerializer(serializers.ModelSerializer[Original]):
    class Meta:
        model = Original
        fields = ["id", "path", "size", "sha256", "streams", "holds_labels", "is_erased"]
        read_only_fields = fields


class Originals(OfOne):
    queryset = Trial.objects.all()
    pagination_class = None

    @extend_schema(responses=OriginalSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """The files that a trial was made from."""
        originals = self.get_object().originals.prefetch_related("streams")
        return Response(OriginalSerializer(originals, many=True).data)


class OriginalFile(SendsFiles, OfOne):
    queryset = Original.objects.filter(is_erased=False).select_related("trial")

    @extend_schema(responses=FILE)
    def get(self, request: Request, pk: int) -> FileResponse:
        """The file, byte for byte as it was sent."""
        original = self.get_object()
        return attachment(trial_files.open_original(self.user, original), str(original))


class LabelFileQuery(serializers.Serializer[Any]):
    format = serializers.ChoiceField(list(FORMATS), default="csv")
    track = IdField(required=False, help_text="By default, the ground truth of every tier.")
    rate_hz = serializers.FloatField(required=False, help_text="For `frames`.", **_RATE)


class LabelFileDownload(SendsFiles, OfOne):
    queryset = Trial.objects.select_related("subject")

    @extend_schema(parameters=[LabelFileQuery], responses=FILE)
    def get(self, request: Request, pk: int) -> FileResponse:
        """A trial's labels as a file."""
        trial = self.get_object()
        query = validated(LabelFileQuery, request.query_params)
        name, content = trial_files.label_file(
            self.user, trial, query["format"], query.get("track"), query.get("rate_hz")
        )
        return attachment(content, name)


class SampleRows(OfOne):
    queryset = Stream.objects.select_related("trial")

    @extend_schema(parameters=[shapes.StretchQuery], responses=shapes.StoredSamplesSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """How a stream's samples are stored, and which rows a stretch of the trial holds."""
        stream = self.get_object()
        stretch = validated(shapes.StretchQuery, request.query_params)
        described = recordings.describe_samples(self.user, stream, **stretch)
        return Response(shapes.StoredSamplesSerializer(described).data)


class SampleFile(SendsFiles, OfOne):
    queryset = Stream.objects.select_related("trial")

    @extend_schema(
        operation_id="streams_samples_file_retrieve",
        parameters=[
            OpenApiParameter("name", str, "path", enum=[*recordings.ARRAYS]),
            shapes.RowsQuery,
        ],
        responses=FILE,
    )
    def get(self, request: Request, pk: int, name: str) -> StreamingHttpResponse:
        """Rows exactly as stored: float32 of shape (samples, channels), or int64 microseconds."""
        stream = self.get_object()
        if name not in recordings.ARRAYS:
            raise Http404
        rows = validated(shapes.RowsQuery, request.query_params)
        size, blocks = recordings.npy_of(self.user, stream, name, **rows)
        headers = {"Content-Length": size, "Content-Disposition": f'attachment; filename="{name}"'}
        return StreamingHttpResponse(blocks, "application/octet-stream", headers=headers)


class Recordings(InProject):
    role_to_change = Role.VIEWER
    pagination_class = None

    @extend_schema(
        request=shapes.TrialSelectionSerializer,
        responses=shapes.StoredRecordingSerializer(many=True),
    )
    def post(self, request: Request, pk: int) -> Response:
        """The chosen trials with their ground truth and their streams' samples. Nothing changes."""
        asked = validated(shapes.TrialSelectionSerializer, request.data)
        tier = tier_asked_for(self.project, asked.get("tier"))
        found = recordings.recordings_of(self.user, tier, asked["trials"], asked["without"])
        return Response(shapes.StoredRecordingSerializer(found, many=True).data)


class ProjectExportSerializer(shapes.TrialSelectionSerializer):
    format = serializers.ChoiceField(
        list(downloads.FORMATS),
        default=downloads.FOLDER,
        help_text="`folder` is a zip of the whole project; the others are labelled windows.",
    )
    window_s = serializers.FloatField(default=Windowing.window_s, **_LENGTH)
    step_s = serializers.FloatField(default=Windowing.step_s, **_LENGTH)
    rate_hz = serializers.FloatField(default=None, allow_null=True, **_RATE)
    labels = serializers.ChoiceField(LABELS, default=LABELS[0], help_text="One label for each.")
    unlabelled = serializers.BooleanField(
        default=False, help_text="Keep the windows that touch time with no label. Their `y` is -1."
    )


class ExportSummarySerializer(serializers.Serializer[Any]):
    windows = serializers.IntegerField(allow_null=True, help_text="Null for a whole project.")
    left_out = serializers.ListField(child=serializers.CharField())


class Exports(InProject):
    role_to_change = Role.VIEWER

    @extend_schema(request=ProjectExportSerializer, responses={202: JobSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Prepare a download. Once the job is done, fetch `exports/{job id}/file/`."""
        asked = validated(ProjectExportSerializer, request.data)
        tier = (
            fetch_among(self.project.tiers.all(), [asked["tier"]])[0] if "tier" in asked else None
        )
        windowing = Windowing(**{field.name: asked[field.name] for field in fields(Windowing)})
        job = downloads.start_export(
            self.project,
            self.user,
            asked["format"],
            tier,
            windowing,
            asked["trials"],
            asked["without"],
        )
        return Response(JobSerializer(job).data, 202)


class ExportSummary(OfOne):
    queryset = Job.objects.filter(kind=downloads.EXPORT_PROJECT)

    @extend_schema(responses=ExportSummarySerializer)
    def get(self, request: Request, pk: int) -> Response:
        """How many windows a finished export holds, and what it left out."""
        job = self.get_object()
        downloads.finished_export(job, self.user)
        return Response(downloads.summary_of(job))


class ExportFile(SendsFiles, OfOne):
    queryset = Job.objects.filter(kind=downloads.EXPORT_PROJECT)

    @extend_schema(responses=FILE)
    def get(self, request: Request, pk: int) -> FileResponse:
        name, path = downloads.finished_export(self.get_object(), self.user)
        return attachment(path.open("rb"), name)
