import numpy as np
import pytest

from annotations.trials.services.loading import open_recording, store_of
from tests.factories import client_of, make_trial
from tests.filmed_trial import make_filmed_trial


def put(client, stream, **alignment):
    return client.put(f"/api/v1/streams/{stream.pk}/alignment/", alignment)


def test_an_alignment_reaches_the_methods_and_leaves_samples_and_labels_alone(annotator, trial):
    stream = trial.streams.get()
    samples = store_of(stream).samples.values.copy()
    before = open_recording(trial).streams[0].resample(0, 100, 50)
    labels = list(trial.tracks.get().labels.values())

    answer = put(client_of(annotator), stream, offset=2).json()

    assert answer == {"duration": 32, "streams": [{"id": stream.pk, "offset": 2, "drift_ppm": 0}]}
    assert np.array_equal(open_recording(trial).streams[0].resample(2_000_000, 100, 50), before)
    assert np.array_equal(store_of(stream).samples.values, samples)
    assert list(trial.tracks.get().labels.values()) == labels


def test_the_trial_never_ends_before_its_last_label(as_owner, trial):
    assert put(as_owner, trial.streams.get(), offset=-10).json()["duration"] == 29


def test_an_alignment_made_meanwhile_is_not_overwritten(as_owner, trial):
    stream, seen = trial.streams.get(), {"offset": 0, "drift_ppm": 0}
    assert put(as_owner, stream, offset=1, previous=seen).status_code == 200
    assert put(as_owner, stream, offset=1, previous=seen).status_code == 200
    assert put(as_owner, stream, offset=2, previous=seen).status_code == 409


@pytest.mark.parametrize(
    "alignment", [{"offset": -31}, {"offset": 1e9}, {"offset": 0, "drift_ppm": -1e6}]
)
def test_an_impossible_alignment_is_refused(as_owner, trial, alignment):
    assert put(as_owner, trial.streams.get(), **alignment).status_code == 400
    assert trial.streams.get().offset_us == 0


def test_a_video_takes_its_sound_along(as_owner, project, tmp_path):
    trial = make_filmed_trial(project, tmp_path, seconds=2)
    video, sound = (trial.streams.get(kind=kind) for kind in ("video", "audio"))
    video.originals.get().streams.add(sound)
    trial.streams.filter(pk=sound.pk).update(offset_us=100_000)

    moved = put(as_owner, video, offset=1, drift_ppm=1000).json()["streams"]

    assert {each["id"]: each["offset"] for each in moved} == {video.pk: 1, sound.pk: 1.1001}


def test_an_offset_is_suggested_against_a_stream_of_the_same_trial(as_owner, project, tmp_path):
    trial = make_filmed_trial(project, tmp_path, seconds=10, ankle_early_s=0.7)
    ankle, wrist = (trial.streams.get(name=name) for name in ("ankle_acc", "wrist_acc"))
    route = f"/api/v1/streams/{ankle.pk}/suggested-offset/?reference="
    assert as_owner.get(f"{route}{wrist.pk}").json()["offset"] == pytest.approx(0.7, abs=0.02)
    assert as_owner.get(f"{route}{make_trial(project).streams.get().pk}").status_code == 404
