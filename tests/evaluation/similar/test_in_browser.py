"""Finding similar stretches on the timeline, with the keys of suggestions."""

import pytest
from playwright.sync_api import expect

from tests.annotations.timeline.driver import TimelinePage, give_hotkeys
from tests.evaluation.suggestions.test_api import EVENTS, about, begun, plant
from tests.factories import make_trial


@pytest.fixture(autouse=True)
def _hotkeys(transactional_db, project):
    give_hotkeys(project)


def test_one_key_finds_the_rest_and_the_keys_of_suggestions_judge_them(page, project):
    plant(track := begun(project, labelled=0), 16, 22)
    other = make_trial(project, "s1/other", None, signal=EVENTS[:2])
    timeline = TimelinePage(page, track.trial)
    timeline.drag(3, 11)
    timeline.press("*")
    expect(timeline.lane("suggestions")).to_contain_text("Similar", timeout=30_000)
    with page.expect_response(lambda reply: reply.request.method == "PUT"):
        timeline.press("w")
    timeline.press(";")
    expect(page.locator(".inspector-hint")).to_contain_text("Similar: walk")

    with page.expect_response("**/reject/"):
        timeline.press("Shift+R")
    with page.expect_response("**/restore/"):
        timeline.press("Control+z")
    timeline.press(*["Shift+Y"] * 4)
    assert timeline.labels() == about(EVENTS[::2])
    assert [label.origin for label in timeline.stored()] == ["person", *["model"] * 4]
    assert timeline.track.done_us(track.trial.duration_us) == timeline.stored()[0].end_us

    timeline.button("in this trial…").click()
    page.get_by_role("menuitemcheckbox", name="In this subject").click()
    page.get_by_role("link", name="in other trials").click(timeout=30_000)
    page.wait_for_url(f"**/{other.pk}/**")
    timeline.trial = other
    timeline.wait_until_drawn()
    expect(timeline.lane("suggestions")).to_contain_text("Similar")
    timeline.press("Shift+Y")
    assert timeline.labels() == about(EVENTS[:1])

    timeline = TimelinePage(page, track.trial)
    timeline.button("Clear hits").click()
    expect(page.get_by_text("1 suggestion")).to_be_visible()
