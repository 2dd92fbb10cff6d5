"""From a result to a kept model, a new subject, and what that subject did."""

import re

import numpy as np
from playwright.sync_api import expect

from annotations.activities.services import main_tier
from annotations.trials.models import Trial
from annotations.trials.services.loading import open_recording
from evaluation.experiments.services.lifecycle import start_experiment
from evaluation.recognition.running.design import Design
from harweb.jobs.local import run_locally
from harweb.projects.services import create_project
from tests.annotations.timeline.driver import TimelinePage, give_hotkeys
from tests.factories import make_trial
from tests.made_files import zipped

SLOW_MS = 180_000


def wrist_csv(owner):
    """The samples of a subject who does what the others did."""
    [stream] = open_recording(make_trial(create_project("Spare", owner), "s3/t1")).streams
    table = np.column_stack([np.arange(len(stream.samples)) / 50, stream.samples.values])
    rows = (",".join(f"{cell:.4f}" for cell in row) for row in table)
    return "\n".join(["time,acc_x (g),acc_y (g),acc_z (g)", *rows])


def test_a_kept_model_meets_a_new_subject(page, project, owner, tmp_path):
    for name in ("s1/t1", "s2/t1"):
        make_trial(project, name)
    give_hotkeys(project)
    design = Design("windows", parameters={"classifier": "lda"})
    experiment = start_experiment(main_tier(project), design, local=True)
    run_locally(experiment.job, processes=0)
    (tmp_path / "new.zip").write_bytes(zipped({"s3/t1/wrist_acc.csv": wrist_csv(owner)}))

    page.goto(experiment.results.get().get_absolute_url())
    page.get_by_role("link", name="Keep as a model").click()
    page.get_by_label(re.compile("^Name")).fill("kitchen")
    page.get_by_role("button", name="Train and keep").click()
    page.get_by_role("button", name="Predict new trials with it").click(timeout=SLOW_MS)
    expect(page.get_by_text("current model", exact=True)).to_be_visible()

    page.get_by_role("link", name="Upload", exact=True).click()
    page.wait_for_load_state()
    page.locator("#choose-files").set_input_files(tmp_path / "new.zip")
    page.get_by_role("button", name="Store 1 file").click()
    expect(page.get_by_text("Stored: 1 file in 1 trial")).to_be_visible()
    page.goto(project.get_absolute_url())
    strip = page.get_by_role("link", name="The prediction of s3/t1")
    expect(strip.locator("rect")).to_have_count(4, timeout=SLOW_MS)

    timeline = TimelinePage(page, Trial.objects.get(project=project, subject__name="s3"))
    expect(timeline.lane("suggestions")).to_contain_text("model-labelled")
    expect(page.get_by_role("link", name="Predicted by kitchen v1")).to_be_visible()
    timeline.button("All…").click()
    page.get_by_role("menu").get_by_text("Accept all", exact=True).click()
    timeline.drag(16.5, 29)
    timeline.press("w", "Shift+F")
    assert (16.5, 29, "walk") in timeline.labels()

    page.get_by_role("link", name="Predicted by kitchen v1").click()
    page.get_by_role("link", name="All its scores").click()
    expect(page.get_by_role("row", name="What validation promised")).to_be_visible()
    later = page.get_by_role("row", name="Later subjects")
    accuracy, _, accepted = map(float, re.findall(r"([\d.]+)%", later.inner_text()))
    assert 60 < accuracy < 85  # The correction overrules it for a quarter of the time.
    assert 40 < accepted < 65
    later.get_by_role("button", name="Explore").click()
    expect(page.get_by_role("table", name=re.compile("^Segment Error Table"))).to_be_visible()

    page.goto(f"/projects/{project.pk}/summary/?trials=s3")
    expect(page.get_by_role("row", name="walk")).to_contain_text("12.5 s")
    diary = page.locator("#diary .figure[data-drawn]")
    box = diary.locator(".nsewdrag").bounding_box()
    page.mouse.click(box["x"] + 0.8 * box["width"], box["y"] + box["height"] / 2)
    timeline.wait_until_drawn()
    assert f"/trials/{timeline.trial.pk}/" in page.url
    assert "mark=16." in page.url
