"""A project's tiers and their activities.

A function that takes a user acts for them and checks their role. None is a command on the server.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Any, TypedDict

from django.db import transaction
from django.db.models import Count, F, QuerySet, Sum

from annotations.activities.models import Activity, Tier, TierFields
from annotations.core.names import NULL_KEYS, name_key
from annotations.services.tracks import without_hidden
from annotations.tracks.models import Label, Track, is_live
from annotations.tracks.services.edits import Edit, all_as_new
from annotations.tracks.services.leftovers import delete_labels_of
from annotations.tracks.services.revisions import WrittenEdit, publish_together, write_edit
from annotations.tracks.services.writing import writing
from harweb.accounts.models import User
from harweb.errors import ConflictError, InputError
from harweb.jobs.turns import Turns
from harweb.projects.access import fetch_among, require
from harweb.projects.audit import record
from harweb.projects.models import Project
from harweb.roles import Role

MAIN_TIER_NAME = "Activities"
HOTKEYS = "1234567890qwertyuiopasdfghjklzxcvbnm"
_LONGEST_NAME = 200
_COLOURS = (
    *("#3b78c3", "#e5862b", "#3e9e5b", "#d1495b", "#8a63c7", "#1f9ea8", "#c7a019", "#d46aa8"),
    *("#8c6239", "#6f8f2a", "#5561d6", "#b8532a", "#2a8071", "#a23f8c", "#64798c", "#69aede"),
    *("#eda35f", "#76c48d", "#e88a96", "#b39ae0"),
)


def main_tier(project: Project) -> Tier:
    """Return the project's first tier, which is all that most projects ever have."""
    return project.tiers.first() or project.tiers.get_or_create(name=MAIN_TIER_NAME)[0]


def tier_named(project: Project, name: str, create: bool = False) -> Tier:
    """Find a tier whatever its letter case. An empty name means the main one."""
    if not name.strip():
        return main_tier(project)
    tiers = list(project.tiers.all())
    if found := [tier for tier in tiers if name_key(tier.name) == name_key(name)]:
        return found[0]
    if not create:
        names = ", ".join(tier.name for tier in tiers)
        raise InputError(f"{project} has no tier {name!r}. Choose from: {names}.")
    return project.tiers.get_or_create(name=name.strip()[:_LONGEST_NAME])[0]


def _require_reviewer(user: User | None, tier: Tier) -> None:
    if user:
        require(user, tier.project_id, Role.REVIEWER)


def name_tier(tier: Tier, name: str, user: User | None = None) -> Tier:
    _require_reviewer(user, tier)
    others = tier.project.tiers.exclude(pk=tier.pk)
    if name_key(name) in {name_key(other.name) for other in others}:
        raise ConflictError(f"There is already a tier named {name}. Choose another name.")
    tier.name = name
    tier.save()
    return tier


@transaction.atomic
def delete_tier(tier: Tier, user: User | None = None) -> None:
    _require_reviewer(user, tier)
    # Results need labels, so a tier that never had any has no experiment worth keeping either.
    if tier.tracks.filter(head__gt=0).exists():
        raise ConflictError(f"{tier} has labels or their history, so it can only be renamed.")
    delete_labels_of(tier.tracks.values_list("pk", flat=True))  # Those written ahead.
    tier.delete()


def tier_asked_for(project: Project, pk: int | None) -> Tier:
    """Return the tier that a request names, or the main one if it names none."""
    return main_tier(project) if pk is None else fetch_among(project.tiers.all(), [pk])[0]


def groups_of(tier: Tier) -> dict[str, dict[str, str]]:
    """Return grouping → activity name → group."""
    groups: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for activity in tier.activities.all():
        for grouping, group in activity.groups.items():
            groups[grouping][activity.name] = group
    return dict(groups)


def _lock(tier: Tier) -> None:
    list(Tier.objects.select_for_update().filter(pk=tier.pk))


@transaction.atomic
def ensure_activities(tier: Tier, names: Iterable[str]) -> dict[str, Activity]:
    """Return the activity for each spelling, making those that are new. NULL's are left out."""
    _lock(tier)
    known = {activity.key: activity for activity in tier.activities.all()}
    spellings = {name: name_key(name) for name in names if name_key(name) not in NULL_KEYS}
    for name, key in spellings.items():
        if key not in known:
            known[key] = _with_unused_colour_and_key(tier, list(known.values()))
            _set_name(known[key], name)
            known[key].save()
    return {name: known[key] for name, key in spellings.items()}


def _with_unused_colour_and_key(tier: Tier, others: list[Activity]) -> Activity:
    colours, hotkeys = [other.colour for other in others], {other.hotkey for other in others}
    hotkey = next((key for key in HOTKEYS if key not in hotkeys), "")
    return Activity(tier=tier, colour=min(_COLOURS, key=colours.count), hotkey=hotkey)


def _set_name(activity: Activity, name: str) -> None:
    activity.name, activity.key = name.strip(), name_key(name)
    if activity.key in NULL_KEYS:
        raise InputError(f"{name!r} means no activity, which is unlabelled time. Choose a name.")
    if len(activity.name) > _LONGEST_NAME or "\0" in name:
        raise InputError(
            f"{name[:40]!r}… cannot name an activity: use at most {_LONGEST_NAME} characters of "
            "plain text. Check that the right column holds the labels."
        )


def create_activity(tier: Tier, user: User | None, **fields: Any) -> Activity:
    _require_reviewer(user, tier)
    return _add_activity(tier, user, **fields)


@transaction.atomic
def _add_activity(tier: Tier, user: User | None, **fields: Any) -> Activity:
    _lock(tier)
    activity = _with_unused_colour_and_key(tier, list(tier.activities.all()))
    update_activity(activity, None, **fields)
    record(tier.project, user, f"added the activity {activity}")
    return activity


def add_tiers(project: Project, tiers: Sequence[TierFields], user: User | None) -> None:
    """Add the tiers and activities of a harweb.json. Those already there stay as they are.

    This is a step of an ingest, which was allowed when it began: `user` is for the audit log.
    """
    for described in tiers:
        tier = tier_named(project, described["name"], create=True)
        known = set(tier.activities.values_list("key", flat=True))
        in_use = set(tier.activities.exclude(hotkey="").values_list("hotkey", flat=True))
        for fields in described.get("activities", []):
            if not re.fullmatch(r"#[0-9a-fA-F]{6}", fields.get("colour", "#000000")):
                raise InputError(f"The colour of {fields['name']!r} must look like #3b78c3.")
            if len(fields.get("hotkey", "")) > 1:
                raise InputError(f"The hotkey of {fields['name']!r} must be one letter or digit.")
            if name_key(fields["name"]) not in known:
                free = fields.copy()
                if free.get("hotkey") in in_use:
                    del free["hotkey"]
                known.add(_add_activity(tier, user, **free).key)


@transaction.atomic
def update_activity(
    activity: Activity, user: User | None, take_hotkey: bool = True, **fields: Any
) -> Activity:
    """A hotkey that another activity has is taken from it, or else refused."""
    _require_reviewer(user, activity.tier)
    _lock(activity.tier)
    old_name = activity.name
    for field, value in fields.items():
        setattr(activity, field, value)
    _set_name(activity, activity.name)
    others = activity.tier.activities.exclude(pk=activity.pk)
    if namesake := others.filter(key=activity.key).first():
        raise ConflictError(f"{namesake} already exists. Choose another name, or merge the two.")
    if activity.hotkey and (holder := others.filter(hotkey=activity.hotkey).first()):
        if not take_hotkey:
            raise ConflictError(
                f"The key {activity.hotkey} belongs to {holder}. Choose another, or say to take it."
            )
        others.filter(hotkey=activity.hotkey).update(hotkey="")
        if user:
            action = f"moved the key {activity.hotkey} from {holder} to {activity}"
            record(activity.tier.project, user, action)
    activity.save()
    if old_name and old_name != activity.name:
        record(activity.tier.project, user, f"renamed the activity {old_name} to {activity}")
    return activity


def live_labels(activity: Activity) -> QuerySet[Label]:
    return activity.labels.filter(is_live())


class Usage(TypedDict):
    labels: int
    trials: int
    time_us: int


def visible_usage(user: User, tier: Tier) -> dict[int, Usage]:
    """Return each activity's use in those of the tier's tracks that the user may see."""
    require(user, tier.project_id, Role.VIEWER)
    return usage(without_hidden(user, tier.tracks.all()))


def usage(tracks: QuerySet[Track]) -> dict[int, Usage]:
    """Return, by activity id, how much each is used in these tracks."""
    labels = Label.objects.filter(is_live(), track__in=tracks.order_by())
    totals = labels.values("activity").annotate(
        labels=Count("id"),
        trials=Count("track__trial", distinct=True),
        time_us=Sum(F("end_us") - F("start_us")),
    )
    return {
        row["activity"]: Usage(labels=row["labels"], trials=row["trials"], time_us=row["time_us"])
        for row in totals
        if row["activity"]
    }


def retire_activity(activity: Activity, user: User, into: Activity | None = None) -> None:
    """Merge an activity into another, or delete it with its labels. Each track gets a revision."""
    _require_reviewer(user, activity.tier)
    if into == activity:
        raise InputError("An activity cannot be merged into itself. Choose another.")
    action = f"merged {activity} into {into}" if into else f"deleted the activity {activity}"
    using = Track.objects.filter(pk__in=live_labels(activity).values("track")).order_by("pk")
    summary, turns = action[0].upper() + action[1:], Turns()

    def write(track: Track, writers: ExitStack) -> WrittenEdit:
        writer = writers.enter_context(writing(track, ahead=True, turns=turns))
        labels = all_as_new(live_labels(activity).filter(track=track).order_by("uid"))
        renamed = [replace(label, activity_id=into.pk) for label in labels] if into else []
        edit = Edit(renamed, [label.uid for label in labels], summary=summary)
        return write_edit(writer, edit, user, despite_lock=True)

    with ExitStack() as writers:
        written = [write(track, writers) for track in using.all()]
        with transaction.atomic(), ExitStack() as late_writers:
            _lock(activity.tier)
            publish_together(written)
            for track in using.all():  # It was given to a label meanwhile.
                write(track, late_writers).publish()
            activity.archived, activity.merged_into = True, into
            activity.save()
            record(activity.tier.project, user, action)
