"""Looking into one result: its filters, and the way from a moment to the timeline."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any
from urllib.parse import urlencode

import numpy as np
from django.http import Http404
from django.urls import reverse

from annotations.activities.models import Activity
from annotations.core.time import US_PER_S
from annotations.trials.models import Stream
from annotations.trials.services.loading import store_of, truth_tracks
from evaluation.reports.study import Study, TrialInfo
from evaluation.reports.thumbnail import SIGNAL_COLUMNS, Envelope, thumbnail, with_context
from evaluation.results.models import Result
from evaluation.results.services.storage import (
    ScoredTrial,
    activities_of,
    load_score,
    parents_of,
    scored_trials,
)

_KINDS_TO_PICTURE = ("motion", "orientation", "audio")


@dataclass(frozen=True)
class Filters:
    """Named as in the URL. An empty list lets everything through."""

    subject: Sequence[str] = ()
    trial: Sequence[int] = ()
    activity: Sequence[str] = ()
    group: Sequence[str] = ()
    """Each is "grouping: group", and adds its activities to `activity`."""

    def __bool__(self) -> bool:
        return any(vars(self).values())

    def query(self, **more: Any) -> str:
        return urlencode(vars(self) | more, doseq=True)


@dataclass(frozen=True)
class Explorer:
    """Reads what one request needs of a result, each thing once."""

    result: Result

    @cached_property
    def trials(self) -> list[ScoredTrial]:
        return scored_trials(self.result)

    @cached_property
    def activities(self) -> Mapping[str, Activity]:
        return activities_of(self.result)

    @cached_property
    def groups(self) -> dict[str, list[str]]:
        members = defaultdict(list)
        for name, activity in self.activities.items():
            for grouping, group in activity.groups.items():
                members[f"{grouping}: {group}"].append(name)
        return dict(sorted(members.items()))

    @cached_property
    def whole(self) -> Study:
        return Study(
            load_score(self.result, self.trials),
            [TrialInfo(str(trial.id), str(trial), trial.subject) for trial in self.trials],
            {name: activity.colour for name, activity in self.activities.items()},
            parents_of(self.activities),
        )

    def study(self, filters: Filters) -> Study:
        activities = None
        if filters.activity or filters.group:
            grouped = (name for group in filters.group for name in self.groups.get(group, ()))
            activities = [*filters.activity, *grouped]
        return self.whole.filtered(filters.subject, [*map(str, filters.trial)], activities)

    def position(self, trial_id: int) -> int:
        ids = [trial.id for trial in self.trials]
        if trial_id not in ids:
            raise Http404
        return ids.index(trial_id)

    def picture(self, trial_id: int, marked_us: tuple[int, int], kind: str) -> str:
        position = self.position(trial_id)
        signal = _signal(trial_id, *with_context(*marked_us))
        return thumbnail(self.whole, position, marked_us, kind, signal)


def _signal(trial_id: int, start_us: int, end_us: int) -> Envelope | None:
    streams = Stream.objects.filter(trial=trial_id).exclude(store="").select_related("trial")
    ranks = {kind: rank for rank, kind in enumerate(_KINDS_TO_PICTURE)}
    stream = min(streams, key=lambda each: ranks.get(each.kind, len(ranks)), default=None)
    if stream is None:
        return None
    first, last = stream.alignment.to_stream([start_us, end_us])
    window = store_of(stream).window(first, last, SIGNAL_COLUMNS)
    if window.times_us is None:
        times_us = np.linspace(start_us, end_us, 2 * SIGNAL_COLUMNS + 1)[1::2]
    else:
        times_us = stream.alignment.to_trial(window.times_us)
    channels = slice(len(stream.channels))
    return Envelope(times_us, window.low[:, channels], window.high[:, channels])


def timeline_url(
    result: Result, trial_id: int, marked_us: tuple[int, int] | None = None, **more: Any
) -> str:
    """Return the timeline of the ground truth, with the prediction under it and a moment marked."""
    tier = result.experiment.tier
    query = {"result": result.pk, "tier": tier.pk, **more}
    if truth := truth_tracks(tier).filter(trial=trial_id).first():
        query["track"] = truth.pk
    if marked_us:
        query["start"], query["end"] = (time / US_PER_S for time in with_context(*marked_us))
        query["mark"] = ",".join(str(time / US_PER_S) for time in marked_us)
    return f"{reverse('timeline', args=[trial_id])}?{urlencode(query)}"
