from playwright.sync_api import expect

from harweb.comments.models import Comment
from harweb.comments.services import start_thread
from tests.annotations.timeline.driver import TimelinePage
from tests.factories import LABELS
from tests.reviewed import labelled_by, result_of


def test_a_reply_outlives_a_redraw_and_is_sent_once(page, trial, owner, annotator):
    for text in ("First", "Second"):
        start_thread(trial, annotator, text)
    own = labelled_by(owner, trial, LABELS)
    TimelinePage(page, trial).press("Shift+C")
    first, second = (page.locator(".thread", has_text=text) for text in ("First", "Second"))
    second.get_by_role("textbox").fill("Half a thought")
    first.get_by_role("button", name="Resolve").click()
    expect(first.get_by_text("Resolved")).to_be_visible()
    expect(second.get_by_role("textbox")).to_have_value("Half a thought")

    held = []
    page.route("**/comments/", lambda route: held.append(route))
    for _ in range(2):
        second.get_by_role("textbox").press("Control+Enter")
    page.get_by_label("Write a comment").fill("On my track")
    page.get_by_label("Write a comment").press("Control+Enter")
    mine = page.locator(".thread", has_text="On my track")
    assert f"track={own.pk}" in mine.get_by_role("link").get_attribute("href")
    [reply] = held
    reply.continue_()
    expect(second.get_by_role("textbox")).to_have_value("")
    assert Comment.objects.filter(text="Half a thought").count() == 1


def test_a_mention_can_be_followed_and_read_on_a_phone(page, trial, annotator):
    result = result_of(trial, LABELS[:2])
    text = f"@demo-owner see {'very_long_' * 12}name.csv"
    start_thread(result.experiment, annotator, text, view=result.get_absolute_url())
    page.set_viewport_size({"width": 360, "height": 740})

    def overflow(selector):
        reach = "all => Math.max(...all.map((each) => each.getBoundingClientRect().right))"
        return max(page.locator(selector).evaluate_all(reach) - 360, 0)

    page.goto("/inbox/")
    assert overflow(".top-link, main td") == 0
    page.get_by_role("link", name="mentioned you").click()
    expect(page.locator(".thread.linked")).to_be_visible()
    assert overflow(".top-link, .thread, .thread *") == 0
    page.goto("/inbox/")
    expect(page.get_by_text("New", exact=True)).to_have_count(0)


def test_a_thread_on_the_timeline_is_read_beside_its_moment_on_a_phone(page, trial, annotator):
    start_thread(trial, annotator, "@demo-owner look", view=f"/trials/{trial.pk}/timeline/")
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto("/inbox/")
    page.get_by_role("link", name="mentioned you").click()
    expect(page.locator(".thread.linked .written")).to_be_in_viewport(ratio=1)
    signal = page.locator('.lane[data-lane^="stream/"] .lane-body')
    expect(signal).to_be_in_viewport()
    assert signal.bounding_box()["width"] >= 240
    beyond = "all => all.filter((each) => each.getBoundingClientRect().right > 360).length"
    assert page.locator(".workspace :is(button, .button, input)").evaluate_all(beyond) == 0
