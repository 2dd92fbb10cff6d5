"""Check what a guess would store. Each doubt is a question for the user."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

from annotations.core.time import US_PER_S
from annotations.layouts.drafts import ReadPart, StreamDraft
from annotations.layouts.entry import Entry, Use
from annotations.layouts.paths import (
    DEFAULT_SUBJECT,
    is_role,
    mentions_subject,
    names_subject,
    names_trial,
)
from annotations.recipes.column_doubts import column_doubts
from annotations.recipes.doubt import Doubt, listed
from annotations.recipes.path_roles import names_activity, names_stream, path_families
from annotations.signals.channels import Kind

PLACED_BY_USER = "placed"
"""A fact of an entry: a user named its subject or trial."""
CAME_BEFORE = "came_before"
"""A fact of an entry: the project has the file, so it was asked about before."""
_MANY_TRIALS = 5
_MANY_STREAMS = 9
_FIRST_LIKELY_YEAR = 2005

_Member = tuple[Entry, StreamDraft]
_Trials = Mapping[tuple[str, str], list[_Member]]


def find_doubts(
    read: Sequence[ReadPart], entries: Sequence[Entry], sizes: Mapping[str, int]
) -> list[Doubt]:
    """Return one doubt of each kind that applies. `entries` are all the planned files."""
    read = [
        (e, part) for e, part in read if not (e.reader or e.facts.keys() & {"trial", CAME_BEFORE})
    ]
    plain = [(entry, part) for entry, part in read if "from_app" not in entry.facts]
    trials: dict[tuple[str, str], list[_Member]] = defaultdict(list)
    for entry, part in plain:
        if all(draft.kind != Kind.VIDEO for draft in part.streams):  # A camera's clock is its own.
            trials[part.subject, part.trial] += [(entry, draft) for draft in part.streams]
    guessed = [e for e in entries if e.use == Use.SENSOR and not e.reader and _is_guessed(e)]
    found = (
        *_unknown_subject(guessed, read),
        *_misplaced_subject(guessed),
        *_parted_streams(guessed, sizes),
        *_piled_streams(trials),
        *_streams_in_turn(trials),
        *column_doubts(plain, any(entry.use == Use.LABELS for entry in entries)),
    )
    by_kind: dict[str, list[Doubt]] = defaultdict(list)
    for doubt in found:
        by_kind[doubt.kind].append(doubt)
    return [
        Doubt(kind, first.question, _paths_of([first, *rest]), first.column)
        for kind, (first, *rest) in by_kind.items()
    ]


def _paths_of(doubts: Iterable[Doubt]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(path for doubt in doubts for path in doubt.paths))


def _is_guessed(entry: Entry) -> bool:
    """Whether neither a recipe, a harweb.json nor the user said where it goes."""
    return not entry.facts.keys() & {"rule", "trial", PLACED_BY_USER, CAME_BEFORE}


def _unknown_subject(guessed: Sequence[Entry], read: Sequence[ReadPart]) -> Iterator[Doubt]:
    by_column = {entry.path for entry, part in read if part.subject != entry.subject}
    unknown = [e for e in guessed if e.subject == DEFAULT_SUBJECT and e.path not in by_column]
    if len({entry.trial for entry in unknown}) >= _MANY_TRIALS:
        yield Doubt(
            "unknown subject",
            f"{len(unknown):,} files would lie under one unknown subject. "
            "Which part of their paths names the subject?",
            tuple(entry.path for entry in unknown),
        )


def _misplaced_subject(guessed: Sequence[Entry]) -> Iterator[Doubt]:
    others = [entry for entry in guessed if not names_subject(entry.subject)]
    subjects = {entry.subject for entry in others}
    activities = sorted(filter(names_activity, subjects))
    numbered = sorted({entry.trial for entry in others if mentions_subject(entry.trial)})
    paths = tuple(entry.path for entry in others)
    if len(activities) > max(len(subjects) / 3, 1):
        question = f"The subjects would be {listed(activities)}. Are those activities?"
        yield Doubt("misplaced subject", question, paths)
    elif len(subjects) > 1 and all(map(names_stream, subjects)):
        question = f"The subjects would be {listed(sorted(subjects))}. Are those sensors?"
        yield Doubt("misplaced subject", question, paths)
    elif len(numbered) > 1:
        question = f"The trials would be {listed(numbered)}. Do those name subjects?"
        yield Doubt("misplaced subject", question, paths)


def _parted_streams(guessed: Sequence[Entry], sizes: Mapping[str, int]) -> Iterator[Doubt]:
    """Files that the whole set shows to be streams of one trial, and the guess keeps apart."""
    places = {e.path: (e.subject, e.trial) for e in guessed if "from_app" not in e.facts}
    for family in path_families({path: sizes[path] for path in places}):
        trials: dict[tuple[str, ...], list[str]] = defaultdict(list)
        named = zip(*map(family.names, ("subject", "trial", "label")), strict=True)
        for path, trial in zip(family.paths, named, strict=True):
            trials[trial].append(path)
        parted = [paths for paths in trials.values() if len({places[p] for p in paths}) > 1]
        is_canonical = all(f"/{'/'.join(places[p])}/" in f"/{p}" for p in family.paths)
        if len(parted) > 1 and any(family.names("stream")) and not is_canonical:
            names = listed(path.rpartition("/")[2] for path in parted[0])
            question = f"{names} would be separate trials. Are they streams of one?"
            yield Doubt("parted streams", question, tuple(p for paths in parted for p in paths))


def _alike(members: list[_Member]) -> list[list[_Member]]:
    """Return the sets of streams from several files that have the same channels and placement."""
    groups: dict[object, list[_Member]] = defaultdict(list)
    for entry, draft in members:
        measures = tuple((channel.name, channel.quantity) for channel in draft.channels)
        groups[draft.kind, draft.placement, measures].append((entry, draft))
    return [
        group
        for group in groups.values()
        if len({entry.path for entry, _ in group}) > 1 < len({draft.name for _, draft in group})
    ]


def _piled_streams(trials: _Trials) -> Iterator[Doubt]:
    is_one_subject = len({subject for subject, _ in trials}) == 1
    uses = Counter(draft.name for members in trials.values() for _, draft in members)
    for (subject, trial), members in trials.items():
        is_vague = subject == DEFAULT_SUBJECT or (is_one_subject and not names_subject(subject))
        for group in _alike(members):
            is_placed = any(PLACED_BY_USER in entry.facts for entry, _ in group)
            drafts = [draft for _, draft in group]
            are_unique = len(trials) > 1 and all(uses[draft.name] == 1 for draft in drafts)
            if not is_placed and _look_separate(drafts, subject, is_vague, are_unique):
                yield Doubt(
                    "piled streams",
                    f"{len(group)} like streams ({listed(draft.name for draft in drafts)}) would "
                    f"lie in one trial, {subject}/{trial}. Are they separate subjects or trials?",
                    tuple(entry.path for entry, _ in group),
                )


def _look_separate(
    drafts: list[StreamDraft], subject: str, is_vague: bool, are_unique: bool
) -> bool:
    """Sensors of one trial are few, run about equally long, and are named as sensors are.

    `is_vague` says that the paths showed no sign of subjects and trials, and `are_unique` that
    other trials have no streams of these names.
    """
    names, lengths = [draft.name for draft in drafts], [draft.duration_us for draft in drafts]
    if all(map(mentions_subject, names)) and not names_subject(subject):
        return True
    if all(map(names_activity, names)) or all(map(names_trial, names)):
        return True
    if all(draft.start for draft in drafts):
        return False  # Their clocks tell.
    is_uneven = len(drafts) > 2 and max(lengths) > 1.2 * min(lengths)
    if all(map(is_role, names)):
        return is_uneven and is_vague
    if is_vague and min(map(len, names)) > 1:
        return are_unique or len(drafts) > 2
    return is_uneven or len(drafts) >= (4 if is_vague else _MANY_STREAMS)


def _streams_in_turn(trials: _Trials) -> Iterator[Doubt]:
    for name, members in trials.items():
        dated = [m for m in members if m[1].start and m[1].start.year >= _FIRST_LIKELY_YEAR]
        # A time with no zone cannot be held against one with a zone.
        clocks = [[m for m in dated if _is_zoned(m[1]) == zoned] for zoned in (True, False)]
        clocks += [
            [member for member in group if not member[1].start and member[1].first_us is not None]
            for group in _alike(members)
        ]
        for group in clocks:
            spans = sorted(
                ((_start_s(draft), entry, draft) for entry, draft in group), key=lambda s: s[0]
            )
            end_s = float("-inf")
            for (start_s, one, first), (next_s, other, second) in pairwise(spans):
                end_s = max(end_s, start_s + first.duration_us / US_PER_S)
                is_other_uptime = not second.start and next_s - end_s > 60
                is_apart = one.path != other.path and first.name != second.name
                if next_s >= end_s - 0.001 and is_apart and not is_other_uptime:
                    yield Doubt(
                        "streams in turn",
                        f"In {'/'.join(name)}, {second.name} begins after {first.name} has ended. "
                        "Are they separate trials, or parts of one stream?",
                        (one.path, other.path),
                    )


def _is_zoned(draft: StreamDraft) -> bool:
    return bool(draft.start and draft.start.tzinfo)


def _start_s(draft: StreamDraft) -> float:
    return draft.start.timestamp() if draft.start else (draft.first_us or 0) / US_PER_S
