"""Make labels fit a tier, in which at most one activity holds at a time."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from itertools import chain, count, pairwise

import numpy as np

from annotations.core.ambiguity import AmbiguityError
from annotations.core.names import NULL_KEYS, name_key
from annotations.core.spans import settle_overlaps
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
    over as few tiers as it can. What one activity keeps of labels that overlap is joined.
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
    ordered = sorted(labels, key=lambda label: label.start_us)
    joined, groups = _join_same_activity(ordered) if _first_clash(ordered) else (ordered, [])
    if rule == "tiers":
        return _spread_over_tiers(joined, homes)
    clash = _first_clash(joined)
    if clash is None:
        return joined
    if not rule:
        raise AmbiguityError(
            f"{_describe(clash[0])} and {_describe(clash[1])} overlap. Which one holds?",
            "overlap",
            RULES,
        )
    return _keep_winners(ordered, joined, groups, rule)


def _first_clash(ordered: list[Label]) -> tuple[Label, Label] | None:
    return next(((a, b) for a, b in pairwise(ordered) if b.start_us < a.end_us), None)


def _describe(label: Label) -> str:
    row = "" if label.row is None else f"row {label.row}, "
    return f"{label.name!r} ({row}{label.start_us / US_PER_S:g} to {label.end_us / US_PER_S:g} s)"


def _join_same_activity(ordered: list[Label]) -> tuple[list[Label], list[int]]:
    """Return the joined labels, and which of them each given label is part of."""
    joined: list[Label] = []
    groups: list[int] = []
    latest: dict[str, int] = {}
    for label in ordered:
        key = name_key(label.name)
        place = latest.get(key)
        if place is not None and label.start_us < joined[place].end_us:
            joined[place] = joined[place]._replace(end_us=max(label.end_us, joined[place].end_us))
        else:
            latest[key] = len(joined)
            joined.append(label)
        groups.append(latest[key])
    return joined, groups


def _keep_winners(
    ordered: list[Label], joined: list[Label], groups: list[int], rule: str
) -> list[Label]:
    """Each label competes by its own start, as it does in the scorer."""
    edges = np.array([label[:2] for label in ordered], dtype=np.int64)
    lasting = np.flatnonzero(edges[:, 1] > edges[:, 0])
    starts_us, ends_us, winners = settle_overlaps(edges[lasting, 0], edges[lasting, 1], rule)
    owners = np.array(groups)[lasting[winners]]
    opens = np.r_[True, owners[1:] != owners[:-1]]
    closes = np.r_[opens[1:], True]
    runs = np.column_stack([starts_us[opens], ends_us[closes], owners[opens]]).tolist()
    return [joined[owner]._replace(start_us=start, end_us=end) for start, end, owner in runs]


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
