"""Subjects, trials, streams, and the files that they came from."""

from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from annotations.services.erasure import erase_subject
from annotations.signals.channels import Quantity
from annotations.trials.models import Stream, Subject, Trial
from annotations.trials.services import editing, rereading
from annotations.trials.services.label_studio import label_studio_archive
from annotations.trials.services.media import request_conversion
from harweb.erasure import confirm
from harweb.jobs.serializers import JobSerializer
from harweb.projects.api.base import InProject, OfOne
from harweb.projects.serializers import ErasureSerializer
from harweb.roles import Role
from harweb.web.downloads import FILE, SendsFiles, attachment
from harweb.web.fields import SecondsField
from harweb.web.requests import validated


class SubjectSerializer(serializers.ModelSerializer[Subject]):
    attributes = serializers.DictField(child=serializers.CharField(max_length=200), required=False)

    class Meta:
        model = Subject
        fields = ["id", "name", "attributes"]

    def validate_attributes(self, attributes: dict[str, str]) -> dict[str, str]:
        if not all(0 < len(key) <= 200 and key.isprintable() for key in attributes):
            raise serializers.ValidationError("Name each with 1 to 200 characters of plain text.")
        return attributes


class StreamChannelSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(max_length=200)
    quantity = serializers.ChoiceField([quantity.value for quantity in Quantity])
    axis = serializers.CharField(max_length=10, allow_blank=True)
    unit = serializers.CharField(max_length=50, allow_blank=True)


class TrialStreamSerializer(serializers.ModelSerializer[Stream]):
    channels = StreamChannelSerializer(many=True)
    duration = SecondsField(source="duration_us", read_only=True)
    offset = SecondsField(source="offset_us", read_only=True)
    warnings = serializers.ListField(child=serializers.CharField(), read_only=True)

    class Meta:
        model = Stream
        read_only_fields = ["trial", "rate_hz", "sample_count", "drift_ppm", "health"]
        fields = ["id", "name", "kind", "placement", "channels", "duration", "offset", "warnings"]
        fields += read_only_fields


class TrialSerializer(serializers.ModelSerializer[Trial]):
    subject = serializers.CharField(source="subject.name")
    subject_id = serializers.IntegerField()
    duration = SecondsField(source="duration_us")
    start = serializers.SerializerMethodField()
    streams = TrialStreamSerializer(many=True)

    class Meta:
        model = Trial
        fields = ["id", "project", "subject", "subject_id", "name", "duration", "start", "zone"]
        fields += ["notes", "streams"]

    def get_start(self, trial: Trial) -> str | None:
        return editing.start_text(trial)


class TrialChangeSerializer(serializers.Serializer[Any]):
    subject = serializers.CharField(max_length=200, help_text="Made if it is not there.")
    name = serializers.CharField(max_length=200)
    start = serializers.CharField(max_length=80, allow_blank=True, allow_null=True)
    zone = serializers.CharField(max_length=64, allow_blank=True)
    notes = serializers.CharField(max_length=20_000, allow_blank=True)


_TRIALS: QuerySet[Trial] = Trial.objects.select_related("subject").prefetch_related("streams")


class Subjects(InProject, generics.ListAPIView[Subject]):
    queryset = Subject.objects.all()
    serializer_class = SubjectSerializer


class OneSubject(OfOne, generics.RetrieveAPIView[Subject]):
    queryset = Subject.objects.all()
    serializer_class = SubjectSerializer

    def patch(self, request: Request, pk: int) -> Response:
        subject = self.get_object()
        changes = validated(SubjectSerializer, request.data, partial=True)
        editing.edit_subject(subject, self.user, changes)
        return Response(SubjectSerializer(subject).data)


class Trials(InProject, generics.ListAPIView[Trial]):
    queryset = _TRIALS
    serializer_class = TrialSerializer


class OneTrial(OfOne, generics.RetrieveAPIView[Trial]):
    queryset = _TRIALS
    serializer_class = TrialSerializer

    @extend_schema(request=TrialChangeSerializer)
    def patch(self, request: Request, pk: int) -> Response:
        trial = self.get_object()
        changes = validated(TrialChangeSerializer, request.data, partial=True)
        editing.edit_trial(trial, self.user, changes)
        return Response(TrialSerializer(trial).data)


class OneStream(OfOne, generics.RetrieveDestroyAPIView[Stream]):
    queryset = Stream.objects.select_related("trial__subject")
    serializer_class = TrialStreamSerializer

    def patch(self, request: Request, pk: int) -> Response:
        stream = self.get_object()
        changes = validated(TrialStreamSerializer, request.data, partial=True)
        editing.edit_stream(stream, self.user, changes)
        return Response(TrialStreamSerializer(stream).data)

    def perform_destroy(self, stream: Stream) -> None:
        editing.delete_stream(stream, self.user)


class ConvertVideo(OfOne):
    queryset = Stream.objects.select_related("trial__subject")

    @extend_schema(request=None, responses={202: JobSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Convert a video to a form that every browser plays."""
        job = request_conversion(self.get_object(), self.user)
        return Response(JobSerializer(job).data, 202)


class ReadAgainSerializer(serializers.Serializer[Any]):
    options = serializers.DictField(
        help_text="Reading options, as in harweb.json, that change. An empty one is worked out."
    )


class ReadAgain(OfOne):
    queryset = Stream.objects.select_related("trial__subject")

    @extend_schema(request=ReadAgainSerializer, responses={202: JobSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Read a stream from its original with other options. The trial's labels stay."""
        stream = self.get_object()
        options = validated(ReadAgainSerializer, request.data)["options"]
        return Response(JobSerializer(rereading.read_again(stream, self.user, options)).data, 202)


class ReplacementQuery(serializers.Serializer[Any]):
    name = serializers.CharField(max_length=200, help_text="The file's name, with its suffix.")


class ReplaceStream(OfOne):
    queryset = Stream.objects.select_related("trial__subject")
    http_method_names = ["put"]

    @extend_schema(
        parameters=[ReplacementQuery],
        request={"application/octet-stream": OpenApiTypes.BINARY},
        responses={202: JobSerializer},
    )
    def put(self, request: Request, pk: int) -> Response:
        """Replace a stream with the file in the body. The trial's labels stay."""
        stream = self.get_object()
        name = validated(ReplacementQuery, request.query_params)["name"]
        size = int(request.META.get("CONTENT_LENGTH") or 0)
        job = rereading.replace_with(stream, self.user, name, request.stream, size)
        return Response(JobSerializer(job).data, 202)


class LabelStudioArchive(SendsFiles, OfOne):
    queryset = Trial.objects.select_related("subject")

    @extend_schema(responses=FILE)
    def get(self, request: Request, pk: int) -> FileResponse:
        """A zip for Label Studio: the task, its labelling configuration and the samples."""
        name, content = label_studio_archive(self.user, self.get_object())
        return attachment(content, name)


class EraseSubject(OfOne):
    queryset = Subject.objects.all()
    role_to_change = Role.OWNER

    @extend_schema(request=ErasureSerializer, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        """Erase a subject for good: files, labels, comments, cached features and models."""
        subject = self.get_object()
        confirm(validated(ErasureSerializer, request.data)["name"], subject.name)
        erase_subject(subject, self.user)
        return Response(status=204)
