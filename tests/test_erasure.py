"""Withdrawn consent: nothing of a subject stays, in any table or file."""

import json
from urllib.parse import urlencode

import numpy as np
import pytest
from django.apps import apps
from django.core.management import call_command

from annotations.activities.services import main_tier
from annotations.services.erasure import erase_subject, erase_trial, project_cache
from annotations.tracks.services.edits import Edit, NewLabel
from annotations.tracks.services.revisions import apply_edit
from evaluation.experiments.services.lifecycle import start_experiment
from evaluation.recognition.running.design import Design
from evaluation.reviews.services import sign_off
from harweb.comments.models import Comment
from harweb.comments.services import start_thread
from harweb.projects.models import Project
from tests.factories import LABELS, client_of, make_trial, run_jobs
from tests.reviewed import labelled_by, result_of
from tests.world import build_world

NAME = "demo-withdrawn"
FIRST_SAMPLE = "0.123456789"


def write_study(folder):
    for number, subject in enumerate([NAME, "demo-a", "demo-b"]):
        trial = folder / subject / "t1"
        trial.mkdir(parents=True)
        values = np.random.default_rng(number).normal(size=(1500, 3)).round(3)
        rows = [f"{at / 50},{x},{y},{z}" for at, (x, y, z) in enumerate(values)]
        rows[0] = f"0,{FIRST_SAMPLE if subject == NAME else 0},0,0"
        (trial / "wrist_acc.csv").write_text("\n".join(["time,x,y,z", *rows]))
        labels = [",".join(map(str, row)) for row in LABELS]
        (trial / "labels.csv").write_text("\n".join(["start,end,label", *labels]))


def places_that_mention(words, data_folder):
    rows = {
        model._meta.label: json.dumps(list(model._base_manager.values()), default=str).encode()
        for model in apps.get_models()
    }
    files = {str(path): path.read_bytes() for path in data_folder.rglob("*") if path.is_file()}
    everything = (rows | files).items()
    return [place for place, held in everything if any(w.encode() in held.lower() for w in words)]


def write_the_name_everywhere(experiment, owner):
    """Wherever a person can, outside the subject's own trials."""
    project, page = experiment.project, experiment.results.get().get_absolute_url()
    for query in (f"subject={NAME}", f"trial={NAME}%2Ft1"):
        start_thread(experiment, owner, "@demo-annotator, why?", view=f"{page}?{query}")
    start_thread(experiment, owner, "And here?", place=f"Serious errors · subject {NAME}")
    sign_off(experiment, owner, "changes_requested", f"Leave {NAME} out")
    other = project.trials.get(subject__name="demo-a")
    start_thread(other, owner, f"Walks like {NAME.upper()}.")
    marker = NewLabel(0, 0, kind="marker", text=f"see {NAME}_t1.csv")
    apply_edit(other.tracks.get(), Edit([marker], summary=f"As for {NAME}"), owner)
    other.notes = project.description = f"On the same day as {NAME}"
    other.subject.attributes = {"sibling": NAME}
    for each in (other, other.subject, project):
        each.save()


def test_erasing_a_subject_leaves_no_trace_and_keeps_the_others(
    project, owner, annotator, as_owner, tmp_path, settings, django_capture_on_commit_callbacks
):
    write_study(tmp_path / "study")
    call_command("ingest", str(tmp_path / "study"), project=project.name)
    trial = project.trials.get(subject__name=NAME)
    labelled_by(annotator, trial, LABELS)
    start_thread(trial, annotator, f"@demo-owner, {NAME} limps here")
    told = {"name": f"With {NAME}", "notes": f"{NAME} is the hard one"}
    experiment = start_experiment(main_tier(project), Design("windows"), owner, **told)
    run_jobs()
    write_the_name_everywhere(experiment, owner)
    assert list(project_cache(project.pk).rglob("*"))
    assert places_that_mention([FIRST_SAMPLE], settings.DATA_DIR)

    url = f"/api/v1/subjects/{trial.subject_id}/erase/"
    assert as_owner.post(url, {"name": "demo-a"}).status_code == 400
    with django_capture_on_commit_callbacks(execute=True):
        assert as_owner.post(url, {"name": NAME}).status_code == 204

    assert places_that_mention([NAME, FIRST_SAMPLE], settings.DATA_DIR) == []
    assert [each.text for each in Comment.objects.all()] == ["Walks like [erased]."]
    assert not trial.folder.exists()
    assert not project_cache(project.pk).exists()
    result = experiment.results.get()
    assert result.duration_us == 60_000_000
    assert as_owner.get(result.get_absolute_url()).status_code == 200


@pytest.mark.parametrize(
    ("name", "written", "kept"),
    [
        ("s1", "s1, s10 and s1-b", "[erased], s10 and s1-b"),
        ("7", "Subject 7 took 7 steps in 7/t1", "[erased] took 7 steps in [erased]"),
        ("walk", "walk/t1 has no walk", "[erased] has no walk"),
        ("Zoë (2)", "Ask ZOË (2).", "Ask [erased]."),
    ],
)
def test_erasing_a_name_spares_words_that_only_look_like_it(project, owner, name, written, kept):
    erased, other = make_trial(project, f"{name}/t1"), make_trial(project, "s1-b/t1")
    experiment = result_of(other, LABELS).experiment
    start_thread(experiment, owner, written, view="/results/7/?subject=s1-b&page=7")
    start_thread(experiment, owner, "Goes", view=f"/results/7/?{urlencode({'subject': name})}")
    erase_subject(erased.subject, owner)
    assert Comment.objects.get().text == kept


def test_erasing_a_trial_leaves_the_name_of_its_subject(project, trial, owner):
    start_thread(make_trial(project, "s1/t2"), owner, "s1 is slower in s1/t2 than in s1/t1")
    erase_trial(trial, owner)
    assert Comment.objects.get().text == "s1 is slower in s1/t2 than in [erased]"


def test_erasing_a_project_leaves_no_file_and_spares_the_others(
    trial, tmp_path, settings, django_capture_on_commit_callbacks
):
    def files():
        return {path for path in settings.DATA_DIR.rglob("*") if path.is_file()}

    before = files()
    world = build_world(NAME, tmp_path)
    owner, url = client_of(world.people["owner"]), f"/api/v1/projects/{world.project.pk}/erase/"
    assert owner.post(url, {"name": "Workshop"}).status_code == 400
    with django_capture_on_commit_callbacks(execute=True):
        assert owner.post(url, {"name": NAME}).status_code == 204
    assert files() == before
    assert list(Project.objects.all()) == [trial.project]
