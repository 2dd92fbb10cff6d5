"""Tracks: their labels, edits and history."""

from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from annotations.activities.services import tier_asked_for
from annotations.services.tracks import (
    fetch_track,
    fetch_track_to_edit,
    visible_tracks,
)
from annotations.signals.recording import Alignment
from annotations.tracks import serializers
from annotations.tracks.services import editing, reading
from annotations.tracks.services.edits import Done, Edit, NewLabel
from annotations.trials.models import Trial
from harweb.projects.access import fetch
from harweb.roles import Role
from harweb.web.requests import user_of, validated, validator

_since_query = validator(serializers.SinceQuery)
_sent_edit = validator(serializers.EditSerializer)


class TrialTracks(APIView):
    @extend_schema(responses=serializers.TrackSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """The trial's tracks that you may see, of every tier."""
        user = user_of(request)
        tracks = visible_tracks(user, fetch(user, Trial, pk))
        return Response(serializers.TrackSerializer(tracks, many=True).data)


class WorkingTrack(APIView):
    @extend_schema(request=serializers.TierChoiceSerializer, responses=serializers.TrackSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """The track for you to label: your assignment, or the ground truth, made if need be."""
        user = user_of(request)
        trial = fetch(user, Trial, pk, Role.ANNOTATOR)
        named = validated(serializers.TierChoiceSerializer, request.data).get("tier")
        track = editing.track_to_label(user, trial, tier_asked_for(trial.project, named or None))
        return Response(serializers.TrackSerializer(track).data)


class TrackDetail(APIView):
    @extend_schema(responses=serializers.TrackSerializer)
    def get(self, request: Request, pk: int) -> Response:
        return Response(serializers.TrackSerializer(fetch_track(user_of(request), pk)).data)


class TrackLabels(APIView):
    @extend_schema(
        parameters=[serializers.RevisionQuery], responses=serializers.TrackLabelsSerializer
    )
    def get(self, request: Request, pk: int) -> Response:
        """All labels in time order, now or at an earlier revision."""
        track = fetch_track(user_of(request), pk)
        number = validated(serializers.RevisionQuery, request.query_params).get("revision")
        return Response(reading.state_at(track, number))


class TrackChanges(APIView):
    @extend_schema(
        parameters=[serializers.SinceQuery], responses=serializers.TrackChangesSerializer
    )
    def get(self, request: Request, pk: int) -> Response:
        """What has changed since a revision. Take `removed` away, then put `added` in."""
        track = fetch_track(user_of(request), pk)
        since = _since_query(request.query_params).get("since", 0)
        return Response(reading.changes_since(track, since))


class TrackEdits(APIView):
    @extend_schema(
        parameters=[serializers.SinceQuery],
        request=serializers.EditSerializer,
        responses=serializers.TrackChangesSerializer,
    )
    def post(self, request: Request, pk: int) -> Response:
        """Make a revision, and answer with the changes since `since`, by default this edit's own.

        An edit on an old base is merged, unless a label that it removes has changed since or one
        that it adds would overlap another: then the answer is 409 and nothing changes.
        """
        user = user_of(request)
        track = fetch_track_to_edit(user, pk)
        query, sent = _since_query(request.query_params), _sent_edit(request.data)
        revision = editing.edit_track(track, _edit(sent, Done.of(track)), user)
        since = min(query.get("since", revision.number - 1), track.head)
        return Response(reading.changes_since(track, since))


def _edit(sent: dict[str, Any], done: Done) -> Edit:
    if sent.keys() & {"finished", "done_until"}:
        finished = sent.pop("finished", done.finished)
        sent["done"] = Done(finished, sent.pop("done_until", done.until_us))
    if "previous_progress" in sent:
        sent["previous_done"] = Done(**sent.pop("previous_progress"))
    seen = {each.pop("stream"): Alignment(**each) for each in sent.pop("alignments", ())}
    return Edit([NewLabel(**label) for label in sent.pop("add", ())], alignments=seen, **sent)


class TrackRevisions(APIView):
    @extend_schema(
        operation_id="tracks_revisions_list",
        parameters=[serializers.HistoryQuery],
        responses=serializers.HistorySerializer,
    )
    def get(self, request: Request, pk: int) -> Response:
        """Who changed what and when, newest first."""
        track = fetch_track(user_of(request), pk)
        query = validated(serializers.HistoryQuery, request.query_params)
        revisions, more = reading.history_of(
            track, query.get("before"), query["limit"], query.get("edit_id")
        )
        return Response(serializers.HistorySerializer({"revisions": revisions, "more": more}).data)


class TrackRevision(APIView):
    @extend_schema(responses=serializers.RevisionDetailSerializer)
    def get(self, request: Request, pk: int, number: int) -> Response:
        """One revision, with the labels that it took out and put in."""
        track = fetch_track(user_of(request), pk)
        revision = serializers.RevisionSerializer(get_object_or_404(track.revisions, number=number))
        return Response({**revision.data, **reading.difference_of(track, number)})


class TrackRestore(APIView):
    @extend_schema(request=None, responses=serializers.RevisionSerializer)
    def post(self, request: Request, pk: int, number: int) -> Response:
        """Bring a revision's labels back, as a new revision."""
        user = user_of(request)
        track = fetch_track_to_edit(user, pk)
        revision = editing.restore_track(track, number, user)
        return Response(serializers.RevisionSerializer(revision).data)
