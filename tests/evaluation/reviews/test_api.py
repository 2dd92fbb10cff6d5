from importlib import import_module

import pytest
from django.apps import apps
from django.urls import reverse

from evaluation.experiments.models import Experiment
from evaluation.results.services.rescoring import rescore
from evaluation.reviews.services import sign_off, standing_sign_offs
from tests.factories import LABELS, client_of, make_trial
from tests.reviewed import result_of


@pytest.fixture
def result(trial, annotator):
    return result_of(trial, LABELS[:2], author=annotator)


def judge(client, result, start, end, verdict):
    body = {"trial": result.trials.get().trial_id, "start": start, "end": end, "verdict": verdict}
    tally = client.post(f"/api/v1/results/{result.pk}/verdicts/", body).json()["tally"]
    return {each["verdict"]: (each["count"], each["seconds"]) for each in tally if each["count"]}


def test_verdicts_are_tallied_changed_and_taken_back(result, as_owner):
    judge(as_owner, result, 18, 24, "label_wrong")
    assert judge(as_owner, result, 24, 29, "label_wrong") == {"label_wrong": (2, 11)}
    judge(as_owner, result, 24, 29, "unclear")
    assert judge(as_owner, result, 18, 24, None) == {"unclear": (1, 5)}


def test_each_person_keeps_their_own_verdict(result, as_owner, annotator, reviewer):
    judge(as_owner, result, 18, 24, "label_wrong")
    colleague = client_of(annotator)
    assert judge(colleague, result, 18, 24, "label_wrong") == {"label_wrong": (1, 6)}
    assert judge(colleague, result, 18, 24, None) == {"label_wrong": (1, 6)}
    both = judge(client_of(reviewer), result, 18, 24, "unclear")
    assert both == {"label_wrong": (1, 6), "unclear": (1, 6)}


def rescored(result, trial, owner):
    edit = {"edit_id": "one", "base": 1, "finished": False}
    client_of(owner).post(f"/api/v1/tracks/{trial.tracks.get().pk}/edits/", edit)
    return rescore(result, owner)


def test_a_rescored_result_does_not_inherit_the_sign_off(project, trial, result, owner, as_owner):
    signed = sign_off(result.experiment, owner, "signed_off")
    assert standing_sign_offs(project) == {result.experiment_id: signed}
    page = as_owner.get(rescored(result, trial, owner).get_absolute_url()).text
    assert "Signed off" not in page
    assert "an earlier scoring" in page
    assert "Signed off by demo-owner" in as_owner.get(result.get_absolute_url()).text
    assert standing_sign_offs(project) == {}


def test_a_sign_off_from_an_old_tab_is_on_the_result_that_it_showed(trial, result, owner, as_owner):
    again = rescored(result, trial, owner)
    url = f"/api/v1/experiments/{result.experiment_id}/sign-offs/"
    as_owner.post(url, {"decision": "signed_off", "result": result.pk})
    assert (result.sign_offs.count(), again.sign_offs.count()) == (1, 0)
    assert as_owner.post(url, {"decision": "signed_off"}).json()["result"] == again.pk


def test_an_upgrade_finds_the_result_that_each_sign_off_was_on(trial, result, owner):
    first = sign_off(result.experiment, owner, "signed_off")
    again = rescored(result, trial, owner)
    second = sign_off(result.experiment, owner, "signed_off")
    result.experiment.sign_offs.update(result=None)
    migration = import_module("evaluation.migrations.0003_find_the_signed_results")
    migration.find_the_signed_results(apps, None)
    assert (result.sign_offs.get(), again.sign_offs.get()) == (first, second)


def test_verdicts_outlive_rescoring(trial, result, owner, as_owner):
    judge(as_owner, result, 18, 24, "model_wrong")
    again = rescored(result, trial, owner)
    assert again != result
    assert len(as_owner.get(f"/api/v1/results/{again.pk}/verdicts/").json()["verdicts"]) == 1


def test_the_newest_decision_stands_and_the_author_is_told(result, reviewer, annotator):
    client, url = client_of(reviewer), f"/api/v1/experiments/{result.experiment_id}/sign-offs/"
    assert client.post(url, {"decision": "changes_requested"}).status_code == 400
    client.post(url, {"decision": "changes_requested", "note": "Use five folds"})
    client.post(url, {"decision": "signed_off"})
    assert "Signed off by demo-reviewer" in client.get(result.get_absolute_url()).text
    assert annotator.notifications.count() == 2


def test_other_results_are_compared_with_the_pinned_baseline(project, trial, result, as_owner):
    as_owner.post(f"/api/v1/projects/{project.pk}/baseline/", {"result": result.pk})
    better = result_of(trial, LABELS[:3], name="Better")
    page = as_owner.get(better.get_absolute_url()).text
    assert '<span class="badge ok">+20.0 pt</span>' in page
    assert '<span class="badge ok">−20.0 pt</span>' in page
    assert "other trials or labels" not in page
    elsewhere = result_of(make_trial(project, "s9/t1"), LABELS[:3], name="Elsewhere")
    assert "other trials or labels" in as_owner.get(elsewhere.get_absolute_url()).text


def test_an_experiment_erased_from_the_bin_leaves_only_a_line_in_the_log(project, result, as_owner):
    item = {"kind": "experiment", "id": result.experiment_id}
    as_owner.post(f"/api/v1/projects/{project.pk}/bin/", item)
    as_owner.post(f"/api/v1/projects/{project.pk}/bin/erase/", item)
    assert not Experiment.with_binned.exists()
    log = as_owner.get(reverse("log", args=[project.pk])).text
    assert "erased Demo recogniser from the bin" in log


def test_a_binned_experiment_hides_its_result_until_restored(project, result, as_owner):
    item = {"kind": "experiment", "id": result.experiment_id}
    as_owner.post(f"/api/v1/projects/{project.pk}/bin/", item)
    assert as_owner.get(result.get_absolute_url()).status_code == 404
    as_owner.post(f"/api/v1/projects/{project.pk}/bin/restore/", item)
    assert as_owner.get(result.get_absolute_url()).status_code == 200
