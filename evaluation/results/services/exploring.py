"""Looking into one result: its filters, and the way from a moment to the timeline."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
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
from evaluation.results.services.staleness import Changes, changes_since
from evaluation.results.services.storage import (
    ScoredTrial,
    activities_of,
    load_score,
    parents_of,
    scored_trials,
)
from evaluation.scoring.renaming import renamed

_KINDS_TO_PICTURE = ("motion", "orientation", "audio")


@dataclass(frozen=True)
class Filters:
    """Named as in the URL. An empty list lets everything through."""

    subject: Sequence[str] = ()
    trial: Sequence[int] = ()
    activity: Sequence[str] = ()
    group: Sequence[str] = ()
    """Each is "grouping: group", and adds its activities to `activity`."""
    todays_names: bool = False
    """Whether to follow activities that were renamed or merged since, as a comparison does."""

    def __bool__(self) -> bool:
        return any((self.subject, self.trial, self.activity, self.group))

    def query(self, **more: Any) -> str:
        own = vars(self) | {"todays_names": ["true"] * self.todays_names}
        return urlencode(own | more, doseq=True)

    def chosen(self, trials: Iterable[ScoredTrial]) -> dict[str, list[str]]:
        """Return the filters that are set, with trials by name."""
        names = {trial.id: str(trial) for trial in trials}
        chosen = {
            "subject": [*self.subject],
            "trial": [names.get(pk, f"number {pk}") for pk in self.trial],
            "activity": [*self.activity],
            "group": [*self.group],
        }
        return {name: values for name, values in chosen.items() if values}

    def in_words(self, trials: Iterable[ScoredTrial]) -> str:
        kept = (f"{name} {', '.join(values)}" for name, values in self.chosen(trials).items())
        return f"Filtered to {'; '.join(kept)}." if self else ""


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
    def changes(self) -> Changes:
        return changes_since(self.result)

    @cached_property
    def new_names(self) -> dict[str, str]:
        """Today's name of each activity that has been renamed or merged."""
        return {name: each.name for name, each in self.activities.items() if each.name != name}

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

    @cached_property
    def _in_todays_names(self) -> Study:
        today = {activity.name: activity for activity in self.activities.values()}
        return replace(
            self.whole,
            score=renamed(self.whole.score, self.new_names),
            colours={name: activity.colour for name, activity in today.items()},
            parents=parents_of(today),
        )

    def unfiltered(self, filters: Filters) -> Study:
        return self._in_todays_names if filters.todays_names else self.whole

    def names_under(self, filters: Filters) -> dict[str, str]:
        """Return the names that are shown in place of the result's own."""
        return self.new_names if filters.todays_names else {}

    def chosen_activities(self, filters: Filters) -> list[str] | None:
        if not (filters.activity or filters.group):
            return None
        names = self.names_under(filters)
        grouped = (name for group in filters.group for name in self.groups.get(group, ()))
        return [*filters.activity, *(names.get(name, name) for name in grouped)]

    def study(self, filters: Filters) -> Study:
        trials, activities = [*map(str, filters.trial)], self.chosen_activities(filters)
        return self.unfiltered(filters).filtered(filters.subject, trials, activities)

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
