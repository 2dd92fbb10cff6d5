"""Never losing work. The trial has walk 2–8, sit 10–16, walk 18–24, sit 24–29."""

import random
from itertools import pairwise

import pytest
from playwright.sync_api import expect

from annotations.tracks.services.edits import as_new
from tests.annotations.timeline.driver import TimelinePage, give_hotkeys
from tests.factories import LABELS, make_trial
from tests.servers import wait_until


@pytest.fixture
def timeline(page, project, trial):
    give_hotkeys(project)
    return TimelinePage(page, trial)


def test_a_random_run_of_edits_is_undone_to_the_start_and_redone_to_the_end(timeline):
    chance = random.Random(3)

    def moment():
        return chance.uniform(0, 30)

    def edit():
        how = chance.choice(["range", "range", "drag", "key", "key"])
        if how == "range":
            start = moment()
            timeline.drag(
                start, start + chance.uniform(-5, 5), holding=chance.choice(["Alt", None])
            )
            timeline.press(chance.choice(["w", "s", "w", "s", "Shift+I", "Delete"]))
        elif how == "drag":
            label = chance.choice(timeline.stored())
            grip = chance.choice(
                [label.start_us, label.end_us, (label.start_us + label.end_us) / 2]
            )
            timeline.drag(grip / 1e6, grip / 1e6 + chance.uniform(-2, 2), "labels")
        else:
            timeline.click(moment(), "labels")
            timeline.press(chance.choice(["Shift+S", "Shift+J", "s", "ArrowLeft", "Shift+M"]))
        timeline.press("Escape")

    def state():
        return {as_new(label) for label in timeline.stored()}

    states = [state()]
    while len(states) <= 25:
        edit()
        if (now := state()) != states[-1]:
            states.append(now)
            spans = sorted((one.start_us, one.end_us) for one in now if one.kind == "activity")
            assert all(before[1] <= after[0] for before, after in pairwise(spans))

    for expected in reversed(states[:-1]):
        timeline.press("Control+z")
        assert state() == expected
    expect(timeline.button("Undo")).to_be_disabled()
    timeline.press(*["Control+Shift+z"] * 25)
    assert state() == states[-1]


def test_two_tabs_merge_edits_to_different_stretches_and_ask_about_a_conflict(
    timeline, console_errors
):
    other = TimelinePage(timeline.page.context.new_page(), timeline.trial)
    for tab in (
        timeline,
        other,
    ):  # Each learns of the other only by saving.
        tab.page.route("**/changes/*", lambda route: route.abort())
    timeline.drag(8, 9, "labels")
    timeline.stored()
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

    clash(other, timeline, "Keep mine")
    assert timeline.labels()[2] == (18.5, 24, "walk")

    other.press("Delete")
    other.page.unroute("**/changes/*")
    other.button("Keep theirs").click()
    assert other.labels()[2] == (18.5, 24, "walk")
    other.click(20, "labels")
    other.expect_selected("0:18.500", "0:24.000")
    assert all("409" in error or "ERR_FAILED" in error for error in console_errors)
    console_errors.clear()


def test_edits_made_while_the_server_is_down_survive_the_tab(timeline, server, console_errors):
    timeline.page.mouse.move(*timeline.point(8, "labels"))
    timeline.page.mouse.down()
    server.stop()
    try:
        timeline.page.mouse.move(*timeline.point(9, "labels"))
        timeline.page.mouse.up()
        timeline.press("Shift+ArrowLeft")
        timeline.drag(0, 1)
        timeline.press("s")
        expect(timeline.page.locator(".save-state")).to_contain_text("Offline: 3 edits waiting")
        context = timeline.page.context
        timeline.page.close()
    finally:
        server.start()
    assert timeline.track.head == 1

    reopened = TimelinePage(context.new_page(), timeline.trial)
    assert reopened.labels(0)[:2] == [(0, 1, "sit"), (2, 9, "walk")]
    assert reopened.track.head == 4
    console_errors.clear()


def test_an_edit_whose_answer_was_lost_is_not_made_twice(timeline, console_errors):
    def lose_the_answer(route):
        route.fetch()
        route.abort()

    timeline.page.route("**/edits/*", lose_the_answer)
    timeline.drag(3, 5)
    timeline.press("s")
    timeline.expect_state("offline")
    timeline.page.unroute_all(behavior="wait")
    timeline.reload()
    assert timeline.labels()[:3] == [(2, 3, "walk"), (3, 5, "sit"), (5, 8, "walk")]
    assert timeline.track.head == 2
    console_errors.clear()


def test_the_history_shows_who_changed_what_and_restores(timeline, owner):
    timeline.click(12, "labels")
    timeline.press("Delete")
    timeline.drag(0, 30)
    timeline.press("w", "Shift+H")
    entry = timeline.page.locator(".history > li", has_text="Delete sit")
    expect(entry).to_contain_text(str(owner))
    entry.get_by_role("button").click()
    expect(entry).to_contain_text("−sit0:10.000 – 0:16.000")
    timeline.button("Restore to before it").click()
    expect(timeline.page.locator(".history")).to_contain_text("Restore revision 1")
    assert timeline.labels() == list(LABELS)
    timeline.press("Control+z")
    assert timeline.labels() == [(0, 30, "walk")]


def test_edits_left_behind_are_sent_from_another_trial_or_pointed_to(timeline, console_errors):
    page, elsewhere = timeline.page, make_trial(timeline.trial.project, "s2/t1")

    def leave_an_edit_behind(seconds):
        page.route("**/edits/*", lambda route: route.abort())
        timeline.click(seconds, "labels")
        timeline.press("Delete")
        timeline.expect_state("offline")
        page.goto("about:blank")
        page.unroute_all()

    leave_an_edit_behind(5)
    TimelinePage(page, elsewhere)
    wait_until(lambda: timeline.track.head == 2, "the edit to arrive")

    TimelinePage(page, timeline.trial)
    leave_an_edit_behind(12)
    timeline.trial.tracks.update(state="approved")
    TimelinePage(page, elsewhere)
    page.get_by_role("link", name="Open that track").click()
    expect(page.get_by_role("dialog")).to_contain_text("approved and locked")
    console_errors.clear()
