import shutil

import pytest
from playwright.sync_api import expect

from annotations.services.erasure import project_cache
from evaluation.results.services.storage import load_prediction
from tests.annotations.timeline.driver import TimelinePage
from tests.workshop import workshop_experiment

RATIO, OF_INTEREST = "stages/Intensity ratio", "stages/Frames of interest"
SOUND = "stages/Sound classifier"


@pytest.fixture
def result(server, transactional_db, project):
    return workshop_experiment(project).results.get(variant="")


def covered(timeline, lane):
    """Return how many columns of a lane of bands are painted."""
    pixels = timeline.pixels(lane)
    return int((abs(pixels[6] - pixels[0]).sum(axis=1) > 30).sum())


def threshold_point(timeline):
    """Find the dashed line by its colour: it is the row with most red in it."""
    pixels = timeline.pixels(RATIO)
    row = (pixels[..., 0] - pixels[..., 2] > 60).sum(axis=1).argmax()
    return timeline.point(30, RATIO, (row + 0.5) / len(pixels))


def test_a_result_leads_to_its_stages_and_the_threshold_previews_frames(page, result):
    trial = result.trials.first().trial
    page.goto(result.get_absolute_url())
    page.get_by_text("See why").click()
    page.locator("details[open]").get_by_role("link", name=str(trial)).click()
    expect(page.locator('.lane[data-lane^="stages/"]')).to_have_count(7)
    expect(page.locator('.lane[data-lane^="result/"] ~ [data-lane^="stages/"]')).to_have_count(7)

    timeline = TimelinePage(page, trial, f"result={result.pk}&stages=1")
    box = page.get_by_role("spinbutton", name="Threshold")
    expect(box).to_have_value("0.3")
    as_run = covered(timeline, OF_INTEREST)
    requests = []
    page.on("request", lambda request: requests.append(request.url))

    x, y = threshold_point(timeline)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x, y - 50, steps=3)
    expect(timeline.lane(OF_INTEREST)).to_contain_text("Preview")
    assert 0 < covered(timeline, OF_INTEREST) < as_run
    page.mouse.up()
    assert float(box.input_value()) > 2
    assert not [url for url in requests if "/stages/" in url]

    box.fill("-5")
    assert covered(timeline, OF_INTEREST) > as_run
    page.wait_for_url("**threshold=-5*")
    timeline.reload()
    expect(box).to_have_value("-5")
    timeline.button("Reset").click()
    expect(timeline.lane(OF_INTEREST)).not_to_contain_text("Preview")
    assert covered(timeline, OF_INTEREST) == as_run

    start_us, end_us, name = next(load_prediction(result, trial.pk).rows())
    timeline.lane(SOUND).scroll_into_view_if_needed()
    page.mouse.move(*timeline.point(min(start_us + 300_000, end_us) / 1e6, SOUND))
    expect(page.get_by_role("tooltip")).to_contain_text(f"1. {name}, 2. ")

    timeline.button("Show stages").click()
    expect(page.locator('.lane[data-lane^="stages/"]')).to_have_count(0)


def test_stages_that_left_the_cache_come_back_with_one_click(page, result, console_errors):
    trial = result.trials.first().trial
    shutil.rmtree(project_cache(trial.project_id))
    timeline = TimelinePage(page, trial, f"result={result.pk}&stages=1")

    timeline.button("Compute the stages again").click()

    expect(timeline.lane(RATIO)).to_be_visible(timeout=120_000)
    console_errors[:] = [error for error in console_errors if "409" not in error]
