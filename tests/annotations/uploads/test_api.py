import av
import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from annotations.exports.services.folder import export_project
from annotations.services.erasure import erase_subject
from annotations.uploads.models import Upload
from annotations.uploads.services.ingest_path import ingest_path
from harweb.projects.services import create_project
from tests.annotations.uploads.sender import Sender, statuses
from tests.factories import client_of, run_jobs
from tests.made_files import LABELS, far_cell_workbook, sensor_csv, zipped

NO_TIME = "acc_x,acc_y,acc_z\n" + "".join(
    f"0.{step},0.{step % 7},1.{step % 3}\n" for step in range(50)
)


def test_a_broken_upload_goes_on_from_what_has_arrived(sender, project):
    content = sensor_csv()
    first = sender.announce({"s1/t1/acc.csv": content}).data
    sender.put(0, 0, content[:100])
    assert sender.put(0, 200, content[200:]).status_code == 409
    assert sender.client.post(f"{sender.url}read/").status_code == 409
    again = sender.announce({"s1/t1/acc.csv": content}).data
    assert (again["id"], again["files"][0]["received"]) == (first["id"], 100)
    assert sender.put(0, 50, content[50:] + "more").status_code == 400
    sender.put(0, 50, content[50:])
    sender.after(sender.client.post(f"{sender.url}read/"))
    assert sender.store()["state"] == "done"
    trial = project.trials.get()
    assert (trial.folder / trial.originals.get().file).read_text() == content


def test_nothing_is_stored_before_the_preview_is_accepted(sender, project):
    upload = sender.send(
        {"a.zip": zipped({"s1/t1/acc.csv": sensor_csv(), "s1/t1/labels.csv": LABELS})}
    )
    sensor, labels = (
        sender.client.get(f"/api/v1/upload-items/{item['id']}/").data for item in upload["items"]
    )
    assert (sensor["preview"]["time_column"], labels["preview"]["labels"]) == ("time", 2)
    assert not project.trials.exists()
    for item in upload["items"]:
        sender.correct(item, subject="anon", trial="walk")
    sender.store()
    assert str(project.trials.get()) == "anon/walk"


def test_an_answer_reaches_like_files_now_and_later(sender, project):
    upload = sender.send({"s1/t1/a.csv": NO_TIME, "s1/t1/b.csv": NO_TIME, "s2/t1/a.csv": NO_TIME})
    assert upload["items"][0]["question"]["option"] == "rate_hz"
    upload = sender.correct(upload["items"][0], options={"rate_hz": 25, "placement": "hip"})
    assert statuses(upload) == ["ready"] * 3
    placements = [item["entry"]["options"].get("placement") for item in upload["items"]]
    assert placements == ["hip", None, "hip"]
    assert statuses(sender.send({"s3/t1/a.csv": NO_TIME})) == ["ready"]
    sender.store()
    assert list(project.trials.values_list("streams__rate_hz", "streams__placement")) == [
        (25, "hip")
    ]


def test_a_file_with_a_question_stays_in_review_while_the_others_arrive(sender, project):
    sender.send({"s/t/acc.csv": sensor_csv(), "s/t/labels.csv": "0,3,sit\n1,2,wave\n"})
    upload = sender.store()
    assert (upload["state"], statuses(upload)) == ("review", ["stored", "question"])
    sender.correct(upload["items"][1], overlap="last")
    assert sender.store()["state"] == "done"
    assert project.trials.get().tracks.get().labels.count() == 3


def test_a_workbook_with_a_far_cell_is_named_while_the_others_arrive(sender):
    sender.send({"s/t/acc.csv": sensor_csv(), "s/t/hip.xlsx": far_cell_workbook(sensor_csv())})
    upload = sender.store()
    assert statuses(upload) == ["stored", "problem"]
    assert "BES1048576" in upload["items"][1]["message"]


def test_the_preview_of_stored_labels_is_hidden_from_the_blind(sender, project, reviewer):
    sender.send({"s/t/acc.csv": sensor_csv(), "s/t/labels.csv": LABELS})
    addresses = [f"/api/v1/upload-items/{item['id']}/" for item in sender.store()["items"]]
    project.trials.get().tracks.create(tier=project.tiers.get(), assignee=reviewer, blind=True)
    assert [client_of(reviewer).get(address).status_code for address in addresses] == [200, 403]


@pytest.mark.parametrize("options", [{"placement": "a\0"}, {"channels": {"\0": {"unit": "g"}}}])
def test_options_that_postgresql_could_not_keep_are_refused(sender, options):
    (item,) = sender.send({"s/t/acc.csv": sensor_csv()})["items"]
    body = {"items": [item["id"]], "changes": {"options": options}}
    assert sender.client.patch(f"{sender.url}items/", body).status_code == 400


def test_files_can_be_added_to_a_trial(sender, trial):
    sender.send({"ankle_acc_2.csv": sensor_csv()}, trial=trial.pk)
    sender.store()
    assert [stream.name for stream in trial.streams.all()] == ["wrist_acc", "ankle_acc_2"]


def test_another_projects_trial_cannot_be_added_to(outsider, trial):
    sender = Sender(client_of(outsider), outsider.memberships.get().project)
    assert sender.announce({"a.csv": "1"}, trial=trial.pk).status_code == 404


def test_limits_and_escaping_paths_are_refused_before_a_byte_is_sent(sender, monkeypatch):
    assert "outside" in sender.announce({"../a.csv": "1"}).data["detail"]
    monkeypatch.setenv("HARWEB_MAX_UPLOAD_BYTES", "3")
    assert "HARWEB_MAX_UPLOAD_BYTES" in sender.announce({"a.csv": "1234"}).data["detail"]
    assert not Upload.objects.exists()


def test_a_failed_job_says_why_and_can_be_tried_again(sender, monkeypatch):
    monkeypatch.setenv("HARWEB_MAX_UNPACKED_BYTES", "10")
    upload = sender.send({"a.zip": zipped({"s/t/acc.csv": sensor_csv()})})
    assert "HARWEB_MAX_UNPACKED_BYTES" in upload["job"]["error"]
    monkeypatch.delenv("HARWEB_MAX_UNPACKED_BYTES")
    assert statuses(sender.after(sender.client.post(f"{sender.url}read/"))) == ["ready"]


@pytest.mark.parametrize("spelling", ["s1", "S1"])
def test_erasing_a_subject_discards_uploads_that_hold_their_files(
    sender, trial, owner, django_capture_on_commit_callbacks, spelling
):
    sender.send({f"{spelling}/t2/acc.csv": sensor_csv()})
    folder = Upload.objects.get().folder
    with django_capture_on_commit_callbacks(execute=True):
        erase_subject(trial.subject, owner)
    assert (Upload.objects.exists(), folder.exists()) == (False, False)


def test_one_request_stores_a_video_that_a_job_converts(as_owner, project, tmp_path):
    with av.open(tmp_path / "cam.avi", "w") as video:
        pictures = video.add_stream("mpeg4", rate=10, width=32, height=32)
        for shade in range(20):
            frame = av.VideoFrame.from_ndarray(np.full((32, 32, 3), shade, np.uint8), "rgb24")
            video.mux(pictures.encode(frame))
        video.mux(pictures.encode())
    sent = SimpleUploadedFile("a.zip", zipped({"s/t/cam.avi": (tmp_path / "cam.avi").read_bytes()}))
    as_owner.post(f"/api/v1/projects/{project.pk}/ingest/", {"files": [sent]}, format="multipart")
    run_jobs()
    stream = project.trials.get().streams.get()
    with av.open(stream.trial.folder / stream.media) as converted:
        assert (stream.media_type, converted.streams.video[0].name) == ("video/mp4", "h264")

    export_project(project, tmp_path / "out")
    copy = create_project("Copy")
    ingest_path(copy, tmp_path / "out")
    assert list(copy.trials.values_list("streams__kind", "duration_us")) == [("video", 2_000_000)]
