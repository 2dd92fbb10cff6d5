"""Editing subjects, trials and streams."""

from tests.factories import make_trial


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
