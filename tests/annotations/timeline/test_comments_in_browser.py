from playwright.sync_api import expect

from tests.annotations.timeline.driver import TimelinePage
from tests.factories import LABELS


def test_a_comment_on_a_range_shows_on_the_timeline_and_reopens_it(page, open_as, trial, viewer):
    timeline = TimelinePage(page, trial)
    timeline.drag(16.5, 17.5)
    timeline.press("Shift+C")
    page.keyboard.type("<b>Sensor</b> slipped 12")
    timeline.press("Control+Enter")
    expect(timeline.lane("comments")).to_be_visible()
    assert len(timeline.labels()) == len(LABELS)

    reader = open_as(viewer)
    reader.goto(page.locator(".thread a").get_attribute("href"))
    expect(reader.locator(".thread.linked")).to_contain_text("<b>Sensor</b> slipped 12")
    assert "mark=16." in reader.url
