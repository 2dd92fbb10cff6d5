"""Work out from a whole set of paths which part is the subject, trial, stream or label."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from annotations.layouts.paths import is_role, names_subject, names_trial
from annotations.recipes.marks import ANY, FIXED, SEPARATOR, Mark, split_path
from annotations.signals.naming import guess_placement, guess_quantity

_ACTIVITY = re.compile(
    r"(?i)(?:walk|wlk|run|jog|sit|stand|std|lying|lie$|lay|sleep|rest|stair|upstair|downstair|ups$"
    r"|dws$|climb|jump|cycl|bik|fall|adl$|squat|press|row$|rowing|eat|drink|brush|writ|typ|swim"
    r"|driv|cook|wave|clap|idle|still|fast|slow|normal|bench|dead|push|pull)"
)
_TIME = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d[-.]\d\d[-.]\d\d.*|(?:19|20)\d{6}(?:T\d+)?")
_DEVICE = re.compile(r"(?i)(?:dev|device|sensor|imu|node)\d+")
_MOST_STREAMS = 16


@dataclass(eq=False)
class Slot:
    """One part of a family's paths, with its text in each of them."""

    values: list[str]
    role: str = ""
    is_in_folder: bool = False

    @cached_property
    def distinct(self) -> set[str]:
        return set(self.values)

    @property
    def varies(self) -> bool:
        return len(self.distinct) > 1


@dataclass
class PathFamily:
    """Paths of one depth and suffix."""

    paths: list[str]
    slots: list[Slot]

    @property
    def marks(self) -> list[Mark]:
        return [Mark(slot.values[0], slot.role) for slot in self.slots]

    def names(self, role: str) -> list[str]:
        """Return for each path what its parts of one role say."""
        own = [slot.values for slot in self.slots if slot.role == role]
        return ["_".join(values) for values in zip(*own, strict=True)] or [""] * len(self.paths)


def names_activity(text: str) -> bool:
    return bool(_ACTIVITY.match(text)) and not (names_trial(text) or names_stream(text))


def path_families(sizes: Mapping[str, int]) -> list[PathFamily]:
    """Take each path with its file's size. Deeper families come first, as their rules must."""
    grouped: dict[tuple[int, str], dict[str, list[list[Mark]]]] = defaultdict(dict)
    for path in sizes:
        segments = split_path(path)
        grouped[len(segments), segments[-1][0].text][path] = segments
    families = []
    for _, members in sorted(grouped.items(), reverse=True):
        slots = [slot for names in zip(*members.values(), strict=True) for slot in _slots(names)]
        _give_roles(slots, np.log([sizes[path] + 1.0 for path in members]))
        families.append(PathFamily(list(members), slots))
    return families


def _slots(names: Sequence[list[Mark]]) -> list[Slot]:
    """Names are parted into words as far as they are all built alike."""
    is_in_folder = bool(names[0]) and names[0][-1].text == "/"
    names = [name[:-1] for name in names] if is_in_folder else names
    builds = {tuple(mark.text if mark.role == SEPARATOR else "" for mark in n) for n in names}
    slots: list[Slot] = []
    for column in zip(*names, strict=False):
        values, roles = [mark.text for mark in column], {mark.role for mark in column}
        is_constant = len(set(values)) == 1
        is_numbered = roles == {FIXED} and all(re.search(r"\d|^[A-Z]$", v) for v in values)
        is_followed = all(len(name) > len(slots) + 1 for name in names)
        if len(builds) > 1 and not (is_followed and (is_constant or is_numbered)):
            break
        slots.append(Slot(values, SEPARATOR if roles == {SEPARATOR} else "", is_in_folder))
    if len(builds) > 1:
        while slots and slots[-1].role != SEPARATOR:
            slots.pop()
        rest = ["".join(mark.text for mark in name[len(slots) :]) for name in names]
        slots.append(Slot(rest, "", is_in_folder))
    return [*slots, Slot(["/"] * len(names), SEPARATOR)] if is_in_folder else slots


def _give_roles(slots: list[Slot], log_sizes: np.ndarray) -> None:
    words = [slot for slot in slots if not slot.role]
    for place, slot in enumerate(words):
        folded = [value.casefold() for value in slot.values]
        earlier = ([value.casefold() for value in other.values] for other in words[:place])
        if (slot.varies or names_subject(folded[0])) and folded in earlier:
            slot.role = ANY

    def open_slots() -> list[Slot]:
        return [slot for slot in words if slot.varies and not slot.role]

    spelled = _with_prefixes(words)
    numbered = [s for s in words if not s.role and all(map(names_subject, spelled[s]))]
    if numbered:
        numbered[0].role = "subject"
    for slot in open_slots():
        if all(map(names_stream, slot.distinct)) or all(map(_DEVICE.fullmatch, spelled[slot])):
            slot.role = "stream"
        elif 2 * sum(map(names_activity, slot.distinct)) >= len(slot.distinct):
            slot.role = "label"
        elif all(names_trial(value) or _TIME.fullmatch(value) for value in spelled[slot]):
            slot.role = "trial"
    streams = [slot for slot in words if slot.role == "stream"]
    for slot in open_slots():
        others = [other for other in words if other is not slot and other.role != ANY]
        if streams and _follows_from(slot, streams):
            slot.role = ANY
        elif not streams and _are_simultaneous(slot, others, log_sizes):
            slot.role = "stream"
    if not numbered and open_slots():
        open_slots()[0].role = "subject"
    for slot in open_slots():
        slot.role = "trial"
    _give_constant_roles(words)


def _with_prefixes(words: list[Slot]) -> dict[Slot, set[str]]:
    """Return each slot's values. A number takes the word before it, so that sub_1 is sub1."""
    spelled = {slot: slot.distinct for slot in words}
    for before, slot in pairwise(words):
        if not before.varies and before.values[0].isalpha() and "".join(slot.distinct).isdigit():
            spelled[slot] = {before.values[0] + value for value in slot.distinct}
    return spelled


def _give_constant_roles(words: list[Slot]) -> None:
    """What is the same in all these paths may still differ in next week's."""
    is_above = True
    for slot in words:
        is_above &= slot.is_in_folder and slot.role in ("", ANY)
        taken, text = {other.role for other in words}, slot.values[0]
        if slot.role:
            continue
        if is_above:
            slot.role = ANY
        elif re.search(r"\d", text):
            is_trial = text.isdigit() or names_trial(text)
            slot.role = "trial" if is_trial and "trial" not in taken else ANY
        else:
            slot.role = FIXED


def names_stream(text: str) -> bool:
    is_named = is_role(text) and not re.fullmatch(r"(?i)(?:raw|data)\d", text)
    return is_named or bool(guess_quantity(text) or guess_placement(text))


def _follows_from(slot: Slot, others: Sequence[Slot]) -> bool:
    keys = list(zip(*(other.values for other in others), strict=True))
    return len(set(zip(keys, slot.values, strict=True))) == len(set(keys))


def _are_simultaneous(slot: Slot, others: Sequence[Slot], log_sizes: np.ndarray) -> bool:
    """Sensors of one trial run equally long, so their files grow and shrink together."""
    if len(slot.distinct) > _MOST_STREAMS:
        return False
    groups: dict[tuple[str, ...], dict[str, float]] = defaultdict(dict)
    for place, value in enumerate(slot.values):
        groups[tuple(other.values[place] for other in others)][value] = log_sizes[place]
    whole = [group for group in groups.values() if len(group) == len(slot.distinct)]
    is_worded = not any(re.search(r"\d", value) for value in slot.distinct)
    if len(whole) < max(0.7 * len(groups), 2 if is_worded else 4):
        return False
    table = np.array([[group[value] for value in sorted(group)] for group in whole])
    table -= table.mean(axis=0)
    between = table.mean(axis=1, keepdims=True)
    spread = float(between.std())
    return spread > 0.02 and (table - between).std() < spread * (0.35 if is_worded else 0.1)
