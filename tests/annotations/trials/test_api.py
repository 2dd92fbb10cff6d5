"""A trial's details, and the files that come out of it."""

import io
import zipfile

import pytest

from annotations.labels.files import FORMATS, parse_labels
from annotations.tracks.models import Track
from annotations.uploads.services.ingest_path import ingest_path
from tests.factories import LABELS, client_of, make_trial, run_jobs
from tests.made_files import sensor_csv, write_files


def content_of(response):
    assert response["Content-Disposition"].startswith("attachment")
    assert response["Content-Type"] == "application/octet-stream"
    return b"".join(response.streaming_content)


@pytest.fixture
def ingested(project, tmp_path):
    files = {"a.csv": sensor_csv(), "b.csv": sensor_csv(seed=1), "labels.txt": "0,1,<script>\n"}
    ingest_path(project, write_files(tmp_path / "s1" / "t1", files))
    return project.trials.get()


@pytest.mark.parametrize("format_name", FORMATS)
def test_labels_export_in_every_format(as_owner, trial, format_name):
    as_owner.patch(f"/api/v1/trials/{trial.pk}/", {"start": "2024-03-25 10:00", "zone": "+01:00"})
    response = as_owner.get(f"/api/v1/trials/{trial.pk}/label-file/?format={format_name}")
    file = parse_labels(content_of(response)).shifted(
        1711357200 * 10**6 * (format_name == "csv-clock")
    )
    rows = [(row.start_us / 1e6, row.end_us / 1e6, row.name) for row in file.labels]
    assert tuple(row for row in rows if row[2] != "NULL") == LABELS


def test_an_original_is_a_download_and_its_labels_stay_hidden_from_the_blind(
    ingested, project, annotator
):
    client, labels = client_of(annotator), ingested.originals.get(holds_labels=True)
    address = f"/api/v1/originals/{labels.pk}/file/"
    assert content_of(client.get(address)) == b"0,1,<script>\n"
    Track.objects.create(trial=ingested, tier=project.tiers.get(), assignee=annotator, blind=True)
    assert client.get(address).status_code == 403
    assert client.get(f"/api/v1/trials/{ingested.pk}/label-file/").status_code == 403
    assert client.post(f"/api/v1/projects/{project.pk}/exports/", {}).status_code == 403
    assert "Ground truth" not in client.get(ingested.get_absolute_url()).text


def test_a_viewer_downloads_the_project(viewer, trial):
    client = client_of(viewer)
    job = client.post(f"/api/v1/projects/{trial.project_id}/exports/", {}).data
    assert client.get(f"/api/v1/exports/{job['id']}/file/").status_code == 409
    run_jobs()
    packed = io.BytesIO(content_of(client.get(f"/api/v1/exports/{job['id']}/file/")))
    names = ["harweb.json", "s1/t1/labels.csv", "s1/t1/wrist_acc.csv"]
    assert zipfile.ZipFile(packed).namelist() == names


def test_a_trial_moves_to_another_subject_unless_its_name_is_taken(as_owner, project, trial):
    make_trial(project, "s2/t1")
    address = f"/api/v1/trials/{trial.pk}/"
    assert as_owner.patch(address, {"subject": "s2"}).status_code == 409
    assert as_owner.patch(address, {"subject": "s2", "name": "t2"}).data["subject"] == "s2"
    assert [subject.name for subject in project.subjects.all()] == ["s2"]


def test_letter_case_makes_no_new_subject_or_trial(as_owner, project, trial):
    make_trial(project, "Özil/walk")
    address = f"/api/v1/trials/{trial.pk}/"
    renamed = as_owner.patch(f"/api/v1/subjects/{trial.subject_id}/", {"name": "özil"})
    assert renamed.status_code == 409
    assert as_owner.patch(address, {"subject": "özil", "name": "Walk"}).status_code == 409
    assert as_owner.patch(address, {"subject": "özil"}).data["subject"] == "Özil"


def test_a_subject_that_loses_its_last_trial_leaves_no_name_in_the_log(as_owner, project, trial):
    as_owner.patch(f"/api/v1/subjects/{trial.subject_id}/", {"name": "real name"})
    as_owner.patch(f"/api/v1/trials/{trial.pk}/", {"subject": "anonymous"})
    assert "real name" not in as_owner.get(f"/api/v1/projects/{project.pk}/log/").text


def test_a_streams_units_can_be_corrected(as_owner, trial):
    stream = trial.streams.get()
    address, channels = f"/api/v1/streams/{stream.pk}/", [{"unit": "m/s²"}] * 3
    assert as_owner.patch(address, {"channels": channels[:2]}).status_code == 400
    as_owner.patch(address, {"channels": channels, "placement": "hip"})
    stream.refresh_from_db()
    assert stream.placement == "hip"
    assert stream.channels[0] == {
        "name": "acc_x",
        "quantity": "acceleration",
        "axis": "x",
        "unit": "m/s²",
    }


def test_deleting_a_stream_removes_its_files_but_never_the_last(
    as_owner, ingested, django_capture_on_commit_callbacks
):
    first, second = ingested.streams.all()
    files = [ingested.folder / name for name in (first.store, first.originals.get().file)]
    with django_capture_on_commit_callbacks(execute=True):
        assert as_owner.delete(f"/api/v1/streams/{first.pk}/").status_code == 204
    assert not any(file.exists() for file in files)
    assert as_owner.delete(f"/api/v1/streams/{second.pk}/").status_code == 409
