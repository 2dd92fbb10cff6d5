"""How far people agree, told in the same error kinds as a model's mistakes.

The first of a pair stands where the truth would, and only time that both have done counts.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from annotations.activities.models import Tier
from annotations.labels import track as arrays
from annotations.services.tracks import visible_tracks, without_hidden
from annotations.tracks.models import Track
from annotations.trials.models import Trial
from annotations.trials.services.loading import load_track, load_tracks
from evaluation.scoring import Score, pool, score_tracks
from evaluation.scoring.terms import SERIOUS_PARTS, TIMING_PARTS
from harweb.accounts.models import User
from harweb.projects.access import require
from harweb.roles import Role


class Labeller(NamedTuple):
    """The ground truth, a person, or all imports of one name."""

    key: str
    name: str

    @classmethod
    def of(cls, track: Track) -> "Labeller":
        if track.is_truth:
            return cls("truth", track.name)
        key = f"person-{track.assignee_id}" if track.assignee_id else f"named-{track.name}"
        return cls(key, track.name)


@dataclass(frozen=True, eq=False)
class Agreement:
    score: Score

    @cached_property
    def document(self) -> dict[str, Any]:
        return self.score.to_dict()

    @property
    def kappa(self) -> float | None:
        return self.document["kappa"]

    @property
    def loose_boundaries(self) -> float | None:
        """The share of time lost to overfill and underfill."""
        return self.score.share(TIMING_PARTS)

    @property
    def real_disagreement(self) -> float | None:
        return self.score.share(SERIOUS_PARTS)

    @property
    def activities(self) -> list[dict[str, Any]]:
        """Each activity against all the rest, in seconds."""
        return [
            _of_activity(name, found["time"]) for name, found in self.document["classes"].items()
        ]


def _of_activity(name: str, time: dict[str, float]) -> dict[str, Any]:
    def total(*beginnings: str) -> float:
        return sum(seconds for kind, seconds in time.items() if kind.startswith(beginnings))

    both, neither = time["true_positive"], time["true_negative"]
    first_only = total("deletion", "fragmenting", "underfill")
    second_only = total("insertion", "merge", "overfill")
    by_chance = (both + second_only) * (second_only + neither)
    by_chance += (both + first_only) * (first_only + neither)
    return {
        "name": name,
        "kappa": 2 * (both * neither - first_only * second_only) / by_chance if by_chance else None,
        "agreed": both,
        "loose_boundaries": total("underfill", "overfill"),
        "real_disagreement": total("deletion", "fragmenting", "insertion", "merge"),
    }


@dataclass(frozen=True, eq=False)
class Pair:
    first: Labeller
    second: Labeller
    trials: dict[Trial, Agreement]

    @cached_property
    def overall(self) -> Agreement:
        return Agreement(pool({str(trial): each.score for trial, each in self.trials.items()}))


def between(first: arrays.Track, second: arrays.Track) -> Agreement:
    return Agreement(score_tracks(first, second))


def between_tracks(user: User, track: Track, other_id: int) -> Agreement:
    """Compare two tracks of one trial. A track that is hidden from the user does not exist."""
    require(user, track.trial.project_id, Role.VIEWER)
    visible = visible_tracks(user, track.trial)
    first, second = (get_object_or_404(visible, pk=pk) for pk in (track.pk, other_id))
    return between(load_track(first), load_track(second))


def pairs_in(user: User, tier: Tier, trials: QuerySet[Trial]) -> list[Pair]:
    """Return every two labellers that have done some of the same time, people before the truth."""
    require(user, tier.project_id, Role.VIEWER)
    begun = without_hidden(user, tier.tracks.filter(trial__in=trials.order_by(), head__gt=0))
    doubled = begun.filter(trial__in=begun.filter(is_truth=False).order_by().values("trial"))
    by_trial: defaultdict[Trial, dict[Labeller, arrays.Track]] = defaultdict(dict)
    for track, labels in load_tracks(doubled.order_by("trial__subject__name", "trial__name", "pk")):
        by_trial[track.trial][Labeller.of(track)] = labels

    found: defaultdict[tuple[Labeller, Labeller], dict[Trial, Agreement]] = defaultdict(dict)
    for trial, sides in by_trial.items():
        truth_first = sorted(sides, key=lambda side: (side.key != "truth", side.key))
        for first, second in combinations(truth_first, 2):
            agreement = between(sides[first], sides[second])
            if agreement.score.duration_us:
                found[first, second][trial] = agreement
    pairs = [Pair(first, second, shared) for (first, second), shared in found.items()]
    return sorted(pairs, key=lambda pair: (pair.first.key == "truth", pair.first.name))
