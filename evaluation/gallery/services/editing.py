"""A page of decisions as one step over any number of tracks, and the undo that takes it back."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta

import numpy as np
from django.db import transaction
from django.db.models import QuerySet
from django.http import Http404
from django.template.defaultfilters import pluralize
from django.utils import timezone

from annotations.activities.models import Activity, Tier
from annotations.core.spans import unite
from annotations.services.tracks import fetch_track_to_edit
from annotations.signals.recording import Alignment
from annotations.tracks.models import LabelKind, Origin, Revision, Track
from annotations.tracks.services.editing import edit_track
from annotations.tracks.services.edits import Edit, NewLabel, as_new
from annotations.tracks.services.revisions import labels_at
from evaluation.gallery.models import GalleryEdit, GalleryEditPart
from evaluation.gallery.services.events import SLIVER_US, gaps_in, labelled_time
from evaluation.suggestions import services as suggesting
from evaluation.suggestions.models import Suggestion
from evaluation.suggestions.searches import Cover, fetch_search
from harweb.accounts.models import User
from harweb.errors import ConflictError, InputError
from harweb.projects.access import fetch_among, require
from harweb.roles import Role

UNDO_WITHIN = timedelta(days=1)

_SUGGESTION_FIELDS = ("start_us", "end_us", "activity_id", "confidence", "search_id")


@dataclass(frozen=True)
class Event:
    start_us: int
    end_us: int
    activity_id: int


@dataclass(frozen=True)
class Decision:
    track: int
    listed: Event
    """As the gallery showed it."""
    wanted: Event | None
    """None strikes it out."""
    alignments: Mapping[int, Alignment] = field(default_factory=dict)
    """By stream id, those that it was judged against."""


@transaction.atomic
def apply(
    user: User,
    tier: Tier,
    labels: Sequence[Decision],
    suggestions: Sequence[Decision],
    search: int | None = None,
) -> GalleryEdit:
    """Change or delete labels, and accept or reject suggestions: all of them, or none.

    With the id of a search, the suggestions are its hits.
    """
    require(user, tier.project_id, Role.ANNOTATOR)
    if search:
        fetch_search(user, search)
    if bool(labels) == bool(suggestions):
        raise InputError("Send decisions on labels or on suggestions, and not on both.")
    named = {each.listed.activity_id for each in labels or suggestions}
    fetch_among(Activity.with_archived.filter(tier=tier), list(named))
    by_track = defaultdict(list)
    for decision in labels or suggestions:
        by_track[decision.track].append(decision)
    GalleryEdit.objects.filter(created_at__lt=timezone.now() - UNDO_WITHIN).delete()
    edit = GalleryEdit.objects.create(
        tier=tier, author=user, summary=_summary(labels, suggestions, search)
    )
    # Always in one order, so that two such steps cannot wait for each other.
    for pk in sorted(by_track):
        track = _hold(user, tier, pk)
        part = GalleryEditPart(edit=edit, track=track)
        try:
            if labels:
                _edit_labels(part, by_track[pk], user)
            else:
                _settle_suggestions(part, by_track[pk], user, search)
        except InputError as error:
            raise type(error)(f"{track.trial}: {error} Nothing was changed.") from None
        part.save()
    return edit


def _hold(user: User, tier: Tier, pk: int) -> Track:
    track = fetch_track_to_edit(user, pk)
    if track.tier_id != tier.pk:
        raise Http404
    track.hold()
    if track.is_locked:
        raise ConflictError(
            f"{track.trial} is {track.state} and locked. A reviewer can send it back."
        )
    return track


def _summary(
    labels: Sequence[Decision], suggestions: Sequence[Decision], search: int | None = None
) -> str:
    noun = "label" if labels else "hit" if search else "suggestion"
    keep, drop = ("change", "delete") if labels else ("accept", "reject")
    struck = sum(each.wanted is None for each in labels or suggestions)
    kept = len(labels or suggestions) - struck
    done = " and ".join(
        f"{verb} {count}" for verb, count in ((keep, kept), (drop, struck)) if count
    )
    return f"{done.capitalize()} {noun}{pluralize(struck or kept)}"


def _commit(
    part: GalleryEditPart, edit: Edit, decisions: Sequence[Decision], summary: str, user: User
) -> None:
    if edit.add or edit.remove:
        seen = {pk: each for decision in decisions for pk, each in decision.alignments.items()}
        edit = replace(edit, summary=f"{summary} in the gallery", alignments=seen)
        part.revision = edit_track(part.track, edit, user)


def _edit_labels(part: GalleryEditPart, decisions: Sequence[Decision], user: User) -> None:
    starts_us = [decision.listed.start_us for decision in decisions]
    met = labels_at(part.track).filter(kind=LabelKind.ACTIVITY, start_us__in=starts_us)
    live = {Event(each.start_us, each.end_us, each.activity_id or 0): each for each in met}
    add, remove = [], []
    for decision in decisions:
        label = live.pop(decision.listed, None)
        if label is None:
            raise _changed_meanwhile("label", decision)
        remove.append(label.uid)
        if decision.wanted:
            # As a person's, a model's label would make all the time before it NULL.
            origin = Origin.MODEL if label.origin == Origin.MODEL else Origin.PERSON
            add.append(as_new(label, **vars(decision.wanted), origin=origin))
    _commit(part, Edit(add, remove), decisions, _summary(decisions, []), user)


def _changed_meanwhile(noun: str, decision: Decision) -> ConflictError:
    at_s = decision.listed.start_us / 1e6
    return ConflictError(f"The {noun} at {at_s:g} s has been changed since it was shown.")


def _settle_suggestions(
    part: GalleryEditPart, decisions: Sequence[Decision], user: User, search: int | None
) -> None:
    track = suggesting.fetch_track_to_assist(user, part.track_id)
    taken = labelled_time([track.pk])[track.pk]
    add: list[NewLabel] = []
    for decision in decisions:
        listed, wanted = decision.listed, decision.wanted
        behind = suggesting.open_suggestions(track, search).filter(
            start_us__lte=listed.start_us, end_us__gte=listed.end_us, activity=listed.activity_id
        )
        if not (rows := list(behind.values(*_SUGGESTION_FIELDS))):
            raise _changed_meanwhile("suggestion", decision)
        if wanted:
            gaps = gaps_in(taken, wanted.start_us, wanted.end_us)
            add += [NewLabel(*gap, wanted.activity_id, origin=Origin.MODEL) for gap in gaps]
            taken = unite(np.vstack([taken, [[wanted.start_us, wanted.end_us]]]))
        for start_us, end_us in _left_out(decision, is_hit=bool(search)):
            if not any(_lies_in(listed, old) for old in part.suggestions):
                part.suggestions.append(dict(rows[0]))
            suggesting.reject(track, start_us, end_us, user, search)
    accepted = [decision for decision in decisions if decision.wanted]
    _commit(part, Edit(add), decisions, _summary([], accepted, search), user)


def _left_out(decision: Decision, is_hit: bool) -> list[tuple[int, int]]:
    """Return what is struck out, or was cut off by an edge and would else be offered again."""
    listed, wanted = decision.listed, decision.wanted
    if wanted is None:
        return [(listed.start_us, listed.end_us)]
    cut_off = gaps_in(unite([wanted.start_us, wanted.end_us]), listed.start_us, listed.end_us)
    if is_hit:
        share = 1 - sum(b - a for a, b in cut_off) / (listed.end_us - listed.start_us)
        return [] if Cover(share, wanted.activity_id).is_settled else cut_off
    return [(start_us, end_us) for start_us, end_us in cut_off if end_us - start_us >= SLIVER_US]


def _lies_in(event: Event, row: Mapping[str, int]) -> bool:
    return row["start_us"] <= event.start_us and event.end_us <= row["end_us"]


def undoable(user: User, tier: Tier) -> QuerySet[GalleryEdit]:
    """Return the user's own steps, the latest first."""
    since = timezone.now() - UNDO_WITHIN
    return GalleryEdit.objects.filter(tier=tier, author=user, created_at__gte=since)


@transaction.atomic
def undo(user: User, edit: GalleryEdit) -> int:
    """Take a step back. Return how many of its labels stay as they are, for later work on them."""
    if not undoable(user, edit.tier).select_for_update().filter(pk=edit.pk).first():
        raise Http404
    require(user, edit.tier.project_id, Role.ANNOTATOR)
    staying = 0
    for part in edit.parts.filter(track__trial__deleted_at=None).order_by("track"):
        track = _hold(user, edit.tier, part.track_id)
        if part.revision:
            staying += _revert(track, part.revision, user)
        if part.suggestions:
            rows = [Suggestion(track=track, **row) for row in part.suggestions]
            suggesting.restore(track, rows, user)
    edit.delete()
    return staying


def _revert(track: Track, revision: Revision, user: User) -> int:
    """Labels are compared by value, since undoing a later step gave them new rows."""
    made = {each.uid: as_new(each) for each in track.labels.filter(added_in=revision.number)}
    replaced = {each.uid: as_new(each) for each in track.labels.filter(removed_in=revision.number)}
    live = {each.uid: as_new(each) for each in labels_at(track).filter(kind=LabelKind.ACTIVITY)}
    uids = {uid for uid in made | replaced if live.get(uid) == made.get(uid)}
    while blocked := _with_no_room(uids, replaced, live):
        uids -= blocked
    if uids:
        add = [label for uid, label in replaced.items() if uid in uids]
        remove = [uid for uid in made if uid in uids]
        edit_track(
            track, Edit(add, remove, summary=f"Undo: {revision.summary}", restores=True), user
        )
    return sum(live.get(uid) != replaced.get(uid) for uid in (made | replaced).keys() - uids)


def _with_no_room(
    uids: set[str], replaced: Mapping[str, NewLabel], live: Mapping[str, NewLabel]
) -> set[str]:
    """Return the labels whose old place is taken by one that stays."""
    taken = unite([(each.start_us, each.end_us) for uid, each in live.items() if uid not in uids])
    spans = {uid: (each.start_us, each.end_us) for uid, each in replaced.items() if uid in uids}
    return {uid for uid, span in spans.items() if gaps_in(taken, *span) != [span]}
