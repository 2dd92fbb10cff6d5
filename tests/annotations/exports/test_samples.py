import io

import numpy as np
import pytest

from annotations.signals.channels import Channel
from annotations.signals.recording import Samples
from annotations.signals.store import write_store
from annotations.trials.services.loading import store_of
from tests.factories import client_of, make_trial


def array(client, stream, name="values.npy", **query):
    reply = client.get(f"/api/v1/streams/{stream.pk}/samples/{name}", query)
    content = b"".join(reply.streaming_content)
    assert len(content) == int(reply["Content-Length"])
    return np.load(io.BytesIO(content))


def described(client, stream, **query):
    return client.get(f"/api/v1/streams/{stream.pk}/samples/", query).json()


@pytest.mark.parametrize(
    ("first", "stop"), [(0, 1500), (7, 8), (1400, 9999), (9999, 10_000), (9, 2)]
)
def test_any_rows_come_exactly_as_stored(as_owner, trial, first, stop):
    stream = trial.streams.get()
    sent = array(as_owner, stream, first=first, stop=stop)
    np.testing.assert_array_equal(sent, store_of(stream).samples.values[first:stop], strict=True)


def test_a_stretch_is_half_open_at_a_rate_whose_period_is_no_whole_microsecond(as_owner, project):
    stream = make_trial(project, rate_hz=30).streams.get()
    found = [described(as_owner, stream, start=s, end=s + 1) for s in range(30)]
    assert [(f["first"], f["stop"]) for f in found] == [(s, s + 30) for s in range(0, 900, 30)]


def test_a_replaced_stream_has_another_key_and_refuses_the_old_one(as_owner, trial):
    stream = trial.streams.get()
    path, old = f"/api/v1/streams/{stream.pk}/samples/", described(as_owner, stream)["key"]
    assert "i / rate_hz" in as_owner.get(f"{path}times.npy").json()["detail"]
    times_us = np.array([0, 19_000, 41_000, 60_500])
    samples = Samples(np.ones((4, 1), np.float32), 50, times_us)
    write_store(trial.folder / "other", [Channel("x")], samples)
    trial.streams.update(store="other", offset_us=1_000_000)

    assert as_owner.get(f"{path}values.npy", {"key": old}).status_code == 409
    found = described(as_owner, stream, start=1.019, end=1.0605)
    assert (found["regular"], found["first"], found["stop"]) == (False, 1, 3)
    assert array(as_owner, stream, "times.npy", first=1, key=found["key"]).tolist() == [
        *times_us[1:]
    ]


def test_recordings_are_the_chosen_trials_labelled_or_not(as_owner, project, trial):
    make_trial(project, "s2/t1", labels=None)
    make_trial(project, "s3/t1")
    path = f"/api/v1/projects/{project.pk}/recordings/"
    labelled, unlabelled = as_owner.post(path, {"without": ["s3"]}).json()
    assert (labelled["known"], labelled["labels"][0]) == (
        [[0, 30]],
        {"start": 2, "end": 8, "label": "walk"},
    )
    assert (unlabelled["name"], unlabelled["known"], unlabelled["labels"]) == ("s2/t1", [], [])
    assert unlabelled["streams"][0]["count"] == 1500


def test_who_labels_blind_gets_that_trials_samples_but_not_its_truth(project, trial, annotator):
    make_trial(project, "s2/t1")
    trial.tracks.create(tier=project.tiers.get(), name="Mine", assignee=annotator, blind=True)
    client, path = client_of(annotator), f"/api/v1/projects/{project.pk}/recordings/"
    assert client.post(path, {}).status_code == 403
    assert [each["name"] for each in client.post(path, {"without": ["s1"]}).json()] == ["s2/t1"]
    assert len(array(client, trial.streams.get())) == 1500
