from playwright.sync_api import expect

from annotations.core.options import ReadOptions
from tests.annotations.trials.test_mending import TRUTH, UNTIMED, WRIST
from tests.made_files import LABELS


def test_a_stream_is_read_again_at_another_rate_after_a_wrong_try(page, project, ingest):
    ingest({WRIST: UNTIMED, TRUTH: LABELS}, options=ReadOptions(rate_hz=10))
    page.goto(project.trials.get().get_absolute_url())
    page.get_by_role("button", name="Read wrist_acc again").click()
    page.get_by_label("Time column").fill("clock")
    page.get_by_role("button", name="Read again", exact=True).click()
    expect(page.get_by_text("Nothing was changed")).to_be_visible(timeout=120_000)

    page.get_by_label("Time column").fill("")
    page.get_by_label("Rate (Hz)").fill("20")
    page.get_by_role("button", name="Read again", exact=True).click()
    expect(page.locator("table.streams")).to_contain_text("20 Hz", timeout=120_000)
