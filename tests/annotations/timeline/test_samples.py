import base64
import io

import numpy as np
import pytest
import soundfile

from annotations.signals.channels import Channel
from annotations.signals.recording import Alignment, Recording, Samples, Stream
from annotations.timeline.services.viewing import channel_groups
from annotations.trials.services.building import create_trial
from tests.filmed_trial import make_filmed_trial

SOUND = (Channel("mic", "sound"),)


def stored(project, values, rate_hz=100, channels=None, kind="other", offset_us=0):
    values = np.asarray(values, dtype=np.float32).reshape(len(values), -1)
    samples = Samples(values, rate_hz)
    stream = Stream("s", kind, "", channels or (Channel("x"),), samples, Alignment(offset_us))
    recording = Recording("s1/t1", "s1", samples.duration_us + offset_us, (stream,))
    return create_trial(project, recording).streams.get()


def get(client, stream, what, **query):
    return client.get(f"/api/v1/streams/{stream.pk}/{what}/", query)


def media(client, stream, wanted=None):
    headers = {"Accept": "audio/*"} | ({"Range": wanted} if wanted else {})
    response = client.get(f"/api/v1/streams/{stream.pk}/media/", headers=headers)
    return response, response.getvalue()


def test_a_window_has_one_bin_a_pixel_and_keeps_a_spike_and_a_gap(as_owner, project):
    values = np.zeros(100_000)
    values[31_234], values[70_000:80_000] = 9.81, np.nan
    window = get(as_owner, stored(project, values), "window", start=0, end=1000, pixels=10).json()
    assert window["high"] == [[0, 0, 0, 9.81, 0, 0, 0, None, 0, 0]]
    assert window["times"] is None


def test_a_window_keeps_every_digit_that_is_stored(as_owner, project):
    latitudes = [47.376888, 47.37689, 47.376892]
    window = get(as_owner, stored(project, np.array(latitudes)), "window", start=0, end=1).json()
    assert (np.float32(window["values"][0]) == np.float32(latitudes)).all()


def test_a_close_window_has_the_samples_on_either_clock(as_owner, project):
    stream = stored(project, np.arange(500) / 10, offset_us=2_000_000)
    on_trial = get(as_owner, stream, "window", start=3, end=3.02).json()
    on_own = get(as_owner, stream, "window", start=1, end=1.02, clock="stream").json()
    assert on_trial["values"] == on_own["values"] == [[9.9, 10.0, 10.1, 10.2]]
    assert (on_trial["times"][1], on_own["times"][1]) == (3, 1)


@pytest.mark.parametrize(
    "query",
    [{"start": 2, "end": 1}, {"start": "nan", "end": 1}, {"start": 0, "end": 1, "pixels": 10**6}],
)
def test_a_senseless_window_is_refused(as_owner, trial, query):
    assert get(as_owner, trial.streams.get(), "window", **query).status_code == 400


def test_a_spectrogram_is_loudest_at_the_tone(as_owner, project):
    tone = np.sin(2 * np.pi * 1000 * np.arange(8000) / 8000)
    stream = stored(project, tone, 8000, SOUND, "audio")
    answer = get(as_owner, stream, "spectrogram", start=0, end=2, pixels=4).json()
    levels = np.frombuffer(base64.b64decode(answer["levels"]), np.uint8).reshape(4, -1)
    loudest_hz = (levels[0].argmax() + 1) / answer["bands"] * answer["top_hz"]
    assert (loudest_hz, int(levels[0].max()) + answer["zero_db"]) == (1000, 0)
    assert not levels[2:].any()
    assert get(as_owner, stream, "spectrogram", start=0, end=1, column=1).status_code == 400


def test_change_points_lie_where_the_activities_change(as_owner, trial):
    times = get(as_owner, trial.streams.get(), "change-points", start=0, end=9).json()["times"]
    assert times == pytest.approx([2, 8], abs=0.1)


def test_sound_is_a_wav_file_that_can_be_read_from_anywhere(as_owner, project):
    wave = np.sin(np.arange(20_000) / 7)
    stream = stored(project, wave, 8000, SOUND, "audio")
    response, whole = media(as_owner, stream)
    heard, rate_hz = soundfile.read(io.BytesIO(whole))
    assert (response.status_code, rate_hz, len(heard)) == (200, 8000, len(wave))
    assert np.corrcoef(heard, wave)[0, 1] > 0.9999

    for wanted, part in {
        "bytes=0-1": slice(0, 2),
        "bytes=41-16045": slice(41, 16_046),
        "bytes=30001-": slice(30_001, None),
        "bytes=-7": slice(-7, None),
        "bytes=40000-99999": slice(40_000, None),
    }.items():
        response, content = media(as_owner, stream, wanted)
        assert (response.status_code, content) == (206, whole[part])
        assert int(response["Content-Length"]) == len(content)
    assert response["Content-Range"] == f"bytes 40000-{len(whole) - 1}/{len(whole)}"
    assert media(as_owner, stream, "bytes=99999-")[0].status_code == 416
    assert media(as_owner, stream, "bytes=1-2,5-6")[1] == whole


def test_a_video_is_served_by_range_and_has_no_samples(as_owner, project, tmp_path):
    video = make_filmed_trial(project, tmp_path, seconds=2).streams.get(kind="video")
    response, content = media(as_owner, video, "bytes=10-99")
    assert content == next(tmp_path.rglob("*.webm")).read_bytes()[10:100]
    assert response["Content-Type"] == "video/webm"
    assert "no samples" in get(as_owner, video, "window", start=0, end=1).json()["detail"]


def test_channels_of_unlike_scale_get_lanes_of_their_own(project):
    motion = [Channel(f"a{axis}", "acceleration", axis, "g") for axis in "xyz"]
    others = [Channel("hr", "heart_rate", "", "bpm"), Channel("steps"), Channel("battery")]
    groups = channel_groups(stored(project, np.ones((50, 6)), channels=(*motion, *others)))
    assert [(group["name"], group["magnitude"]) for group in groups] == [
        ("acceleration", 6),
        ("heart rate", None),
        ("steps", None),
        ("battery", None),
    ]
