import io

import numpy as np
import pytest
from django.core.management import call_command

from annotations.activities.services import retire_activity, update_activity
from annotations.services.erasure import erase_subject
from annotations.workflow.services.assignments import assign
from evaluation.arrivals.models import TrialPrediction
from evaluation.arrivals.services.predicting import PREDICT, current_model
from harweb.jobs import ledger
from harweb.projects.bin import move_to_bin
from tests.evaluation.arrivals.examples import arrive, say_unit
from tests.factories import LABELS, client_of, make_trial, run_jobs
from tests.made_files import sensor_csv, write_files
from tests.reviewed import labelled_by


def suggested(client, track):
    answer = client.get(f"/api/v1/tracks/{track.pk}/suggestions/").json()
    return answer["suggestions"] + answer["without_confidence"]


def prediction_of(client, trial):
    return client.get(f"/api/v1/trials/{trial.pk}/prediction/").json()


def listed(client, project, query=""):
    rows = client.get(f"/projects/{project.pk}/?{query}").context["rows"]
    return [str(row["trial"]) for row in rows]


def test_a_new_trial_is_predicted_and_suggested_and_no_label_changes(project, model, as_owner):
    trial = arrive(project, "s3/t1")

    found, track = prediction_of(as_owner, trial), trial.tracks.get()

    assert [event["label"] for event in found["events"]] == [name for _, _, name in LABELS]
    spans = [(each["start"], each["end"]) for each in suggested(as_owner, track)]
    assert spans == [(event["start"], event["end"]) for event in found["events"]]
    assert np.allclose(spans, [row[:2] for row in LABELS], atol=1.5)
    assert (found["reasons"], track.head) == ([], 0)
    assert "Accept or correct it" in as_owner.get(trial.get_absolute_url()).text


def test_trials_that_arrive_together_share_one_job(project, model):
    for name in ("s3/t1", "s3/t2", "s4/t1"):
        arrive(project, name, predicted=False)
    run_jobs()

    assert project.jobs.filter(kind=PREDICT).count() == 1
    assert [each.is_ready for each in TrialPrediction.objects.all()] == [True] * 3


def test_ingest_predicts_with_no_server_and_names_what_is_amiss(project, model, tmp_path):
    files = {
        "s3/t1/wrist_acc.csv": sensor_csv(20, 50),
        "s4/t1/hip_acc.csv": sensor_csv(20, 50, seed=1),
    }
    notes = io.StringIO()

    call_command("ingest", str(write_files(tmp_path, files)), project=project.name, stderr=notes)

    ready = {str(each.trial): each.is_ready for each in TrialPrediction.objects.all()}
    assert ready == {"s3/t1": True, "s4/t1": False}
    assert "warning: s4/t1: s4/t1 lacks wrist/acceleration" in notes.getvalue()


def test_a_wrong_unit_comes_first_with_its_reason_until_it_is_corrected(project, model, as_owner):
    arrive(project, "s3/t1")
    faulty = arrive(project, "s4/t1")

    say_unit(faulty, "m/s²")

    assert listed(as_owner, project, "order=attention") == ["s4/t1", "s3/t1", "s1/t1", "s2/t1"]
    page = as_owner.get(project.get_absolute_url()).text
    assert "1 trial needs a look" in page
    assert "times smaller than in training. Check its unit." in page
    as_owner.post(f"/api/v1/trials/{faulty.pk}/prediction/", {"is_checked": True})
    assert "a look" not in as_owner.get(project.get_absolute_url()).text
    say_unit(faulty, "g")
    assert prediction_of(as_owner, faulty)["reasons"] == []


def test_someone_labelling_blind_sees_none_of_it(project, model, annotator):
    arrive(project, "s3/t1")
    trial = arrive(project, "s4/t1")
    say_unit(trial, "m/s²")
    track = labelled_by(annotator, trial, LABELS[:1], blind=True)
    client = client_of(annotator)

    rows = client.get(f"/api/v1/projects/{project.pk}/trial-predictions/").json()["results"]

    assert trial.pk not in [row["trial"] for row in rows]
    assert client.get(f"/api/v1/trials/{trial.pk}/prediction/").status_code == 403
    assert listed(client, project, "order=attention")[-1] == "s4/t1"
    assert "a look" not in client.get(project.get_absolute_url()).text
    for url in (trial.get_absolute_url(), track.get_absolute_url()):
        assert "kitchen" not in client.get(url).text
    assert not track.suggestions.exists()


def test_an_assignment_gets_the_suggestions_once(project, model, annotator, owner):
    trial = arrive(project, "s3/t1")
    [track] = assign(model.tier, [trial], [annotator.username], False, by=owner)
    client = client_of(annotator)

    client.get(track.get_absolute_url())
    assert len(suggested(client, track)) == len(LABELS)

    client.delete(f"/api/v1/tracks/{track.pk}/suggestions/")
    client.get(track.get_absolute_url())
    assert suggested(client, track) == []


def test_any_choice_of_trials_is_predicted_in_one_action(project, model, as_owner):
    first, *_ = (make_trial(project, name, None) for name in ("a/1", "b/1", "b/2", "c/1"))
    url = f"/api/v1/projects/{project.pk}/trial-predictions/"

    assert as_owner.post(url, {"trials": [first.pk], "selectors": ["b"]}).status_code == 202
    run_jobs()

    assert [str(each.trial) for each in TrialPrediction.objects.all()] == ["a/1", "b/1", "b/2"]
    assert as_owner.post(url, {"trials": [first.pk]}).json() == {"job": None}
    assert as_owner.post(url, {}).status_code == 400
    ledger.cancel(
        project.jobs.get(pk=as_owner.post(url, {"which": "unfinished"}).json()["job"]["id"])
    )
    assert TrialPrediction.objects.count() == 3


def test_a_prediction_follows_renaming_and_merging(project, model, owner, as_owner):
    trial = arrive(project, "s3/t1")
    walk, sit = (model.tier.activities.get(name=name) for name in ("walk", "sit"))

    update_activity(walk, owner, name="move")
    retire_activity(sit, owner, into=walk)

    assert {event["label"] for event in prediction_of(as_owner, trial)["events"]} == {"move"}


def test_a_model_in_the_bin_or_erased_predicts_nothing_more(project, model, owner, as_owner):
    trial = arrive(project, "s3/t1")

    move_to_bin(model, owner)
    arrive(project, "s4/t1")

    assert current_model(project) is None
    assert as_owner.get(f"/api/v1/trials/{trial.pk}/prediction/").status_code == 404
    erase_subject(project.subjects.get(name="s1"), owner)
    assert not TrialPrediction.objects.exists()
    assert suggested(as_owner, trial.tracks.get()) == []


def test_erasing_another_new_subject_spares_the_prediction(project, model, owner, as_owner):
    trial, other = arrive(project, "s3/t1"), arrive(project, "s4/t1")

    erase_subject(other.subject, owner)
    as_owner.get(trial.tracks.get().get_absolute_url())

    assert len(suggested(as_owner, trial.tracks.get())) == len(LABELS)


WALKING = [0.75 if 3 <= second < 12 else 0.125 for second in range(30)]


@pytest.mark.parametrize(
    ("given", "options", "confidence"),
    [
        ({"intervals": [{"start": 3, "end": 12, "label": "walk"}]}, {}, None),
        ({"probabilities": {"walk": WALKING}}, {"rate_hz": 1, "thresholds": [0.5]}, 0.75),
    ],
)
def test_imported_predictions_are_offered_in_the_same_way(
    project, trial, as_owner, given, options, confidence
):
    new = make_trial(project, "s2/t1", None)
    sent = {"predictions": [{"trial_id": each.pk, **given} for each in (trial, new)], **options}
    as_owner.post(f"/api/v1/projects/{project.pk}/predictions/", sent)
    result = project.experiments.get().results.get()
    assert "Offer as suggestions" in as_owner.get(result.get_absolute_url()).text

    for _ in range(2):
        assert as_owner.post(f"/api/v1/results/{result.pk}/offer/").json()["trials"] == [new.pk]

    [only] = suggested(as_owner, new.tracks.get())
    assert (only["start"], only["end"], only.get("confidence")) == (3, 12, confidence)
    assert "The prediction of s2/t1" in as_owner.get(project.get_absolute_url()).text
