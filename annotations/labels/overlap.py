"""Make labels fit a tier, in which at most one activity holds at a time."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from itertools import chain, count, pairwise

from annotations.core.ambiguity import AmbiguityError
from annotations.core.names import NULL_KEYS, name_key
from annotations.core.time import US_PER_S
from annotations.labels.label import Label
from harweb.errors import InputError

RULES = {"first": "first wins", "last": "last wins", "tiers": "separate tiers"}

Homes = Mapping[str, str]
"""The tier that each activity has so far, by its key, so that a study's files agree."""


def resolve_overlaps(
    labels: Iterable[Label], rule: str | None, homes: Homes | None = None
) -> list[Label]:
    """Return each tier's labels sorted and disjoint, without those that name NULL.

    Under `first` the label that starts first keeps the shared time, and under `last` the one
    that starts last; the file's order breaks a tie. `tiers` parts activities that overlap
    over as few tiers as it can. Labels of one activity that overlap are always joined.
    """
    if rule and rule not in RULES:
        raise InputError(f"The overlap rule must be one of {', '.join(RULES)}, not {rule!r}.")
    by_tier: dict[str, list[Label]] = defaultdict(list)
    for label in labels:
        if name_key(label.name) not in NULL_KEYS:
            by_tier[label.tier].append(label)
    tiers = (_resolve_tier(rows, rule, homes or {}) for rows in by_tier.values())
    return [label for tier in tiers for label in tier]


def _resolve_tier(labels: list[Label], rule: str | None, homes: Homes) -> list[Label]:
    labels = sorted(labels, key=lambda label: label.start_us)
    if _first_clash(labels):
        labels = _join_same_activity(labels)
    if rule == "tiers":
        return _spread_over_tiers(labels, homes)
    clash = _first_clash(labels)
    if clash is None:
        return labels
    if not rule:
        raise AmbiguityError(
            f"{_describe(clash[0])} and {_describe(clash[1])} overlap. Which one holds?",
            "overlap",
            RULES,
        )
    return _keep_winners(labels, rule)


def _first_clash(ordered: list[Label]) -> tuple[Label, Label] | None:
    return next(((a, b) for a, b in pairwise(ordered) if b.start_us < a.end_us), None)


def _describe(label: Label) -> str:
    row = "" if label.row is None else f"row {label.row}, "
    return f"{label.name!r} ({row}{label.start_us / US_PER_S:g} to {label.end_us / US_PER_S:g} s)"


def _join_same_activity(ordered: list[Label]) -> list[Label]:
    joined: list[Label] = []
    latest: dict[str, int] = {}
    for label in ordered:
        key = name_key(label.name)
        place = latest.get(key)
        if place is not None and label.start_us < joined[place].end_us:
            joined[place] = joined[place]._replace(end_us=max(label.end_us, joined[place].end_us))
        else:
            latest[key] = len(joined)
            joined.append(label)
    return joined


def _keep_winners(ordered: list[Label], rule: str) -> list[Label]:
    sign = 1 if rule == "first" else -1
    edges = sorted({time_us for label in ordered for time_us in label[:2]})
    kept: list[Label] = []
    holding: list[int] = []
    coming, previous = 0, None
    for start_us, end_us in pairwise(edges):
        while coming < len(ordered) and ordered[coming].start_us <= start_us:
            heapq.heappush(holding, sign * coming)
            coming += 1
        while holding and ordered[sign * holding[0]].end_us <= start_us:
            heapq.heappop(holding)
        if not holding:
            continue
        winner = sign * holding[0]
        if winner == previous:
            kept[-1] = kept[-1]._replace(end_us=end_us)
        else:
            kept.append(ordered[winner]._replace(start_us=start_us, end_us=end_us))
        previous = winner
    return kept


def _spread_over_tiers(ordered: list[Label], homes: Homes) -> list[Label]:
    """Give each activity its home or else the first tier with no rival, the longest first."""
    rivals: dict[str, set[str]] = defaultdict(set)
    time_us: Counter[str] = Counter()
    ends_us: dict[str, int] = {}
    for label in ordered:
        key = name_key(label.name)
        ends_us = {other: end_us for other, end_us in ends_us.items() if end_us > label.start_us}
        for other in ends_us:
            rivals[key].add(other)
            rivals[other].add(key)
        ends_us[key] = label.end_us
        time_us[key] += label.end_us - label.start_us

    base, tiers = ordered[0].tier, dict[str, str]()
    for key in sorted(time_us, key=lambda key: (key not in homes, -time_us[key])):
        taken = {tiers.get(rival) for rival in rivals[key]}
        numbered = (f"{base or 'Tier'} {number}" for number in count(2))
        home = homes.get(key, base)
        fits = home == base or home.startswith(f"{base or 'Tier'} ")
        tiers[key] = next(t for t in chain([home] * fits, [base], numbered) if t not in taken)
    return [label._replace(tier=tiers[name_key(label.name)]) for label in ordered]
