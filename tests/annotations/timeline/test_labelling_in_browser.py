"""Making and changing labels. The trial has walk 2–8, sit 10–16, walk 18–24, sit 24–29."""

import re

import pytest
from playwright.sync_api import expect

from annotations.activities.services import ensure_activities, main_tier, tier_named
from tests.annotations.timeline.driver import TimelinePage, give_hotkeys
from tests.factories import LABELS, make_trial
from tests.servers import wait_until


@pytest.fixture(autouse=True)
def _hotkeys(transactional_db, project):
    give_hotkeys(project)


@pytest.fixture
def timeline(page, trial):
    return TimelinePage(page, trial)


@pytest.fixture
def blank(page, project):
    return TimelinePage(page, make_trial(project, labels=None))


def test_labels_are_made_by_dragging_by_in_and_out_points_and_by_name(blank):
    blank.drag(3, -1)
    blank.press("w")
    expect(blank.page.locator(".inspector")).to_contain_text("Starts: The walk begins.")
    blank.type_into("Playhead", "5")
    blank.press("[")
    blank.type_into("Playhead", "0:07,25")
    blank.press("]", "s")
    blank.drag(20, 22)
    blank.press("Enter", "a", "l", "Enter")

    assert blank.labels() == [(0, 3, "walk"), (5, 7.2, "sit"), (20, 22, "walk")]
    assert [label.start_us for label in blank.stored()[:2]] == [0, 5_000_000]


def test_keys_held_or_tapped_during_playback_make_labels(page, project):
    timeline = TimelinePage(page, make_trial(project, labels=None, seconds=600))
    timeline.press("Space")
    page.keyboard.down("w")
    page.wait_for_timeout(400)
    page.keyboard.up("w")
    assert [name for _, _, name in timeline.labels()] == ["walk"]

    # Sent with time stamps of their own, so that a busy machine cannot turn the tap into a hold.
    session = page.context.new_cdp_session(page)
    now_s = page.evaluate("Date.now()") / 1000
    for kind in ("keyDown", "keyUp"):
        event = {"type": kind, "key": "s", "code": "KeyS", "timestamp": now_s}
        session.send("Input.dispatchKeyEvent", event)
    page.wait_for_timeout(500)
    assert len(timeline.labels()) == 1
    timeline.press("Space")

    held, tapped = timeline.stored()
    assert held.end_us - held.start_us >= 390_000
    assert (tapped.activity.name, tapped.end_us - tapped.start_us >= 490_000) == ("sit", True)


def test_drawing_over_labels_trims_and_splits_them_in_one_undo_step(timeline):
    timeline.drag(4, 6)
    timeline.press("s")
    assert timeline.labels()[:3] == [(2, 4, "walk"), (4, 6, "sit"), (6, 8, "walk")]
    timeline.drag(14, 26)
    timeline.press("w")
    assert timeline.labels()[3:] == [(10, 14, "sit"), (14, 26, "walk"), (26, 29, "sit")]
    timeline.press("Control+z", "Control+z")
    assert timeline.labels() == list(LABELS)


def test_labels_are_moved_resized_and_share_a_boundary(timeline):
    timeline.drag(5, 4, "labels")
    timeline.drag(16, 17, "labels")
    timeline.drag(24, 22, "labels")
    assert timeline.labels() == [(1, 7, "walk"), (10, 17, "sit"), (18, 22, "walk"), (22, 29, "sit")]
    timeline.drag(22.1, 25, "labels", holding="Alt+Shift")
    assert timeline.labels()[2:] == [(18, 22, "walk"), (25, 29, "sit")]


def test_labels_are_split_joined_relabelled_nudged_typed_and_deleted(timeline):
    timeline.click(5, "labels")
    timeline.press("Shift+S", "s")
    assert timeline.labels()[:2] == [(2, 5, "walk"), (5, 8, "sit")]
    timeline.press("Shift+J")
    assert timeline.labels()[1] == (5, 16, "sit")
    timeline.type_into("Start", "5.123")
    timeline.type_into("Length", "10")
    timeline.press("ArrowRight", "Shift+ArrowLeft", "Shift+ArrowLeft")
    assert timeline.labels(6)[1] == (5.163, 15.083, "sit")
    timeline.type_into("End", "soon")
    expect(timeline.page.locator(".timeline-notice")).to_contain_text("“soon” is not a time")

    timeline.click(20, "labels")
    timeline.click(3, "labels", holding="Control")
    timeline.press("Delete")
    assert [name for _, _, name in timeline.labels()] == ["sit", "sit"]


def test_edges_snap_to_neighbours_the_playhead_and_changes_unless_alt_is_held(page, project):
    trial = make_trial(project, labels=[(0.5, 1, "sit")], signal=LABELS)
    with page.expect_response(re.compile("change-points")) as answer:
        timeline = TimelinePage(page, trial)
    change = min(answer.value.json()["times"], key=lambda time: abs(time - 8))
    timeline.type_into("Playhead", "13")
    timeline.drag(1.15, change + 0.15, holding=None)
    timeline.press("w")
    timeline.drag(13.15, 14.5, holding=None)
    timeline.press("s")
    timeline.drag(20, 24.15)
    timeline.press("w")

    _, first, second, third = timeline.labels(6)
    assert (first[:2], second[0]) == ((1, change), 13)
    assert third[1] == pytest.approx(24.15, abs=0.04)


def test_ignored_and_done_time_and_the_keys_that_move_about(blank, project):
    later = make_trial(project, "s2/t1")
    blank.reload()
    blank.drag(0, 4)
    blank.press("w")
    blank.drag(10, 12)
    blank.press("s")
    blank.drag(4, 6, holding=None)
    blank.press("Shift+I")
    assert blank.labels()[1] == (4, 6, "ignored")

    lane = blank.pixels("labels")
    null, not_done = (lane[:20, int(lane.shape[1] * seconds / 30)] for seconds in (8, 25))
    assert (null == 255).all()
    assert (not_done < 250).any()
    blank.press("Shift+F")
    assert blank.stored()
    assert blank.track.finished
    assert (blank.pixels("labels")[:20, -100] == 255).all()

    blank.press("Home", "ArrowDown", "Shift+U", "w")
    assert blank.labels()[2] == (6, 10, "walk")
    blank.press("?")
    expect(blank.page.get_by_role("dialog")).to_contain_text("Next unlabelled stretch")
    blank.press("Escape", "Shift+N")
    blank.page.wait_for_url(f"**/trials/{later.pk}/timeline/**")


def test_the_table_finds_labels_and_each_tier_has_its_own(page, project, trial):
    posture = tier_named(project, "posture", create=True)
    ensure_activities(posture, ["<b>upright</b>"])
    timeline = TimelinePage(page, trial)
    timeline.press("/", "s", "i")
    expect(page.locator(".label-row")).to_have_count(2)
    page.locator(".label-row").last.click()
    timeline.expect_selected("0:24.000", "0:29.000")

    page.get_by_title("Tier").click()
    page.get_by_role("link", name="posture").click()
    page.wait_for_url(re.compile(f"tier={posture.pk}"))
    timeline.wait_until_drawn()
    other_tier = f"tier/{main_tier(project).pk}"
    wait_until(lambda: (timeline.pixels(other_tier) < 200).any(), "the other tier's labels")
    timeline.click(12, other_tier)
    page.get_by_role("button", name="<b>upright</b>").click()
    assert timeline.labels() == list(LABELS)
    upright = trial.tracks.get(tier=posture).labels.get()
    assert (upright.start_us, upright.end_us) == (10_000_000, 16_000_000)
    timeline.press("Shift+Q")
    page.wait_for_url(re.compile(f"tier={main_tier(project).pk}&"))


def test_a_locked_track_says_why_and_takes_no_edit(page, trial):
    trial.tracks.update(state="approved")
    timeline = TimelinePage(page, trial)
    timeline.drag(5, 9, "labels")
    timeline.press("s", "Delete")
    expect(page.locator(".timeline-notice")).to_contain_text("approved and locked")
    timeline.expect_state("read-only")
    assert timeline.track.head == 1


def test_a_key_pressed_before_the_drag_ends_still_labels_it(blank):
    mouse = blank.page.mouse
    mouse.move(*blank.point(12))
    mouse.down()
    mouse.move(*blank.point(14), steps=2)
    blank.press("s")
    mouse.up()
    assert blank.labels(0) == [(12, 14, "sit")]


def test_a_name_that_is_new_becomes_an_activity_with_a_key(blank):
    blank.drag(1, 3)
    blank.press("Enter", *"run", "Enter")
    key = blank.page.locator(".activity", has_text="run").locator("kbd").inner_text()
    blank.drag(5, 7)
    blank.press(key)
    assert blank.labels() == [(1, 3, "run"), (5, 7, "run")]
