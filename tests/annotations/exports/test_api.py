"""The files that come out of a trial or a project."""

import io
import zipfile

import pytest

from annotations.labels.files import FORMATS, parse_labels
from annotations.tracks.models import Track
from tests.factories import LABELS, client_of, run_jobs


def content_of(response):
    assert response["Content-Disposition"].startswith("attachment")
    assert response["Content-Type"] == "application/octet-stream"
    return b"".join(response.streaming_content)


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
