"""From the ids in a request to a gallery, by the access rule."""

from collections.abc import Iterator

from django.http import Http404

from annotations.activities.models import Tier
from annotations.services.tracks import fetch_track
from annotations.tracks.models import Track
from evaluation.gallery.services.events import usual_tracks
from evaluation.gallery.services.listing import Gallery, Show
from evaluation.suggestions.models import Search
from evaluation.suggestions.searches import current_search, fetch_search
from harweb.accounts.models import User
from harweb.projects.access import fetch_among, has_role
from harweb.roles import Role


def fetch_gallery(
    user: User,
    tier: Tier,
    show: str,
    activity: int | None = None,
    track: int | None = None,
    search: int | None = None,
) -> Gallery:
    """A search shows its hits, whatever else is asked for."""
    if search:
        return _of_hits(user, tier, fetch_search(user, search))
    if show == Show.HITS:
        return _of_hits(user, tier, _search_in(user, tier))
    chosen = fetch_among(tier.activities.all(), [activity])[0] if activity else None
    only = fetch_track(user, track) if track else None
    if only and only.tier_id != tier.pk:
        raise Http404
    return Gallery(user, tier, show, chosen, only)


def _of_hits(user: User, tier: Tier, search: Search | None) -> Gallery:
    if search is None or search.track.tier_id != tier.pk:
        raise Http404
    return Gallery(user, tier, Show.HITS, search.activity, search=search)


def _search_in(user: User, tier: Tier) -> Search | None:
    latest = Search.objects.filter(author=user, track__tier=tier).last()
    return current_search(user, latest.track) if latest and _may_accept(user, tier) else None


def _may_accept(user: User, tier: Tier) -> bool:
    return has_role(user, tier.project_id, Role.ANNOTATOR)


def shows_of(user: User, tier: Tier) -> list[str]:
    offered = {
        Show.LABELS: True,
        Show.SUGGESTIONS: _may_accept(user, tier),
        Show.HITS: _search_in(user, tier) is not None,
    }
    return [show for show in offered if offered[show]]


def what_awaits(user: User, track: Track, activity: int | None) -> Gallery:
    """Return a track's open hits, or else its suggestions, or else the labels of an activity."""
    for gallery in _proposed(user, track):
        if len(gallery.events(scored=False)):
            return gallery
    is_usual = track.pk in usual_tracks(user, track.tier).values()
    chosen = track.tier.activities.filter(pk=activity or 0).first()
    return Gallery(user, track.tier, Show.LABELS, chosen, None if is_usual else track)


def _proposed(user: User, track: Track) -> Iterator[Gallery]:
    if _may_accept(user, track.tier):
        if search := current_search(user, track):
            yield _of_hits(user, track.tier, search)
        yield Gallery(user, track.tier, Show.SUGGESTIONS, track=track)
