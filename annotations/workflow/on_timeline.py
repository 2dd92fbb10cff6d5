"""What team review adds to the timeline: the workflow's buttons, adjudication and comments."""

from django.urls import reverse

from annotations.services.tracks import is_blind, may_edit, visible_tracks
from annotations.timeline_extensions import Extension, Page
from annotations.tracks.models import Track, TrackState
from harweb.accounts.models import User
from harweb.comments.page import threads_config
from harweb.projects.access import has_role
from harweb.roles import Role
from harweb.web.requests import user_of


def _sides(page: Page) -> list[Track]:
    tracks = visible_tracks(user_of(page.request), page.trial)
    return list(tracks.filter(tier=page.tier, is_truth=False, head__gt=0))


def _actions(user: User, track: Track, reviews: bool) -> list[str]:
    allowed = {
        "submit": may_edit(user, track) and (track.assignee == user or not reviews),
        "approve": reviews
        and (track.state == TrackState.SUBMITTED or not (track.assignee or track.is_locked)),
        "send-back": reviews and track.is_locked,
    }
    return [action for action, offered in allowed.items() if offered]


def workflow_buttons(page: Page) -> Extension | None:
    user, track = user_of(page.request), page.track
    sides = _sides(page)
    works_alone = not page.trial.project.members.exclude(user=user).exists()
    if track is None or (works_alone and not (sides or track.assignee or track.is_locked)):
        return None
    blind = is_blind(user, page.trial)
    reviews = has_role(user, page.trial.project_id, Role.REVIEWER) and not blind
    links = []
    if sides and not blind and "adjudicate" not in page.request.GET:
        url = f"{reverse('adjudicate', args=[page.trial.pk])}?tier={page.tier.pk}"
        links.append({"label": "Compare tracks", "url": url})
    config = {
        "url": reverse("api:track-submit", args=[track.pk]).removesuffix("submit/"),
        "state": track.state,
        "note": track.review_note,
        "blind": blind,
        "isTruth": track.is_truth,
        "revision": track.head if track.is_locked else None,
        "actions": _actions(user, track, reviews),
        "links": links,
    }
    return Extension("workflow/buttons.js", config)


def adjudication(page: Page) -> Extension | None:
    if "adjudicate" not in page.request.GET or not (page.track and page.track.is_truth):
        return None
    tracks = [{"id": track.pk, "name": track.name} for track in _sides(page)]
    return Extension("workflow/adjudication.js", {"tracks": tracks}) if tracks else None


def comments(page: Page) -> Extension:
    config = threads_config(user_of(page.request), page.trial)
    return Extension("comments/on-timeline.js", config)
