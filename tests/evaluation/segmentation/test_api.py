import pytest

from annotations.signals.recording import Recording
from annotations.trials.services.building import create_trial
from tests.evaluation.segmentation.test_segmenters import BURST, pair
from tests.factories import client_of, make_trial, run_jobs


def url_of(trial):
    return f"/api/v1/trials/{trial.pk}/segments/"


def ask(client, trial, segmenter, **parameters):
    asked = {"segmenter": segmenter, "parameters": parameters}
    return client.post(url_of(trial), asked, format="json")


def segments(client, trial, segmenter, **parameters):
    assert ask(client, trial, segmenter, **parameters).status_code == 202
    run_jobs()
    found = client.get(url_of(trial)).json()["found"]
    return [[one["start"], one["end"]] for one in found["segments"]]


def test_intensity_analysis_gives_segments_and_the_curves_behind_them(project, as_owner):
    trial = create_trial(project, Recording("s1/mics", "s1", 40_000_000, tuple(pair())))
    assert segments(as_owner, trial, "intensity", threshold=0.4) == BURST
    lanes = as_owner.get(f"{url_of(trial)}stages/").json()["lanes"]
    assert [lane["threshold"] for lane in lanes if lane["title"] == "Intensity ratio"] == [0.4]


def test_changes_in_the_signal_cut_where_activities_start_and_stop(project, as_owner):
    walks = [(10, 25, "walk"), (60, 100, "walk")]
    trial = make_trial(project, labels=None, seconds=130, signal=walks)
    cuts = [end for _, end in segments(as_owner, trial, "changes")]
    assert cuts == pytest.approx([10, 25, 60, 100, 130], abs=0.1)


def test_segments_are_ones_own_and_are_replaced_or_removed(trial, as_owner, annotator):
    segments(as_owner, trial, "windows")
    assert segments(as_owner, trial, "windows", window_s=15, step_s=15) == [[0, 15], [15, 30]]
    assert client_of(annotator).get(url_of(trial)).json() == {"job": None, "found": None}
    as_owner.delete(url_of(trial))
    assert as_owner.get(url_of(trial)).json()["found"] is None


def test_what_cannot_work_is_explained_before_a_job_is_queued(trial, as_owner):
    offered = as_owner.get(f"/api/v1/trials/{trial.pk}/segmenters/").json()
    assert [one["name"] for one in offered if one["obstacle"]] == ["intensity"]
    assert "no microphone" in ask(as_owner, trial, "intensity").json()["detail"]
    assert "window_s must be" in ask(as_owner, trial, "windows", window_s=-1).json()["detail"]
    assert not trial.project.jobs.exists()


def test_viewers_start_nothing_and_outsiders_see_nothing(trial, viewer, outsider):
    assert ask(client_of(viewer), trial, "windows").status_code == 403
    assert client_of(outsider).get(url_of(trial)).status_code == 404
