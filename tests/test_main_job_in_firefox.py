"""The main job of test_main_job_in_browser.py, in Firefox."""

import re

import pytest
from django.conf import global_settings

from annotations.trials.models import Trial
from harweb.accounts.services import create_user
from tests.annotations.timeline.driver import MOTION
from tests.firefox import ALT, ENTER, launched
from tests.made_files import zipped
from tests.servers import wait_until
from tests.test_main_job_in_browser import PASSWORD, WALKS, wrist_csv

pytestmark = [pytest.mark.slow, pytest.mark.browser]

NEXT_STEP = "//*[@aria-current='step']//a"


def field(label, within=""):
    labels = f"{within}//label[starts-with(normalize-space(), '{label}')]"
    return f"{labels}//input | //input[@id = {labels}/@for]"


def button(name):
    return f"//button[normalize-space() = '{name}']"


@pytest.fixture
def firefox(server, transactional_db, tmp_path):
    with launched(tmp_path / "profile") as browser:
        yield browser


def test_a_new_user_uploads_labels_runs_and_reads_the_set(firefox, server, settings, tmp_path):
    settings.PASSWORD_HASHERS = global_settings.PASSWORD_HASHERS  # those that the server knows
    create_user("demo-researcher", PASSWORD)
    study = {f"s{number}/t1/wrist_acc.csv": wrist_csv(number) for number in (1, 2)}
    study["s1/t1/labels.csv"] = "start,end,label\n" + "".join(f"{a},{b},walk\n" for a, b in WALKS)
    (tmp_path / "study.zip").write_bytes(zipped(study))

    firefox.go_to(server.url)
    firefox.type(field("User name"), "demo-researcher")
    firefox.type(field("Password"), PASSWORD + ENTER)
    firefox.click(button("New project"))
    firefox.type(field("Name", within="//dialog[@open]"), "Walking" + ENTER)
    firefox.click(NEXT_STEP)
    firefox.type("//*[@id='choose-files']", str(tmp_path / "study.zip"))
    firefox.click(button("Store 3 files"))
    firefox.text("//*[contains(., 'Stored: 3 files in 2 trials')]")

    trial = Trial.objects.get(subject__name="s2")
    project_url = server.url + trial.project.get_absolute_url()
    firefox.go_to(f"{server.url}/trials/{trial.pk}/timeline/")
    drawn = "//*[@id='timeline'][@data-ready][@aria-busy='false']"
    lane = firefox.box(f"{drawn}//*[@data-lane='{MOTION}']//canvas")
    y = lane["y"] + 0.35 * lane["height"]
    firefox.drag(*((lane["x"] + lane["width"] * at / 30, y) for at in WALKS[1]), holding=ALT)
    firefox.press(trial.project.tiers.get().activities.get().hotkey)
    track = wait_until(trial.tracks.filter(head__gt=0).first, "the label to be saved")
    [label] = track.labels.all()
    assert (round(label.start_us / 1e6), round(label.end_us / 1e6)) == WALKS[1]

    firefox.go_to(project_url)
    firefox.click(NEXT_STEP)
    firefox.click("//input[@type='radio'][@value='fixed']")
    firefox.clear(field("Train on"))
    firefox.type(field("Train on"), "s1" + ENTER)
    firefox.text("//*[@id='outlook'][contains(., '1 fold will predict 1 of 2 trials')]")
    firefox.click(button("Run"))
    firefox.click("//a[normalize-space() = 'Open the result']")

    table = "//table[starts-with(normalize-space(caption), 'Segment Error Table')]"
    inserted = firefox.text(f"({table}//tr[contains(th, 'insertion')]/td)[last()]")
    # Only the second walk is labelled, so the recogniser should be seen to insert the first.
    assert abs(float(re.search(r"([\d.]+) s", inserted)[1]) - 8) < 1.5
    firefox.click("//*[contains(concat(' ', @class, ' '), ' figure ')]")
    firefox.box("//*[@data-drawn]//*[local-name() = 'svg']")
    assert firefox.errors_from(server.url) == []
