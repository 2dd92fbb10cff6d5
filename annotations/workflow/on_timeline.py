"""What team review adds to the timeline: the workflow's buttons, and adjudication."""

from django.urls import reverse

from annotations.core.time import US_PER_S
from annotations.timeline_extensions import Extension, Page
from annotations.workflow.services.review import review_options, tracks_to_compare
from harweb.web.requests import user_of


def workflow_buttons(page: Page) -> Extension | None:
    track = page.track
    if track is None or not (options := review_options(user_of(page.request), track)):
        return None
    links = []
    if options.may_compare and "adjudicate" not in page.request.GET:
        url = f"{reverse('adjudicate', args=[page.trial.pk])}?tier={page.tier.pk}"
        links.append({"label": "Compare tracks", "url": url})
    config = {
        "url": reverse("api:track-submit", args=[track.pk]).removesuffix("submit/"),
        "state": track.state,
        "note": track.review_note,
        "blind": options.blind,
        "isTruth": track.is_truth,
        "revision": track.head if track.is_locked else None,
        "actions": options.actions,
        "links": links,
    }
    return Extension("workflow/buttons.js", config)


def adjudication(page: Page) -> Extension | None:
    if "adjudicate" not in page.request.GET or not (page.track and page.track.is_truth):
        return None
    others = tracks_to_compare(user_of(page.request), page.trial, page.tier)
    config = {
        "tracks": [{"id": track.pk, "name": track.name} for track in others],
        "settled": [
            {"start": each.start_us / US_PER_S, "end": each.end_us / US_PER_S}
            for each in page.track.settled_ranges.all()
        ],
        "settledUrl": reverse("api:track-settled", args=[page.track.pk]),
    }
    return Extension("workflow/adjudication.js", config) if others else None
