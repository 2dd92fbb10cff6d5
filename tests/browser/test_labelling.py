"""Labelling, and never losing it. The trial has walk 2–8, sit 10–16, walk 18–24, sit 24–29."""

import random
import re
from itertools import pairwise

import pytest
from playwright.sync_api import expect

from annotations.services.activities import ensure_activities, main_tier, tier_named
from annotations.services.revisions import as_new
from tests.browser.timeline_page import TimelinePage
from tests.factories import LABELS, make_trial


@pytest.fixture(autouse=True)
def _hotkeys(transactional_db, project):
    for name, activity in ensure_activities(main_tier(project), ["walk", "sit"]).items():
        activity.hotkey, activity.start_criterion = name[0], f"The {name} begins."
        activity.save()


@pytest.fixture
def studio(page, trial):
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
    studio = TimelinePage(page, make_trial(project, labels=None, seconds=600))
    studio.press("Space")
    page.keyboard.down("w")
    page.wait_for_timeout(400)
    page.keyboard.up("w")
    assert [name for _, _, name in studio.labels()] == ["walk"]

    # Sent with time stamps of their own, so that a busy machine cannot turn the tap into a hold.
    session = page.context.new_cdp_session(page)
    now_s = page.evaluate("Date.now()") / 1000
    for kind in ("keyDown", "keyUp"):
        event = {"type": kind, "key": "s", "code": "KeyS", "timestamp": now_s}
        session.send("Input.dispatchKeyEvent", event)
    page.wait_for_timeout(500)
    assert len(studio.labels()) == 1
    studio.press("Space")

    held, tapped = studio.stored()
    assert held.end_us - held.start_us >= 390_000
    assert (tapped.activity.name, tapped.end_us - tapped.start_us >= 490_000) == ("sit", True)


def test_drawing_over_labels_trims_and_splits_them_in_one_undo_step(studio):
    studio.drag(4, 6)
    studio.press("s")
    assert studio.labels()[:3] == [(2, 4, "walk"), (4, 6, "sit"), (6, 8, "walk")]
    studio.drag(14, 26)
    studio.press("w")
    assert studio.labels()[3:] == [(10, 14, "sit"), (14, 26, "walk"), (26, 29, "sit")]
    studio.press("Control+z", "Control+z")
    assert studio.labels() == list(LABELS)


def test_labels_are_moved_resized_and_share_a_boundary(studio):
    studio.drag(5, 4, "labels")
    studio.drag(16, 17, "labels")
    studio.drag(24, 22, "labels")
    assert studio.labels() == [(1, 7, "walk"), (10, 17, "sit"), (18, 22, "walk"), (22, 29, "sit")]
    studio.drag(22.1, 25, "labels", holding="Alt+Shift")
    assert studio.labels()[2:] == [(18, 22, "walk"), (25, 29, "sit")]


def test_labels_are_split_joined_relabelled_nudged_typed_and_deleted(studio):
    studio.click(5, "labels")
    studio.press("Shift+S", "s")
    assert studio.labels()[:2] == [(2, 5, "walk"), (5, 8, "sit")]
    studio.press("Shift+J")
    assert studio.labels()[1] == (5, 16, "sit")
    studio.type_into("Start", "5.123")
    studio.type_into("Length", "10")
    studio.press("ArrowRight", "Shift+ArrowLeft", "Shift+ArrowLeft")
    assert studio.labels(6)[1] == (5.163, 15.083, "sit")
    studio.type_into("End", "soon")
    expect(studio.page.locator(".timeline-notice")).to_contain_text("“soon” is not a time")

    studio.click(20, "labels")
    studio.click(3, "labels", holding="Control")
    studio.press("Delete")
    assert [name for _, _, name in studio.labels()] == ["sit", "sit"]


def test_edges_snap_to_neighbours_the_playhead_and_changes_unless_alt_is_held(page, project):
    trial = make_trial(project, labels=[(0.5, 1, "sit")], signal=LABELS)
    with page.expect_response(re.compile("change-points")) as answer:
        studio = TimelinePage(page, trial)
    change = min(answer.value.json()["times"], key=lambda time: abs(time - 8))
    studio.type_into("Playhead", "13")
    studio.drag(1.15, change + 0.15, holding=None)
    studio.press("w")
    studio.drag(13.15, 14.5, holding=None)
    studio.press("s")
    studio.drag(20, 24.15)
    studio.press("w")

    _, first, second, third = studio.labels(6)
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
    studio = TimelinePage(page, trial)
    studio.press("/", "s", "i")
    expect(page.locator(".label-row")).to_have_count(2)
    page.locator(".label-row").last.click()
    studio.expect_selected("0:24.000", "0:29.000")

    page.get_by_title("Tier").click()
    page.get_by_role("link", name="posture").click()
    page.wait_for_url(re.compile(f"tier={posture.pk}"))
    studio.wait_until_drawn()
    studio.drag(1, 20)
    page.get_by_role("button", name="<b>upright</b>").click()
    assert studio.labels() == list(LABELS)
    assert trial.tracks.get(tier=posture).labels.count() == 1


def test_a_random_run_of_edits_is_undone_to_the_start_and_redone_to_the_end(studio):
    chance = random.Random(3)

    def moment():
        return chance.uniform(0, 30)

    def edit():
        how = chance.choice(["range", "range", "drag", "key", "key"])
        if how == "range":
            start = moment()
            studio.drag(start, start + chance.uniform(-5, 5), holding=chance.choice(["Alt", None]))
            studio.press(chance.choice(["w", "s", "w", "s", "Shift+I", "Delete"]))
        elif how == "drag":
            label = chance.choice(studio.stored())
            grip = chance.choice(
                [label.start_us, label.end_us, (label.start_us + label.end_us) / 2]
            )
            studio.drag(grip / 1e6, grip / 1e6 + chance.uniform(-2, 2), "labels")
        else:
            studio.click(moment(), "labels")
            studio.press(chance.choice(["Shift+S", "Shift+J", "s", "ArrowLeft", "Shift+M"]))
        studio.press("Escape")

    def state():
        return {as_new(label) for label in studio.stored()}

    states = [state()]
    while len(states) <= 25:
        edit()
        if (now := state()) != states[-1]:
            states.append(now)
            spans = sorted((one.start_us, one.end_us) for one in now if one.kind == "activity")
            assert all(before[1] <= after[0] for before, after in pairwise(spans))

    for expected in reversed(states[:-1]):
        studio.press("Control+z")
        assert state() == expected
    expect(studio.button("Undo")).to_be_disabled()
    studio.press(*["Control+Shift+z"] * 25)
    assert state() == states[-1]


def test_two_tabs_merge_edits_to_different_stretches_and_ask_about_a_conflict(
    studio, console_errors
):
    other = TimelinePage(studio.page.context.new_page(), studio.trial)
    for tab in (studio, other):  # Each learns of the other only by saving, as when both are quick.
        tab.page.route("**/changes/*", lambda route: route.abort())
    studio.drag(8, 9, "labels")
    studio.stored()
    other.drag(16, 17, "labels")
    assert other.labels()[:2] == [(2, 9, "walk"), (10, 17, "sit")]

    def clash(winner, loser, choice):
        loser.press("Escape")
        winner.click(20, "labels")
        loser.click(20, "labels")
        winner.type_into("Start", "19.5")
        winner.stored()
        loser.type_into("Start", "18.5")
        loser.page.unroute("**/changes/*")
        dialog = loser.page.get_by_role("dialog")
        expect(dialog.get_by_role("region", name="Theirs")).to_contain_text("0:19.500")
        expect(dialog.get_by_role("region", name="Yours")).to_contain_text("0:18.500")
        loser.button(choice).click()

    clash(other, studio, "Keep mine")
    assert studio.labels()[2] == (18.5, 24, "walk")

    other.press("Delete")
    other.page.unroute("**/changes/*")
    other.button("Keep theirs").click()
    assert other.labels()[2] == (18.5, 24, "walk")
    other.click(20, "labels")
    other.expect_selected("0:18.500", "0:24.000")
    assert all("409" in error or "ERR_FAILED" in error for error in console_errors)
    console_errors.clear()


def test_edits_made_while_the_server_is_down_survive_the_tab(studio, server, console_errors):
    studio.page.mouse.move(*studio.point(8, "labels"))
    studio.page.mouse.down()
    server.stop()
    try:
        studio.page.mouse.move(*studio.point(9, "labels"))
        studio.page.mouse.up()
        studio.press("Shift+ArrowLeft")
        studio.drag(0, 1)
        studio.press("s")
        expect(studio.page.locator(".save-state")).to_contain_text("Offline: 3 edits waiting")
        context = studio.page.context
        studio.page.close()
    finally:
        server.start()
    assert studio.track.head == 1

    reopened = TimelinePage(context.new_page(), studio.trial)
    assert reopened.labels(0)[:2] == [(0, 1, "sit"), (2, 9, "walk")]
    assert reopened.track.head == 4
    console_errors.clear()


def test_an_edit_whose_answer_was_lost_is_not_made_twice(studio, console_errors):
    def lose_the_answer(route):
        route.fetch()
        route.abort()

    studio.page.route("**/edits/*", lose_the_answer)
    studio.drag(3, 5)
    studio.press("s")
    studio.expect_state("offline")
    studio.page.unroute_all(behavior="wait")
    studio.reload()
    assert studio.labels()[:3] == [(2, 3, "walk"), (3, 5, "sit"), (5, 8, "walk")]
    assert studio.track.head == 2
    console_errors.clear()


def test_the_history_shows_who_changed_what_and_restores(studio, owner):
    studio.click(12, "labels")
    studio.press("Delete")
    studio.drag(0, 30)
    studio.press("w", "Shift+H")
    entry = studio.page.locator(".history > li", has_text="Delete sit")
    expect(entry).to_contain_text(str(owner))
    entry.get_by_role("button").click()
    expect(entry).to_contain_text("−sit0:10.000 – 0:16.000")
    studio.button("Restore to before it").click()
    expect(studio.page.locator(".history")).to_contain_text("Restore revision 1")
    assert studio.labels() == list(LABELS)
    studio.press("Control+z")
    assert studio.labels() == [(0, 30, "walk")]


def test_a_locked_track_says_why_and_takes_no_edit(page, trial):
    trial.tracks.update(state="approved")
    studio = TimelinePage(page, trial)
    studio.drag(5, 9, "labels")
    studio.press("s", "Delete")
    expect(page.locator(".timeline-notice")).to_contain_text("approved and locked")
    studio.expect_state("read-only")
    assert studio.track.head == 1
