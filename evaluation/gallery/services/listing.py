"""One page of a gallery. Only its own events are read and drawn."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_
from typing import Any

import numpy as np
from django.db.models import Q, TextChoices
from django.urls import reverse

from annotations.activities.models import Activity, Tier
from annotations.core.time import US_PER_S
from annotations.signals.channels import Kind
from annotations.timeline.services.playback import is_playable
from annotations.timeline.services.tracks import read_only_reason
from annotations.tracks.models import Label, LabelKind, Origin, Track, is_live
from annotations.trials.models import Stream
from evaluation.gallery.services import plots
from evaluation.gallery.services.events import Events, hits_of, labels_of, open_parts
from evaluation.gallery.services.plots import Plotter, Stretch
from evaluation.gallery.services.ranking import oddness_of
from evaluation.suggestions.models import Search, Suggestion
from harweb.accounts.models import User
from harweb.errors import InputError

PAGE_SIZES = (18, 36, 72, 216)
_SAMPLED_FOR_LANES = 8


class Show(TextChoices):
    LABELS = "labels"
    SUGGESTIONS = "suggestions"
    HITS = "hits"


class Sort(TextChoices):
    SCORE = "score"
    LONGEST = "longest"
    SHORTEST = "shortest"
    SUBJECT = "subject"


@dataclass(frozen=True)
class Gallery:
    user: User
    tier: Tier
    show: str
    activity: Activity | None = None
    track: Track | None = None
    search: Search | None = None

    @property
    def query(self) -> dict[str, str | int]:
        """What names it in an address."""
        named = {"activity": self.activity, "track": self.track, "search": self.search}
        return {"show": self.show, **{name: each.pk for name, each in named.items() if each}}

    def events(self, scored: bool) -> Events:
        """Return them by subject, trial and time. Labels get their oddness only if `scored`."""
        if self.search:
            events = hits_of(self.user, self.search)
        elif self.show == Show.LABELS:
            events = self._labels(scored)
        else:
            rows = Suggestion.objects.filter(track__tier=self.tier, search=None)
            rows = rows.filter(activity=self.activity) if self.activity else rows
            events = open_parts(self.user, self.tier, rows)
        return events[events["track"] == self.track.pk] if self.track else events

    def _labels(self, scored: bool) -> Events:
        if self.activity is None:
            raise InputError("Say which activity's labels to show.")
        labels = labels_of(self.user, self.activity, self.track)
        if scored and (found := oddness_of(self.user, self.activity, labels)) is not None:
            labels["score"] = found
        return labels


def page_of(
    gallery: Gallery, sort: str, page: int, count: int, lanes: Sequence[str] = ()
) -> dict[str, Any]:
    """A page beyond the last gives the last. Lanes that no trial here has give the default."""
    events = gallery.events(scored=sort == Sort.SCORE)
    page = max(min(page, -(-len(events) // count)), 1)
    of_labels = gallery.show == Show.LABELS
    needs_ranking = of_labels and sort == Sort.SCORE and bool(np.isnan(events["score"]).any())
    shown = _sorted(events, sort, needs_ranking)[(page - 1) * count :][:count]
    sample = events[:: max(-(-len(events) // _SAMPLED_FOR_LANES), 1)]
    tracks = Track.objects.select_related("trial__subject", "assignee")
    by_id = tracks.prefetch_related("trial__streams").in_bulk(
        {*shown["track"].tolist(), *sample["track"].tolist()}
    )
    common_us = plots.common_length_us(events["end_us"] - events["start_us"])
    stretches, sampled = (
        [plots.with_context(by_id[pk].trial, a, b, common_us) for pk, a, b, *_ in each.tolist()]
        for each in (shown, sample)
    )
    plotter = Plotter()
    offered = plotter.lanes_among([*sampled, *stretches])
    names = [name for name in offered if name in lanes] or plotter.telling_lanes(sampled)
    drawn = [_lane(plotter, name, offered[name], stretches) for name in names]
    around = _labels_around(shown, stretches)
    return {
        "total": len(events),
        "page": page,
        "needs_ranking": needs_ranking,
        "common_length": common_us / US_PER_S,
        "lanes_offered": list(offered),
        "lanes": [legend for legend, _ in drawn],
        "tracks": [
            _track(gallery.user, by_id[pk]) for pk in dict.fromkeys(shown["track"].tolist())
        ],
        "events": [
            _event(event, stretch, around[event[0]]) | {"plots": [each[at] for _, each in drawn]}
            for at, (event, stretch) in enumerate(zip(shown.tolist(), stretches, strict=True))
        ],
    }


def _sorted(events: Events, sort: str, needs_ranking: bool) -> Events:
    lengths_us = events["end_us"] - events["start_us"]
    if sort == Sort.SUBJECT:
        return events
    if sort != Sort.SCORE:
        keys = lengths_us if sort == Sort.SHORTEST else -lengths_us
    elif needs_ranking:
        # Until a job has ranked them, an unusual length is all that is known.
        keys = -np.abs(np.log(lengths_us / np.median(lengths_us)))
    else:
        keys = -events["score"]
    return events[np.argsort(keys, kind="stable")]


def _lane(
    plotter: Plotter, name: str, lane: plots.Lane, stretches: Sequence[Stretch]
) -> tuple[dict[str, Any], list[Any]]:
    envelopes = [plotter.envelope(stretch, name, lane) for stretch in stretches]
    low, high = plots.common_range(envelopes)
    channels = [channel.name for channel in lane.channels]
    unit = lane.channels[0].unit
    legend = {"name": name, "channels": channels, "unit": unit, "low": low, "high": high}
    return legend, [None if each is None else plots.on_scale(each, low, high) for each in envelopes]


def _labels_around(shown: Events, stretches: Sequence[Stretch]) -> dict[int, list[Label]]:
    """Return, by track, the labels that any of its plots shows."""
    around = defaultdict(list)
    within = [
        Q(track=track, end_us__gt=stretch.from_us, start_us__lt=stretch.to_us)
        for track, stretch in zip(shown["track"].tolist(), stretches, strict=True)
    ]
    if within:
        for label in Label.objects.filter(is_live(), reduce(or_, within), kind=LabelKind.ACTIVITY):
            around[label.track_id].append(label)
    return around


def _span(start_us: int, end_us: int) -> dict[str, float]:
    return {"start": start_us / US_PER_S, "end": end_us / US_PER_S}


def _event(event: tuple[Any, ...], stretch: Stretch, around: Sequence[Label]) -> dict[str, Any]:
    track, start_us, end_us, activity, score = event
    met = [
        each for each in around if each.end_us > stretch.from_us and each.start_us < stretch.to_us
    ]
    own = next((each for each in met if (each.start_us, each.end_us) == (start_us, end_us)), None)
    return _span(start_us, end_us) | {
        "track": track,
        "activity": activity or None,
        "score": None if np.isnan(score) else score,
        "origin": own.origin if own else Origin.MODEL,
        "shown": _span(stretch.from_us, stretch.to_us),
        "neighbours": [
            _span(each.start_us, each.end_us) | {"activity": each.activity_id}
            for each in met
            if each is not own
        ],
    }


def _track(user: User, track: Track) -> dict[str, Any]:
    trial = track.trial
    return {
        "id": track.pk,
        "trial": str(trial),
        "duration": trial.duration_us / US_PER_S,
        "url": track.get_absolute_url(),
        "read_only_reason": read_only_reason(user, trial, track),
        "streams": [_stream(stream) for stream in trial.streams.all()],
    }


def _stream(stream: Stream) -> dict[str, Any]:
    is_filmed = stream.kind == Kind.VIDEO and stream.media
    return {
        "stream": stream.pk,
        "offset": stream.offset_us / US_PER_S,
        "drift_ppm": stream.drift_ppm,
        "duration": stream.duration_us / US_PER_S,
        "media": reverse("api:stream-media", args=[stream.pk]) if is_playable(stream) else None,
        "still": reverse("api:stream-still", args=[stream.pk]) if is_filmed else None,
    }
