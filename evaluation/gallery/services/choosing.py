"""From the ids in a request to a gallery, by the access rule."""

from django.http import Http404

from annotations.activities.models import Tier
from annotations.services.tracks import fetch_track
from annotations.tracks.models import Track
from evaluation.gallery.services.events import usual_tracks
from evaluation.gallery.services.listing import Gallery, Show
from harweb.accounts.models import User
from harweb.projects.access import fetch_among, has_role
from harweb.roles import Role


def fetch_gallery(
    user: User, tier: Tier, show: str, activity: int | None = None, track: int | None = None
) -> Gallery:
    chosen = fetch_among(tier.activities.all(), [activity])[0] if activity else None
    only = fetch_track(user, track) if track else None
    if only and only.tier_id != tier.pk:
        raise Http404
    return Gallery(user, tier, show, chosen, only)


def shows_of(user: User, tier: Tier) -> list[str]:
    may_accept = has_role(user, tier.project_id, Role.ANNOTATOR)
    return [Show.LABELS, *([Show.SUGGESTIONS] if may_accept else [])]


def what_awaits(user: User, track: Track, activity: int | None) -> Gallery:
    """Return a track's open suggestions, or else the labels of an activity."""
    tier = track.tier
    if Show.SUGGESTIONS in shows_of(user, tier):
        suggested = Gallery(user, tier, Show.SUGGESTIONS, track=track)
        if len(suggested.events(scored=False)):
            return suggested
    is_usual = track.pk in usual_tracks(user, tier).values()
    chosen = tier.activities.filter(pk=activity or 0).first()
    return Gallery(user, tier, Show.LABELS, chosen, None if is_usual else track)
