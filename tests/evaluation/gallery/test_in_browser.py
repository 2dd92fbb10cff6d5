"""The gallery by keyboard and mouse."""

import pytest
from playwright.sync_api import expect

from annotations.activities.services import main_tier
from annotations.services.tracks import truth_track
from tests.annotations.timeline.driver import give_hotkeys
from tests.evaluation.gallery.test_api import SAT_IN_THE_THIRD, WALKS, label, rows
from tests.factories import make_trial
from tests.filmed_trial import make_filmed_trial


@pytest.fixture(autouse=True)
def _hotkeys(transactional_db, project):
    give_hotkeys(project)


def tiles_of(page, count):
    tiles = page.locator("#tiles[aria-busy=false] .tile")
    expect(tiles).to_have_count(count)
    return tiles


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def test_a_reviewer_mends_the_odd_label_drags_an_edge_and_plays_a_video(page, project, tmp_path):
    track = make_trial(project, "s1/t1", WALKS, signal=SAT_IN_THE_THIRD).tracks.get()
    page.goto(f"/projects/{project.pk}/activities/")
    page.get_by_role("link", name="Gallery of walk").click()
    tiles = tiles_of(page, 6)
    expect(tiles.first).to_contain_text("s1/t1 0:10")
    press(page, "s", "Enter")
    page.wait_for_url("**/timeline/**mark=10*")
    page.go_back()
    expect(tiles.first).to_contain_text("sit")

    page.get_by_label("Order").select_option("subject")
    expect(tiles.first).to_contain_text("s1/t1 0:02")
    plot = tiles.first.locator(".plot").bounding_box()
    page.mouse.move(plot["x"] + 0.75 * plot["width"], plot["y"] + 40)
    page.mouse.down()
    page.mouse.move(plot["x"] + 0.875 * plot["width"], plot["y"] + 40, steps=2)
    page.mouse.up()
    press(page, "ArrowRight", "Delete", "Control+z", "End")
    tiles.last.locator(".cross").click()
    page.get_by_role("button", name="change 2, delete 1").click()
    tiles_of(page, 4)
    mended = [(2, pytest.approx(4.5, abs=0.05), "walk"), *SAT_IN_THE_THIRD[1:5]]
    assert [row[:3] for row in rows(track)] == mended

    filmed = make_filmed_trial(project, tmp_path, seconds=6)
    label(truth_track(filmed, main_tier(project)), (1, 5, "walk"))
    page.reload()
    expect(tiles_of(page, 5).first.locator("img")).to_have_js_property("naturalWidth", 160)
    press(page, "Home", "Space")
    page.wait_for_function("() => document.querySelector('.tile video')?.currentTime > 1")
    expect(page.locator(".tile video")).to_have_count(0)
