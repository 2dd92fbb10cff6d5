"""What the gallery's routes take and give."""

from typing import Any

from rest_framework import serializers

from annotations.signals.recording import Alignment
from annotations.timeline.serializers import StretchQuery
from annotations.tracks.models import Origin
from annotations.tracks.serializers import SeenAlignmentSerializer
from evaluation.gallery.models import GalleryEdit
from evaluation.gallery.services.editing import Decision, Event
from evaluation.gallery.services.listing import PAGE_SIZES, Show, Sort
from evaluation.gallery.services.plots import MOST_LANES, PIXELS
from harweb.web.fields import IdField, SecondsField


class GalleryQuery(serializers.Serializer[Any]):
    show = serializers.ChoiceField(Show.values, default=Show.LABELS.value)
    activity = IdField(required=False, help_text="Needed for labels.")
    track = IdField(required=False, help_text="Only this track's.")
    search = IdField(required=False, help_text="Show its hits. By default, your latest search's.")
    sort = serializers.ChoiceField(
        Sort.values,
        default=Sort.SCORE.value,
        help_text="`score` puts the oddest label, surest suggestion or most similar hit first.",
    )
    page = serializers.IntegerField(min_value=1, default=1)
    count = serializers.IntegerField(min_value=1, max_value=PAGE_SIZES[-1], default=PAGE_SIZES[1])
    lane = serializers.ListField(
        child=serializers.CharField(trim_whitespace=False),
        max_length=MOST_LANES,
        default=list,
        help_text="From `lanes_offered`. By default, those in which the events stand out most.",
    )


class GalleryEditSerializer(serializers.ModelSerializer[GalleryEdit]):
    class Meta:
        model = GalleryEdit
        fields = ["id", "summary"]


class GalleryEventSerializer(StretchQuery):
    activity = IdField(source="activity_id")


class GallerySpanSerializer(serializers.Serializer[Any]):
    start = serializers.FloatField()
    end = serializers.FloatField()


def _shares(help_text: str, **options: Any) -> serializers.ListField:
    channel = serializers.ListField(child=serializers.FloatField(allow_null=True))
    return serializers.ListField(child=channel, help_text=help_text, **options)


class GalleryPlotSerializer(serializers.Serializer[Any]):
    low = _shares(f"Per channel, {PIXELS} least values, as shares of the lane's range.")
    high = _shares("The greatest, unless they are the same.", allow_null=True)


class GalleryTileSerializer(GalleryEventSerializer):
    track = serializers.IntegerField()
    activity = IdField(allow_null=True, help_text="Null for the hits of an unlabelled example.")
    score = serializers.FloatField(allow_null=True, help_text="Oddness, confidence or similarity.")
    origin = serializers.ChoiceField(Origin.values)
    shown = GallerySpanSerializer(help_text="The time that its plots span.")
    neighbours = GalleryEventSerializer(many=True, help_text="The other labels in that time.")
    plots = serializers.ListField(
        child=GalleryPlotSerializer(allow_null=True), help_text="One for each of `lanes`."
    )


class GalleryLaneSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    channels = serializers.ListField(child=serializers.CharField())
    unit = serializers.CharField()
    low = serializers.FloatField()
    high = serializers.FloatField()


class GalleryStreamSerializer(SeenAlignmentSerializer):
    duration = serializers.FloatField()
    media = serializers.CharField(allow_null=True)
    still = serializers.CharField(allow_null=True)


class GalleryTrackSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    trial = serializers.CharField()
    duration = serializers.FloatField()
    url = serializers.CharField()
    read_only_reason = serializers.CharField(allow_blank=True)
    streams = GalleryStreamSerializer(many=True)


class GalleryPageSerializer(serializers.Serializer[Any]):
    total = serializers.IntegerField()
    page = serializers.IntegerField()
    needs_ranking = serializers.BooleanField(
        help_text="Oddness awaits the activity's job. Until then, unusual lengths come first."
    )
    common_length = serializers.FloatField(help_text="Of the plots, bar those of unusual events.")
    lanes_offered = serializers.ListField(child=serializers.CharField())
    lanes = GalleryLaneSerializer(many=True)
    tracks = GalleryTrackSerializer(many=True)
    events = GalleryTileSerializer(many=True)
    undo = GalleryEditSerializer(allow_null=True, help_text="Your latest step in this tier.")


class GalleryDecisionSerializer(serializers.Serializer[Any]):
    track = IdField()
    listed = GalleryEventSerializer(help_text="As it was listed. If it has changed since: 409.")
    wanted = GalleryEventSerializer(allow_null=True, help_text="Null deletes or rejects it.")
    alignments = SeenAlignmentSerializer(many=True, required=False)

    def validate(self, attrs: dict[str, Any]) -> Decision:
        wanted = attrs["wanted"] and Event(**attrs["wanted"])
        seen = {
            each["stream"]: Alignment(each["offset_us"], each["drift_ppm"])
            for each in attrs.get("alignments", ())
        }
        return Decision(attrs["track"], Event(**attrs["listed"]), wanted, seen)


class GalleryDecisionsSerializer(serializers.Serializer[Any]):
    labels = serializers.ListField(
        child=GalleryDecisionSerializer(), max_length=PAGE_SIZES[-1], default=list
    )
    suggestions = serializers.ListField(
        child=GalleryDecisionSerializer(),
        max_length=PAGE_SIZES[-1],
        default=list,
        help_text="What is accepted is model-labelled, and fills only unlabelled time.",
    )
    search = IdField(required=False, help_text="If the suggestions are its hits.")


class GalleryUndoneSerializer(serializers.Serializer[Any]):
    staying = serializers.IntegerField(help_text="Labels left alone, for later work on them.")


class RankLabelsSerializer(serializers.Serializer[Any]):
    track = IdField(required=False, allow_null=True, help_text="As the gallery was asked for.")


class StillQuery(serializers.Serializer[Any]):
    at = SecondsField(help_text="On the video's own clock.")
