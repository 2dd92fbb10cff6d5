"""The form, a sweep's page, and applying an experiment."""

import re

import pytest
from playwright.sync_api import expect

from annotations.activities.services import main_tier
from evaluation.experiments.services.lifecycle import start_experiment
from evaluation.experiments.services.snapshots import design_of
from evaluation.recognition.running.design import Design
from harweb.jobs.local import run_locally
from tests.factories import LABELS, make_trial

A_RUN_MS = 180_000


@pytest.fixture
def trials(transactional_db, project):
    twice = [(a + late, b + late, name) for late in (0, 30) for a, b, name in LABELS]
    return [make_trial(project, name, twice, 60) for name in ("s1/t1", "s2/t1", "s3/t1")]


def test_a_sweep_is_set_up_explored_and_run_again_with_changes(page, project, trials):
    outlook = page.locator("#outlook")
    page.goto(f"/projects/{project.pk}/experiments/new/")
    page.get_by_role("radio", name="two-mic ").check()
    expect(outlook).to_contain_text("microphone")
    page.get_by_role("radio", name="Window statistics").check()
    page.get_by_text("Parameters and sweeps").click()
    page.get_by_role("combobox", name="classifier", exact=True).select_option("lda")
    page.get_by_role("button", name="Sweep window_s").click()
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.type("1, 8,")
    page.get_by_label("Choose in the training folds").check()
    page.get_by_text("Trials and classes").click()
    page.get_by_label("Leave out").fill("s3")
    page.get_by_label("Merge sit into").fill("resting")
    expect(outlook).to_have_text("2 folds will predict 2 of 2 trials, at each of 2 points.")
    page.get_by_role("button", name="Run", exact=True).click()

    best = page.get_by_role("row", name="best on test data")
    expect(best).to_contain_text("window_s=1", timeout=A_RUN_MS)
    expect(page.get_by_role("table", name="Chosen points")).to_contain_text("window_s=1")
    sweep = project.experiments.get()
    assert (sweep.sweep, sweep.choices["merge"]) == ({"window_s": [1, 8]}, {"resting": ["sit"]})
    page.locator(".curves .figure[data-drawn]").first.locator(".point").last.click(force=True)
    expect(page.get_by_role("heading", level=1)).to_contain_text("window_s=8")

    page.go_back()
    page.get_by_role("link", name="Run again with changes").click()
    expect(outlook).to_contain_text("at each of 2 points")
    page.get_by_role("button", name="Remove s3").click()
    page.get_by_role("button", name="Run", exact=True).click()
    expect(page.get_by_text("3 trials in 3 folds")).to_be_visible()
    before, after = (vars(design_of(each)) for each in (sweep, project.experiments.first()))
    assert after == before | {"without": []}
    expect(best).to_be_visible(timeout=A_RUN_MS)


def test_one_click_applies_an_experiment_to_a_new_trial(page, project, trials):
    design = Design("windows", {"classifier": "lda"})
    experiment = start_experiment(main_tier(project), design, name="Quick model", local=True)
    run_locally(experiment.job, processes=0)
    new = make_trial(project, "s4/new", labels=None)

    page.goto(f"/trials/{new.pk}/")
    page.get_by_text("Apply an experiment").click()
    page.get_by_role("button", name="Quick model").click()
    page.get_by_role("link", name="See the prediction").click(timeout=A_RUN_MS)

    expect(page).to_have_url(re.compile(rf"/trials/{new.pk}/.*result=\d+"))
    expect(page.locator(".lane", has_text="Prediction").first).to_be_visible()
