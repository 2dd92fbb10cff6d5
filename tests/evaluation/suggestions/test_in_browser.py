"""Suggestions on the timeline, made by the real worker."""

import pytest
from playwright.sync_api import expect

from tests.annotations.timeline.driver import TimelinePage, give_hotkeys
from tests.evaluation.suggestions.test_api import EVENTS, about, begun, plant

JOB_MS = 120_000


@pytest.fixture(autouse=True)
def _hotkeys(transactional_db, project):
    give_hotkeys(project)


def test_suggestions_are_accepted_and_rejected_and_never_replace_a_label(page, project):
    track = begun(project, labelled=4)
    timeline = TimelinePage(page, track.trial)
    timeline.button("Suggest labels").click()
    page.get_by_role("menuitem", name="this trial alone").click()
    expect(page.get_by_text("6 suggestions")).to_be_visible(timeout=JOB_MS)
    expect(timeline.lane("suggestions")).to_contain_text("model-labelled")

    least = track.suggestions.order_by("confidence", "start_us").first()
    timeline.press(";")
    hint = f"Suggestions: {least.activity} {int(100 * least.confidence)}%"
    expect(page.locator(".inspector-hint")).to_contain_text(hint)
    page.wait_for_url(f"**mark={least.start_us / 1e6:.12g}%2C*")

    timeline.press("Escape")
    timeline.click(55, "suggestions")
    with page.expect_response("**/reject/"):
        timeline.press("Shift+Y", "Shift+R")
    with page.expect_response("**/restore/"):
        timeline.press("Control+z")
    assert (len(timeline.labels()), track.suggestions.filter(rejected=True).count()) == (5, 0)
    with page.expect_response("**/reject/"):
        timeline.press("Control+Shift+z")
    timeline.drag(72, 98)
    timeline.button("Accept").click()
    assert timeline.labels()[4:] == about([EVENTS[4], *EVENTS[6:8]])

    timeline.reload()
    expect(page.get_by_text("2 suggestions")).to_be_visible()
    timeline.drag(102, 104)
    timeline.press("s")
    timeline.button("All…").click()
    page.get_by_role("menuitem", name="Accept all", exact=True).click()
    rest = [(99, 102, "walk"), (102, 104, "sit"), (104, 107, "walk"), EVENTS[9]]
    assert timeline.labels()[7:] == about(rest)
    origins = "".join(label.origin[0] for label in timeline.stored())
    assert origins == "ppppmmmmpmm"
    expect(timeline.lane("suggestions")).to_be_hidden()

    timeline.press("Control+z")
    timeline.button("All…").click()
    with page.expect_response("**/suggestions/"):
        page.get_by_role("menuitem", name="Reject all").click()
    expect(timeline.lane("suggestions")).to_be_hidden()
    assert (len(timeline.labels()), track.suggestions.count()) == (8, 0)


def test_lanes_keep_their_order_and_suggestions_left_in_done_time_are_counted(page, project):
    plant(track := begun(project))
    timeline = TimelinePage(page, track.trial)
    timeline.drag(100, 105)
    timeline.press("w")
    expect(page.get_by_text("1 suggestion, 1 in done time")).to_be_visible()

    timeline.press("Shift+C", "x", "Control+Enter")
    expect(timeline.lane("comments")).to_be_visible()
    later, earlier = (timeline.lane(lane).bounding_box() for lane in ("comments", "suggestions"))
    assert later["y"] < earlier["y"]
