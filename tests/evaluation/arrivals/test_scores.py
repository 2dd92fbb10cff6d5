import io
import json

import pytest
from django.core.management import call_command

from annotations.activities.services import main_tier
from annotations.tracks.models import Label, Origin
from annotations.tracks.services.edits import Edit
from annotations.tracks.services.revisions import apply_edit
from evaluation.arrivals.services.predicting import set_current_model
from evaluation.recognition.running.design import Design
from evaluation.results.models import Result
from evaluation.saved_models.models import SavedModel
from evaluation.saved_models.services.training import train_model
from tests.evaluation.arrivals.examples import arrive
from tests.factories import LABELS, client_of, make_trial, new_labels, run_jobs
from tests.reviewed import labelled_by


def scores_of(client, model):
    return client.get(f"/api/v1/models/{model.pk}/unseen/").json()


def test_later_subjects_are_scored_apart_from_known_ones(project, model, as_owner):
    later, known = arrive(project, "s3/t1", LABELS), arrive(project, "s1/t2", LABELS)
    arrive(project, "s4/t1")
    missed = make_trial(project, "s5/t1")
    Label.objects.filter(track__trial=later, start_us=2_000_000).update(origin=Origin.MODEL)

    found = scores_of(as_owner, model)

    assert [(each["key"], each["trials"]) for each in found["scores"]] == [
        ("later-subjects", [later.pk]),
        ("known-subjects", [known.pk]),
    ]
    assert found["scores"][0]["accuracy"] > 0.8
    assert [each["accepted_share"] for each in found["scores"]] == [pytest.approx(6 / 23), 0]
    assert found["unpredicted"] == [missed.pk]
    as_owner.post(f"/api/v1/models/{model.pk}/unseen/")
    run_jobs()
    assert scores_of(as_owner, model)["scores"][0]["trials"] == [later.pk, missed.pk]


def test_the_explorer_shows_the_same_score_and_takes_in_later_trials(project, model, as_owner):
    url = f"/api/v1/models/{model.pk}/unseen/result/"
    assert as_owner.post(url).status_code == 409
    arrive(project, "s3/t1", LABELS)

    first = as_owner.post(url).json()

    assert first["accuracy"] == scores_of(as_owner, model)["scores"][0]["accuracy"]
    assert as_owner.post(url).json()["id"] == first["id"]
    for page in (first["url"], f"/experiments/{first['experiment']}/"):
        assert "kitchen v1 on later subjects" in as_owner.get(page).text
    arrive(project, "s4/t1", LABELS)
    assert as_owner.post(url).json()["duration"] == 2 * first["duration"]


def test_a_model_of_merged_classes_is_scored_and_rescored_in_them(project, owner, as_owner):
    for name in ("s1/t1", "s2/t1"):
        make_trial(project, name)
    tier = main_tier(project)
    saved = train_model(tier, "busy", Design("windows", merge={"busy": ["walk", "sit"]}), owner)
    run_jobs()
    saved.refresh_from_db()
    set_current_model(project, saved, owner)
    trial = arrive(project, "s3/t1", LABELS)
    first = as_owner.post(f"/api/v1/models/{saved.pk}/unseen/result/").json()

    apply_edit(trial.tracks.get(), Edit(new_labels(tier, [(0, 0.1, "sit")])), owner)
    again = as_owner.post(f"/api/v1/results/{first['id']}/rescore/").json()

    assert again["id"] != first["id"]
    assert list(Result.objects.get(pk=again["id"]).activities) == ["busy"]
    assert again["accuracy"] == pytest.approx(first["accuracy"], abs=0.01)


def test_a_blind_labeller_gets_no_score_of_their_trial(project, model, annotator):
    labelled_by(annotator, arrive(project, "s3/t1", LABELS), LABELS[:1], blind=True)
    client = client_of(annotator)

    assert scores_of(client, model)["scores"] == []
    assert client.post(f"/api/v1/models/{model.pk}/unseen/result/").status_code == 403


def test_a_new_version_is_compared_on_the_trials_that_neither_saw(project, model, as_owner):
    arrive(project, "s3/t1", LABELS)
    held_out = make_trial(project, "s4/t1")

    started = as_owner.post(f"/api/v1/models/{model.pk}/versions/").json()
    run_jobs()

    new = SavedModel.objects.get(pk=started["id"])
    assert (str(new), new.card.subjects) == ("kitchen v2", ["s1", "s2", "s3"])
    assert [each["trials"] for each in scores_of(as_owner, new)["versions"]] == [[held_out.pk]] * 2
    assert "Beside kitchen v1, on trials that neither saw" in as_owner.get(started["url"]).text
    compared = as_owner.post(f"/api/v1/models/{new.pk}/comparison/").json()
    assert "kitchen v2 on trials that kitchen v1 never saw" in as_owner.get(compared["url"]).text


def test_summarise_predicts_what_it_needs_and_leaves_timelines_alone(project, model):
    trial, printed = make_trial(project, "s3/t1", None), io.StringIO()

    call_command(
        "summarise", project=project.name, model="kitchen", by="subject", json=True, stdout=printed
    )

    rows = {r["activity"]: r for r in json.loads(printed.getvalue()) if r["subject"] == "s3"}
    assert (rows["walk"]["seconds"], rows["walk"]["bouts"]) == (pytest.approx(12, abs=2.5), 2)
    assert rows["walk"]["confidence"] > 0.5
    assert not trial.tracks.exists()
