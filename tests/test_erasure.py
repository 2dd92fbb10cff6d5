"""Withdrawn consent: nothing of a subject stays, in any table or file."""

import json

import numpy as np
from django.apps import apps
from django.core.management import call_command

from annotations.activities.services import main_tier
from annotations.services.erasure import project_cache
from evaluation.experiments.services.lifecycle import start_experiment
from evaluation.recognition.running.design import Design
from harweb.comments.services import start_thread
from harweb.projects.models import Project
from tests.factories import LABELS, client_of, run_jobs
from tests.reviewed import labelled_by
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
    return [
        place for place, held in (rows | files).items() if any(w.encode() in held for w in words)
    ]


def test_erasing_a_subject_leaves_no_trace_and_keeps_the_others(
    project, owner, annotator, as_owner, tmp_path, settings, django_capture_on_commit_callbacks
):
    write_study(tmp_path / "study")
    call_command("ingest", str(tmp_path / "study"), project=project.name)
    trial = project.trials.get(subject__name=NAME)
    labelled_by(annotator, trial, LABELS)
    start_thread(trial, annotator, f"@demo-owner, {NAME} limps here")
    experiment = start_experiment(main_tier(project), Design("windows"), owner)
    run_jobs()
    assert list(project_cache(project.pk).rglob("*"))
    assert places_that_mention([FIRST_SAMPLE], settings.DATA_DIR)

    url = f"/api/v1/subjects/{trial.subject_id}/erase/"
    assert as_owner.post(url, {"name": "demo-a"}).status_code == 400
    with django_capture_on_commit_callbacks(execute=True):
        assert as_owner.post(url, {"name": NAME}).status_code == 204

    assert places_that_mention([NAME, FIRST_SAMPLE], settings.DATA_DIR) == []
    assert not trial.folder.exists()
    assert not project_cache(project.pk).exists()
    result = experiment.results.get()
    assert result.duration_us == 60_000_000
    assert as_owner.get(result.get_absolute_url()).status_code == 200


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
