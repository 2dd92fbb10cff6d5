"""The gallery by keyboard and mouse."""

import pytest
from playwright.sync_api import expect

from annotations.activities.services import main_tier
from annotations.services.tracks import truth_track
from tests.annotations.timeline.driver import TimelinePage, give_hotkeys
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


def test_label_one_find_the_rest_strike_one_out_accept_reload_and_undo(page, project):
    events = [(2, 4, "walk"), (8, 10, "walk"), (13, 16, "sit"), (20, 22, "walk")]
    trials = [make_trial(project, name, None, signal=events) for name in ("s1/t1", "s1/t2")]
    tracks = [truth_track(trial, main_tier(project)) for trial in trials]
    timeline = TimelinePage(page, trials[0])
    timeline.drag(2, 4)
    timeline.press("w")
    timeline.button("in this trial…").click()
    page.get_by_role("menuitemcheckbox", name="In this subject").click()
    timeline.click(3, "labels")
    timeline.press("*")
    expect(timeline.lane("suggestions")).to_be_visible()
    timeline.press("#")

    # The five other walks come first. The fifth is struck out, with any weaker hit after it.
    save = page.locator("#apply")
    expect(page.locator("#tiles[aria-busy=false] .tile").first).to_be_focused()
    hits = page.locator(".tile").count()
    press(page, *["ArrowRight"] * 4, "Shift+Delete")
    expect(save).to_have_text(f"accept 4, reject {hits - 4}")
    press(page, "Shift+Y")
    expect(page.get_by_text("No hits are left")).to_be_visible()
    walks = [pytest.approx(event[:2], abs=0.3) for event in events if event[2] == "walk"]
    labelled = [row for track in tracks for row in rows(track)]
    assert [row[3] for row in labelled] == ["person", *["model"] * 4]
    assert all(row[:2] in walks and row[2] == "walk" for row in labelled)
    assert [track.done_us(10**9) for track in tracks] == [pytest.approx(4e6, abs=5e4), 0]

    page.reload()
    expect(page.get_by_role("button", name="Undo: Accept 4 and reject")).to_be_enabled()
    press(page, "Control+z")
    tiles_of(page, hits)
    expect(save).to_have_text(f"accept 4, reject {hits - 4}")
    assert [len(rows(track)) for track in tracks] == [1, 0]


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
