"""Suggestions and segments on the timeline, made by the real worker."""

import pytest
from playwright.sync_api import expect

from annotations.services.trial_building import create_trial
from annotations.signals.recording import Recording
from tests.browser.timeline_page import TimelinePage, give_hotkeys
from tests.evaluation.api.test_suggestions import EVENTS, about, begun
from tests.evaluation.recognition.test_segmentation import pair

JOB_MS = 120_000


@pytest.fixture(autouse=True)
def _hotkeys(transactional_db, project):
    give_hotkeys(project)


def test_suggestions_are_accepted_and_rejected_and_never_replace_a_label(page, project):
    track = begun(project, labelled=4)
    studio = TimelinePage(page, track.trial)
    studio.button("Suggest labels").click()
    page.get_by_role("menuitem", name="this trial alone").click()
    expect(page.get_by_text("6 suggestions")).to_be_visible(timeout=JOB_MS)
    expect(studio.lane("suggestions")).to_contain_text("model-labelled")

    least = track.suggestions.order_by("confidence", "start_us").first()
    studio.press(";")
    hint = f"Suggestions: {least.activity} {int(100 * least.confidence)}%"
    expect(page.locator(".inspector-hint")).to_contain_text(hint)
    page.wait_for_url(f"**mark={least.start_us / 1e6:.12g}%2C*")

    studio.press("Escape")
    studio.click(55, "suggestions")
    with page.expect_response("**/reject/"):
        studio.press("Shift+Y", "Shift+R")
    studio.drag(72, 98)
    studio.button("Accept").click()
    assert studio.labels()[4:] == about([EVENTS[4], *EVENTS[6:8]])

    studio.reload()
    expect(page.get_by_text("2 suggestions")).to_be_visible()
    studio.drag(102, 104)
    studio.press("s")
    studio.button("All…").click()
    page.get_by_role("menuitem", name="Accept all", exact=True).click()
    rest = [(99, 102, "walk"), (102, 104, "sit"), (104, 107, "walk"), EVENTS[9]]
    assert studio.labels()[7:] == about(rest)
    origins = "".join(label.origin[0] for label in studio.stored())
    assert origins == "ppppmmmmpmm"
    expect(studio.lane("suggestions")).to_be_hidden()

    studio.press("Control+z")
    studio.button("All…").click()
    page.get_by_role("menuitem", name="Reject all").click()
    expect(studio.lane("suggestions")).to_be_hidden()
    assert (len(studio.labels()), track.suggestions.count()) == (8, 0)


def test_segments_are_found_tuned_and_named_one_key_each(page, project):
    trial = create_trial(project, Recording("s1/mics", "s1", 40_000_000, tuple(pair())))
    studio = TimelinePage(page, trial)
    studio.button("Find segments").click()
    studio.button("Find").click()
    expect(page.get_by_text("1 segment", exact=True)).to_be_visible(timeout=JOB_MS)
    studio.choose("segments/Intensity ratio", "Raise the threshold")
    page.get_by_role("button", name="Use threshold").click()
    expect(page.get_by_role("button", name="Use threshold")).to_be_hidden(timeout=JOB_MS)
    assert trial.segment_sets.get().parameters["threshold"] > 0.3

    studio.button("Find segments").click()
    page.get_by_label("Method").select_option("Sliding windows")
    for name in ("window_s", "step_s"):
        page.get_by_label(name).fill("10")
    page.keyboard.press("Enter")
    expect(page.get_by_text("4 segments")).to_be_visible(timeout=JOB_MS)
    studio.press("Shift+O", "w", "s", "Shift+O", "w")
    assert studio.labels() == [(0, 10, "walk"), (10, 20, "sit"), (30, 40, "walk")]
    studio.button("Remove segments").click()
    expect(studio.lane("segments")).to_be_hidden()
