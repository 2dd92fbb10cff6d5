"""A study in its authors' own layout, with no script and no typed pattern."""

import re

from playwright.sync_api import expect

from annotations.recipes.toml import parse_recipe
from annotations.trials.services.loading import load_track
from tests.annotations.recipes.made_studies import gestures
from tests.made_files import write_files, zipped


def test_a_published_study_is_described_once_and_the_next_subject_is_only_dropped(
    page, project, tmp_path
):
    files = gestures()
    later = {"1618-1/1.txt": files["readings/3141-1/1.txt"].replace("5", "6")}
    write_files(tmp_path, {"study.zip": zipped(files), "later.zip": zipped(later)})
    page.goto(f"/projects/{project.pk}/upload/")
    page.locator("#choose-files").set_input_files(tmp_path / "study.zip")
    outline = page.get_by_role("region", name="Outline")
    expect(page.get_by_text("Are they label codes?")).to_be_visible()
    page.get_by_label("Sampling rate (Hz)").fill("200")
    page.keyboard.press("Enter")
    expect(outline).to_contain_text("2 subjects · 9 trials · 9 streams · 9.0 s recorded")

    session = page.get_by_label("Part 7 of path 1: 1")
    session.select_option("subject")
    expect(outline).to_contain_text("3 subjects")
    session.select_option("trial")
    expect(outline).to_contain_text("2 subjects")
    for number in (7, 8):
        page.get_by_label(f"Tick column {number}").check()
    page.get_by_role("button", name="are one sensor").click()
    page.get_by_label("Stream of sensor 1.2").fill("spare")
    page.get_by_label("Name of 1").fill("<b>fist</b>")
    page.get_by_label("Meaning of 7").focus()
    page.get_by_label("Meaning of 7").select_option("ignored")
    expect(outline).to_contain_text("18 streams · 9.0 s recorded · 1.5 s labelled")
    page.get_by_role("button", name="Confirm and store 9 files").click()
    page.get_by_role("link", name="Upload more").click()

    with page.expect_download() as download:
        page.get_by_role("link", name="Download").click()
    assert parse_recipe(download.value.path().read_text()).labels["7"] == "ignored"
    page.locator("#choose-files").set_input_files(tmp_path / "later.zip")
    page.get_by_role("button", name="Store 1 file").click()
    expect(page.get_by_text("Stored: 1 file in 1 trial")).to_be_visible()
    trial = project.trials.get(subject__name="1618", name="1_1")
    assert {s.name: len(s.channels) for s in trial.streams.all()} == {"sensor": 6, "spare": 2}
    assert next(load_track(trial.tracks.get()).rows()) == (250_000, 500_000, "<b>fist</b>")


def test_the_layout_shows_what_would_be_stored_after_a_lost_edit_or_another_tabs(
    page, project, tmp_path, console_errors
):
    write_files(tmp_path, {"study.zip": zipped(gestures())})
    page.goto(f"/projects/{project.pk}/upload/")
    page.locator("#choose-files").set_input_files(tmp_path / "study.zip")
    page.get_by_label("Sampling rate (Hz)").fill("200")
    page.keyboard.press("Enter")
    expect(page.get_by_role("region", name="Outline")).to_contain_text("9.0 s recorded")

    def name(tab, code, text):
        tab.get_by_label(f"Name of {code}").fill(text)
        tab.get_by_label(f"Name of {code}").blur()

    unit = page.get_by_label("Unit of sensor 1.1")
    unit.fill("rad/s")
    with page.expect_response("**/recipe/"):
        unit.blur()
    expect(unit).to_have_attribute("value", "rad/s")
    page.get_by_label("Quantity of sensor 1.1").select_option("temperature")
    expect(unit).to_have_value("")

    page.route("**/recipe/", lambda route: route.abort(), times=1)
    name(page, 7, "palm")
    expect(page.get_by_text("The server cannot be reached")).to_be_visible()
    expect(page.get_by_label("Name of 7")).to_have_value("")
    console_errors.clear()

    other = page.context.new_page()
    other.goto(page.url)
    name(other, 1, "fist")
    expect(other.get_by_role("region", name="Outline")).to_contain_text("fist")
    name(page, 7, "palm")
    expect(page.get_by_text("The layout was changed elsewhere")).to_be_visible()
    expect(page.get_by_label("Name of 1")).to_have_value("fist")

    name(page, 7, "palm")
    expect(page.get_by_role("region", name="Outline")).to_contain_text("palm")
    other.get_by_role("button", name="Confirm and store").click()
    expect(other.get_by_text("The layout was changed elsewhere")).to_be_visible()
    assert not project.trials.exists()

    page.get_by_role("button", name="Discard").click()
    expect(page).not_to_have_url(re.compile("layout"))
