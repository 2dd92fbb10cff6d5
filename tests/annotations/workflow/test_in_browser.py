import re

from playwright.sync_api import expect

from annotations.activities.services import ensure_activities, main_tier
from annotations.trials.services.loading import load_track
from tests.annotations.timeline.driver import TimelinePage
from tests.factories import LABELS, make_trial
from tests.reviewed import labelled_by


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def link(page, name):
    return page.get_by_role("link", name=name, exact=True)


def invite_and_join(page, open_as, project, name):
    page.goto(f"/projects/{project.pk}/team/")
    button(page, "Make a link").click()
    expect(page.locator("#invitation-link")).to_contain_text("key=")
    newcomer = open_as()
    newcomer.goto(page.locator("#invitation-link").inner_text())
    newcomer.get_by_label("Choose a user name").fill(name)
    newcomer.get_by_label("Choose a password").fill("a long demo phrase")
    button(newcomer, "Make an account and join").click()
    expect(newcomer.get_by_role("heading", name="Trials")).to_be_visible()
    return newcomer


def label_and_submit(page, trial, rows):
    page.goto("/my-work/")
    link(page, "Label").click()
    timeline = TimelinePage(page, trial, page.url.partition("?")[2])
    expect(page.get_by_text("Blind", exact=True)).to_be_visible()
    expect(button(page, "Compare tracks")).to_have_count(0)
    for start, end, name in rows:
        timeline.drag(start, end)
        timeline.press({"walk": "1", "sit": "2"}[name], "Escape")
    button(page, "Submit").click()
    expect(page.get_by_text("Submitted", exact=True)).to_be_visible()


def review(page, name):
    page.goto("/my-work/")
    page.get_by_role("row", name=name).get_by_role("link", name="Review").click()


def test_three_people_go_from_invitation_to_sign_off(page, open_as, project):
    make_trial(project, "s1/t1")
    trial = make_trial(project, "s2/t1", labels=None)
    first = invite_and_join(page, open_as, project, "demo-first")
    second = invite_and_join(page, open_as, project, "demo-second")

    link(page, "Board").click()
    expect(page.locator(".time-bar")).to_have_count(2)
    for name in ("s2/t1", "demo-first", "demo-second", "Blind"):
        page.get_by_role("checkbox", name=name).check()
    button(page, "Assign").click()
    expect(page.get_by_text("Assigned", exact=True)).to_be_visible()

    label_and_submit(first, trial, LABELS[:3])
    label_and_submit(second, trial, [(2, 9, "walk"), (10, 16, "sit")])

    link(page, "Agreement").click()
    pair = page.get_by_role("row", name="demo-first and demo-second")
    expect(pair).to_contain_text(re.compile(r"3\.\d%\s+(19|20)\.\d%"))
    link(page, "Adjudicate").click()
    expect(page.get_by_text("2 · demo-second")).to_be_attached()

    review(page, "demo-first")
    button(page, "Send back").click()
    page.get_by_label("What should change").fill("The last sitting is missing")
    button(page.get_by_role("dialog"), "Send back").click()
    expect(page.get_by_text("Sent back", exact=True)).to_be_visible()
    first.goto("/inbox/")
    expect(first.get_by_text("The last sitting is missing")).to_be_visible()
    label_and_submit(first, trial, LABELS[3:])

    review(page, "demo-first")
    button(page, "Approve as ground truth").click()
    expect(page.get_by_text("Approved", exact=True)).to_be_visible()
    assert len(load_track(trial.tracks.get(is_truth=True))) == len(LABELS)

    link(page, "Trials").click()
    link(page, "Run a recogniser").click()
    button(page, "Run").click()
    link(page, "Open the result").click(timeout=180_000)

    page.locator('[data-section="set"] a[data-pick]').first.click()
    page.get_by_text("Comments on this list").click()
    cell = page.get_by_role("complementary", name="Moments")
    cell.get_by_role("textbox").fill("Is this right, @demo-f")
    button(cell, "@demo-first").click()
    button(cell, "Comment").click()
    expect(page.locator("#discussion .mention")).to_have_text("@demo-first")
    first.goto("/inbox/")
    first.get_by_role("link", name="mentioned you").click()
    expect(first.get_by_role("complementary").get_by_text("Is this right")).to_be_visible()

    button(page, "Review").click()
    button(page, "Sign off").click()
    expect(page.get_by_text("Signed off by demo-owner")).to_be_visible()
    assert project.members.count() == 3


def test_adjudication_takes_the_majority_or_one_side_with_a_key(
    page, project, annotator, reviewer, console_errors
):
    trial = make_trial(project, labels=None)
    ensure_activities(main_tier(project), ["walk", "sit"])
    labelled_by(reviewer, trial, [(2, 8, "walk"), (20, 25, "sit")])
    labelled_by(annotator, trial, [(2, 10, "walk"), (12, 16, "sit"), (20, 25, "sit")])
    timeline = TimelinePage(page, trial, "adjudicate=1")
    button(page, "Fill from majority").click()
    assert timeline.labels() == [(2, 8, "walk"), (20, 25, "sit")]

    expect(page.get_by_text("2 open disagreements")).to_be_visible()
    timeline.press("Shift+G", "Shift+V")
    expect(page.get_by_text("The tracks are tied here")).to_be_visible()
    timeline.press("Shift+Digit2", "Shift+Digit1")
    assert timeline.labels() == [(2, 10, "walk"), (20, 25, "sit")]
    expect(page.get_by_text("0 open disagreements")).to_be_visible()

    with page.expect_response("**/settled/"):
        timeline.press("Control+z")
    expect(page.get_by_text("1 open disagreement")).to_be_visible()
    button(page, "Approve and lock").click()
    expect(page.get_by_role("dialog")).to_contain_text("12.00–16.00 s")
    button(page, "Approve it as ignored").click()
    expect(page.get_by_text("Approved", exact=True)).to_be_visible()
    truth = trial.tracks.get(is_truth=True)
    assert truth.labels.get(kind="ignored").start_us == 12_000_000
    assert truth.finished
    assert "409" in console_errors.pop()  # the question
