import re

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import harweb


def test_a_result_is_kept_downloaded_and_taken_in_again(page, run, tmp_path, console_errors):
    page.goto(run().get_absolute_url())
    page.get_by_role("link", name="Keep as a model").click()
    page.get_by_label("Name").fill("Kitchen <b>")
    page.get_by_label("s1", exact=True).uncheck()
    expect(page.locator("#chosen")).to_have_text("Train on 2 of 4 trials")
    assert Axe().run(page).response["violations"] == []
    page.get_by_role("button", name="Train and keep").click()
    expect(page.get_by_text("2 trials of 2 subjects")).to_be_visible(timeout=120_000)
    expect(page.get_by_role("heading", level=1)).to_have_text("Kitchen <b> v1")
    expect(page.locator("#validation")).to_contain_text("user-independent on 3 subjects")
    assert Axe().run(page).response["violations"] == []
    with page.expect_download() as downloading:
        page.get_by_role("link", name="Download").click()
    downloading.value.save_as(file := tmp_path / "kitchen.harweb")
    assert harweb.load_model(file).card.subjects == ["s2", "s3"]

    page.get_by_role("link", name="Models", exact=True).click()
    page.get_by_role("button", name="Take in a model file").click()
    dialog = page.get_by_role("dialog")
    dialog.locator("[name=file]").set_input_files(file)
    dialog.get_by_role("button", name="Take it in").click()
    expect(dialog.get_by_role("alert")).to_contain_text("here already", timeout=60_000)
    assert ["409" in error for error in console_errors] == [True]
    console_errors.clear()
    dialog.locator("[name=name]").fill("Copy")
    dialog.get_by_role("button", name="Take it in").click()
    page.wait_for_url(re.compile(r"/models/\d+/$"))
    expect(page.get_by_role("heading", level=1)).to_have_text("Copy v1")
