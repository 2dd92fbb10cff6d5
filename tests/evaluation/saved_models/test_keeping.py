import io
import json

import pytest
from django.core.management import CommandError, call_command

from annotations.activities.services import main_tier
from annotations.services.erasure import erase_subject
from annotations.trials.services.loading import load_track, open_recording, truth_tracks
from evaluation.recognition.outputs import Log
from evaluation.saved_models.damage import damage_in_models
from evaluation.saved_models.models import SavedModel
from evaluation.saved_models.portable.model import load_model
from evaluation.saved_models.services import using
from evaluation.saved_models.services.access import model_named
from evaluation.saved_models.services.training import train_new_version
from harweb.errors import InputError
from harweb.hosting.backups.contents import kept_files
from harweb.jobs import ledger
from harweb.projects.services import create_project
from harweb.storage import data_path
from tests.evaluation.results.examples import relabel
from tests.factories import make_trial, run_jobs
from tests.workshop import workshop_experiment


@pytest.fixture
def ask(as_owner, project):
    def ask(result, name="kitchen", **more):
        body = {"name": name, "result": result.pk, **more}
        return as_owner.post(f"/api/v1/projects/{project.pk}/models/", body)

    return ask


@pytest.fixture
def keep(ask):
    def keep(result, **more):
        reply = ask(result, **more)
        assert reply.status_code == 201, reply.json()
        run_jobs()
        saved = SavedModel.objects.get(pk=reply.json()["id"])
        assert saved.is_ready, saved.job.error
        return saved

    return keep


def download(client, saved):
    return b"".join(client.get(f"/api/v1/models/{saved.pk}/file/").streaming_content)


def take_in(client, project, content, **more):
    file = io.BytesIO(content)
    file.name = "kitchen.harweb"
    url = f"/api/v1/projects/{project.pk}/models/import/"
    return client.post(url, {"file": file, **more}, format="multipart")


def test_a_kept_model_has_a_card_and_its_file_gives_what_the_app_gives(
    run, keep, project, trials, as_owner, tmp_path
):
    result = run()
    saved = keep(result, trial_ids=[trial.pk for trial in trials[:3]])
    card = saved.card
    assert (str(saved), card.subjects, card.sensors) == (
        "kitchen v1",
        ["s1", "s2"],
        ("wrist/acceleration",),
    )
    assert card.activities == {"sit": 33, "walk": 36}
    assert card.validation.macro_f1 == result.macro_f1
    (tmp_path / "m.harweb").write_bytes(download(as_owner, saved))
    there = load_model(tmp_path / "m.harweb").predict_recording(open_recording(trials[3]))
    assert there.events() == using.predict_trial(saved, trials[3]).events()
    assert [event.label for event in there.events()] == ["walk", "sit", "walk", "sit"]
    page = as_owner.get(saved.get_absolute_url()).content.decode()
    assert "3 trials of 2 subjects" in page
    assert "kitchen v1" in as_owner.get(f"/projects/{project.pk}/models/").content.decode()
    assert str(saved.path.relative_to(data_path())) in kept_files()


def test_labels_that_change_after_the_request_reach_only_the_next_version(
    run, ask, trials, owner, as_owner, project
):
    asked = ask(run()).json()
    assert as_owner.get(f"/api/v1/models/{asked['id']}/file/").status_code == 409
    relabel(trials[0], [(0, 30, "run")])
    run_jobs()
    first = model_named(project, "Kitchen")
    assert list(first.card.activities) == ["sit", "walk"]
    assert b"1 training trial have changed" in as_owner.get(first.get_absolute_url()).content
    train_new_version(first, owner)
    run_jobs()
    assert list(model_named(project, "kitchen").card.activities) == ["run", "sit", "walk"]
    assert model_named(project, "kitchen@1") == first


def test_a_renamed_activity_is_predicted_under_todays_name(run, keep, trials, project):
    saved = keep(run())
    main_tier(project).activities.filter(name="walk").update(name="stroll")
    assert using.predict_trial(saved, trials[0]).events()[0].label == "stroll"


def test_a_sweeps_point_merged_classes_and_a_tuning_are_kept(run, keep, as_owner, trials):
    result = run(sweep={"window_s": [1, 2]}, merge={"busy": ["walk"]})
    tuned = as_owner.post(f"/api/v1/results/{result.pk}/tuning/", {"settings": {"end_s": -1}})
    plain, saved = keep(result), keep(result.experiment.results.get(pk=tuned.json()["id"]))
    assert (saved.version, saved.card.settings["window_s"]) == (2, 2)
    assert saved.card.validation.chosen_on_test_data
    before, after = (using.predict_trial(each, trials[0]).events()[0] for each in (plain, saved))
    assert (after.label, after.end) == ("busy", before.end - 1)
    truth = load_track(truth_tracks(saved.tier).first())
    assert using.in_classes_of(saved, truth).names == ("busy", "sit")


def test_a_fusion_is_kept_as_that_fusion(project, keep):
    workshop_experiment(project)
    result = project.experiments.get().results.exclude(variant="").first()
    saved, trial = keep(result), project.trials.first()
    model, recording = using.load(saved), open_recording(trial)

    own = model._predictor
    whole = own.method.predict(
        own.fitted, own.features(recording, Log()), saved.card.settings, Log()
    )
    found = list(using.predict_trial(saved, trial).track.rows())
    assert found == list(whole.variants[result.variant].rows())


def test_what_cannot_be_trained_is_refused_at_once(run, ask, project):
    result, unlabelled = run(), make_trial(project, "s4/t1", labels=None)
    assert "No chosen trial has labels" in ask(result, trial_ids=[unlabelled.pk]).json()["detail"]
    assert "No chosen trial has labels" in ask(result, trial_ids=[]).json()["detail"]
    assert ask(result, name=" ").status_code == ask(result, method="svd").status_code == 400
    assert not SavedModel.objects.exists()


def test_a_cancelled_training_can_be_tried_again(run, ask, as_owner):
    saved = SavedModel.objects.get(pk=ask(run()).json()["id"])
    ledger.cancel(saved.job)
    assert b"Its training was cancelled" in as_owner.get(saved.get_absolute_url()).content
    jobs = {as_owner.post(f"/api/v1/models/{saved.pk}/resume/").json()["job"] for _ in range(2)}
    run_jobs()
    assert (len(jobs), SavedModel.objects.get().is_ready) == (1, True)


def test_another_project_takes_a_file_in_once(run, keep, as_owner, owner, trials):
    saved, other = keep(run()), create_project("Other", owner)
    content = download(as_owner, saved)
    taken = SavedModel.objects.get(pk=take_in(as_owner, other, content).json()["id"])
    new = make_trial(other, "s7/t1", labels=None)
    assert using.predict_trial(taken, new).events() == using.predict_trial(saved, new).events()
    assert b"4 trials of 3 subjects" in as_owner.get(taken.get_absolute_url()).content
    assert "here already, as kitchen v1" in take_in(as_owner, other, content).json()["detail"]
    refusal = take_in(as_owner, other, content[:-40], name="cut")
    assert refusal.json()["detail"].startswith("kitchen.harweb: This model file is damaged")
    assert list(taken.path.parent.iterdir()) == [taken.path]


def test_models_go_with_a_subject_that_they_learnt_from(
    run, keep, as_owner, owner, project, trials, django_capture_on_commit_callbacks
):
    result = run()
    saved, spared = keep(result), keep(result, without=["s3"])
    assert take_in(as_owner, project, download(as_owner, saved), name="copy").status_code == 201
    with django_capture_on_commit_callbacks(execute=True):
        erase_subject(trials[3].subject, owner)
    assert list(SavedModel.with_binned.all()) == [spared]
    assert list(spared.path.parent.iterdir()) == [spared.path]
    assert "s3" not in json.dumps(spared.description)


def test_the_command_trains_keeps_and_saves(project, trials, tmp_path, capsys):
    asked = ["train", "--project", project.name, "--name", "kitchen", "--workers", "0"]
    file = tmp_path / "new" / "k.harweb"
    call_command(
        *asked, "--method", "svd", "--set", "k=4", "--without", "s1", "--save", file, "--json"
    )
    assert json.loads(capsys.readouterr().out)["version"] == 1
    card = load_model(file).card
    assert (card.subjects, card.settings["k"], card.validation) == (["s2", "s3"], 4, None)
    make_trial(project, "s4/t1", labels=[(1, 2, "walk")])
    with pytest.raises(CommandError, match="No activity fills most of a 10 s window"):
        call_command(*asked, "--method", "windows", "--set", "window_s=10", "--trials", "s4")
    with pytest.raises(InputError, match="Choose from: kitchen v1"):
        model_named(project, "kitchen v2")
    assert SavedModel.with_binned.count() == 1


def test_a_damaged_or_lost_file_is_found(run, keep, as_owner):
    saved = keep(run())
    assert not list(damage_in_models(thorough=True))
    saved.path.write_bytes(saved.path.read_bytes()[:-40])
    assert len(list(damage_in_models(thorough=True))) == 1
    assert as_owner.get(f"/api/v1/models/{saved.pk}/file/").status_code == 409
    saved.path.unlink()
    assert len(list(damage_in_models(thorough=False))) == 1
    assert "is gone" in as_owner.get(f"/api/v1/models/{saved.pk}/file/").json()["detail"]
