"""The main job, as a new user does it: from an empty server to a Segment Error Table."""

import re

import numpy as np
from django.conf import global_settings
from playwright.sync_api import expect

from annotations.trials.models import Trial
from harweb.accounts.services import create_user
from tests.annotations.timeline.driver import TimelinePage
from tests.made_files import zipped

PASSWORD = "a demo password 123"
WALKS = ((4, 12), (18, 27))


def wrist_csv(seed):
    times = np.arange(0, 30, 0.02)
    values = np.random.default_rng(seed).normal([0, 0, 1], 0.02, (len(times), 3))
    for start, end in WALKS:
        during = (times >= start) & (times < end)
        values[during, 0] += 0.5 * np.sin(2 * np.pi * 2 * times[during])
    rows = (",".join(f"{cell:.3f}" for cell in row) for row in np.column_stack([times, values]))
    return "\n".join(["time,acc_x (g),acc_y (g),acc_z (g)", *rows])


def test_a_new_user_uploads_labels_runs_and_reads_the_set(open_as, settings, tmp_path):
    settings.PASSWORD_HASHERS = global_settings.PASSWORD_HASHERS  # those that the server knows
    create_user("demo-researcher", PASSWORD)
    study = {f"s{number}/t1/wrist_acc.csv": wrist_csv(number) for number in (1, 2)}
    study["s1/t1/labels.csv"] = "start,end,label\n" + "".join(f"{a},{b},walk\n" for a, b in WALKS)
    (tmp_path / "study.zip").write_bytes(zipped(study))
    page = open_as()
    next_step = page.locator("[aria-current=step] a")

    page.goto("/")
    page.get_by_label("User name").fill("demo-researcher")
    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")
    page.get_by_role("button", name="New project").first.click()
    page.get_by_role("dialog").get_by_label("Name").fill("Walking")
    page.keyboard.press("Enter")
    expect(next_step).to_have_text("Upload")
    project_url = page.url

    next_step.click()
    page.wait_for_load_state()
    page.locator("#choose-files").set_input_files(tmp_path / "study.zip")
    page.get_by_role("button", name="Store 3 files").click()
    expect(page.get_by_text("Stored: 3 files in 2 trials")).to_be_visible()

    page.goto(project_url)
    expect(next_step).to_have_text("Label s2/t1")
    timeline = TimelinePage(page, Trial.objects.get(subject__name="s2"))
    # Only the second walk is labelled, so the recogniser should be seen to insert the first.
    timeline.drag(*WALKS[1])
    timeline.press(timeline.trial.project.tiers.get().activities.get().hotkey)
    assert timeline.labels(digits=0) == [(*WALKS[1], "walk")]

    page.goto(project_url)
    next_step.click()
    page.get_by_role("radio", name=re.compile("^fixed")).check()
    page.get_by_label("Train on", exact=True).fill("s1")
    page.keyboard.press("Enter")
    expect(page.locator("#outlook")).to_contain_text("1 fold will predict 1 of 2 trials")
    page.get_by_role("button", name="Run", exact=True).click()
    page.get_by_role("link", name="Open the result").click(timeout=180_000)

    table = page.get_by_role("table", name=re.compile("^Segment Error Table"))
    inserted = table.get_by_role("row", name=re.compile("insertion")).get_by_role("cell").last
    expect(inserted).to_contain_text(" s")
    seconds = float(re.search(r"([\d.]+) s", inserted.inner_text())[1])
    assert abs(seconds - 8) < 1.5
    expect(page.locator(".figure[data-drawn]").first).to_be_visible()
