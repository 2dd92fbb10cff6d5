from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from annotations.activities.models import Activity, Tier
from annotations.trials.models import Stream
from evaluation.gallery import serializers
from evaluation.gallery.models import GalleryEdit
from evaluation.gallery.services import editing
from evaluation.gallery.services.choosing import fetch_gallery
from evaluation.gallery.services.listing import Show, page_of
from evaluation.gallery.services.ranking import start_ranking
from harweb.jobs.serializers import JobSerializer
from harweb.projects.api.base import OfOne
from harweb.roles import Role
from harweb.web.downloads import SendsFiles
from harweb.web.requests import validated


class TierGallery(OfOne):
    queryset = Tier.objects.all()
    role_to_change = Role.ANNOTATOR

    @extend_schema(
        parameters=[serializers.GalleryQuery], responses=serializers.GalleryPageSerializer
    )
    def get(self, request: Request, pk: int) -> Response:
        """A page of an activity's labels, of suggestions or of hits, each with its small plots."""
        tier = self.get_object()
        query = validated(serializers.GalleryQuery, request.query_params)
        view = [query.pop(name) for name in ("sort", "page", "count", "lane")]
        page = page_of(fetch_gallery(self.user, tier, **query), *view)
        latest = editing.undoable(self.user, tier).first()
        return Response(page | {"undo": latest and serializers.GalleryEditSerializer(latest).data})

    @extend_schema(
        request=serializers.GalleryDecisionsSerializer,
        responses={201: serializers.GalleryEditSerializer},
    )
    def post(self, request: Request, pk: int) -> Response:
        """Make decisions on any number of tracks as one step: all of them, or none."""
        tier = self.get_object()
        decisions = validated(serializers.GalleryDecisionsSerializer, request.data)
        edit = editing.apply(self.user, tier, **decisions)
        return Response(serializers.GalleryEditSerializer(edit).data, status=201)


class UndoGalleryEdit(OfOne):
    queryset = GalleryEdit.objects.all()
    role_to_change = Role.VIEWER  # Another's step does not exist, whatever one's role.

    @extend_schema(request=None, responses=serializers.GalleryUndoneSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Take back a step of your own, within a day."""
        return Response({"staying": editing.undo(self.user, self.get_object())})


class RankLabels(OfOne):
    queryset = Activity.objects.all()
    role_to_change = Role.VIEWER

    @extend_schema(request=serializers.RankLabelsSerializer, responses={202: JobSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Work out the oddness of an activity's labels, where the gallery says that it needs it."""
        activity = self.get_object()
        track = validated(serializers.RankLabelsSerializer, request.data).get("track")
        gallery = fetch_gallery(self.user, activity.tier, Show.LABELS, activity.pk, track)
        job = start_ranking(self.user, activity, gallery.track)
        return Response(JobSerializer(job).data, status=202)


class StreamStill(SendsFiles, OfOne):
    queryset = Stream.objects.select_related("trial")

    @extend_schema(
        parameters=[serializers.StillQuery], responses={(200, "image/jpeg"): OpenApiTypes.BINARY}
    )
    def get(self, request: Request, pk: int) -> HttpResponse:
        """One frame of a video, as a small picture."""
        from evaluation.gallery.services.stills import still_of  # PyAV is slow to import.

        stream = self.get_object()
        at_us = validated(serializers.StillQuery, request.query_params)["at"]
        headers = {"Cache-Control": "private, max-age=600"}
        return HttpResponse(still_of(stream, at_us), "image/jpeg", headers=headers)
