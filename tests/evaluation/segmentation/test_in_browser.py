"""Segments on the timeline, found by the real worker."""

import pytest
from playwright.sync_api import expect

from annotations.signals.recording import Recording
from annotations.trials.services.building import create_trial
from tests.annotations.timeline.driver import TimelinePage, give_hotkeys
from tests.evaluation.segmentation.test_segmenters import pair

JOB_MS = 120_000


@pytest.fixture(autouse=True)
def _hotkeys(transactional_db, project):
    give_hotkeys(project)


def test_segments_are_found_tuned_and_named_one_key_each(page, project):
    trial = create_trial(project, Recording("s1/mics", "s1", 40_000_000, tuple(pair())))
    timeline = TimelinePage(page, trial)
    timeline.button("Find segments").click()
    timeline.button("Find").click()
    expect(page.get_by_text("1 segment", exact=True)).to_be_visible(timeout=JOB_MS)
    timeline.choose("segments/Intensity ratio", "Raise the threshold")
    page.get_by_role("button", name="Use threshold").click()
    expect(page.get_by_role("button", name="Use threshold")).to_be_hidden(timeout=JOB_MS)
    assert trial.segment_sets.get().parameters["threshold"] > 0.3

    timeline.button("Find segments").click()
    page.get_by_label("Method").select_option("Sliding windows")
    for name in ("window_s", "step_s"):
        page.get_by_label(name).fill("10")
    page.keyboard.press("Enter")
    expect(page.get_by_text("4 segments")).to_be_visible(timeout=JOB_MS)
    timeline.press("Shift+O", "w", "s", "Shift+O", "w")
    assert timeline.labels() == [(0, 10, "walk"), (10, 20, "sit"), (30, 40, "walk")]
    timeline.button("Remove segments").click()
    expect(timeline.lane("segments")).to_be_hidden()
