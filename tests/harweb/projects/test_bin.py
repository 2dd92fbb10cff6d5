from annotations.trials.models import Trial
from tests.factories import client_of, make_trial


def bin_call(client, trial, action=""):
    url = f"/api/v1/projects/{trial.project_id}/bin/{action}"
    return client.post(url, {"kind": "trial", "id": trial.pk})


def test_a_binned_trial_is_gone_until_restored_with_its_labels(trial, as_owner):
    labels = list(trial.tracks.get().labels.all())
    bin_call(as_owner, trial)
    assert as_owner.get(trial.get_absolute_url()).status_code == 404
    assert "s1/t1" in as_owner.get(f"/projects/{trial.project_id}/bin/").text
    bin_call(as_owner, trial, "restore/")
    assert as_owner.get(trial.get_absolute_url()).status_code == 200
    assert list(trial.tracks.get().labels.all()) == labels


def test_restoring_onto_a_namesake_says_what_to_do(project, trial, as_owner):
    bin_call(as_owner, trial)
    make_trial(project)
    assert "Rename" in bin_call(as_owner, trial, "restore/").json()["detail"]


def test_only_what_is_in_the_bin_can_be_erased(trial, as_owner, django_capture_on_commit_callbacks):
    assert bin_call(as_owner, trial, "erase/").status_code == 404
    bin_call(as_owner, trial)
    with django_capture_on_commit_callbacks(execute=True):
        bin_call(as_owner, trial, "erase/")
    assert not Trial.with_binned.exists()
    assert not trial.folder.exists()


def test_only_members_are_told_that_a_thing_is_in_the_bin(trial, as_owner, viewer, outsider):
    bin_call(as_owner, trial)
    paths = [
        f"/trials/{trial.pk}/timeline/",
        f"/api/v1/trials/{trial.pk}/",
        f"/api/v1/tracks/{trial.tracks.get().pk}/labels/",
        f"/api/v1/projects/{trial.project_id}/threads/?target=trial&target_id={trial.pk}",
    ]
    member, stranger = client_of(viewer), client_of(outsider)
    for path in paths:
        told, untold = member.get(path), stranger.get(path)
        assert (told.status_code, untold.status_code) == (404, 404)
        assert "s1/t1 is in the bin" in told.text
        assert "the bin" not in untold.text
