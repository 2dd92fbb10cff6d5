"""Seeing, playing and aligning streams."""

import re
from datetime import UTC, datetime

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from annotations.signals.channels import Channel
from annotations.signals.recording import Recording, Samples, Stream
from annotations.trials.services.building import create_trial
from tests.annotations.timeline.driver import MOTION, TimelinePage
from tests.filmed_trial import BIT_PIXELS, BITS, make_filmed_trial

ANKLE, SOUND = "stream/ankle_acc/acceleration", "stream/wrist_mic/sound"
PULSE = "stream/chest/heart rate"

SHOWN_FRAME = f"""() => {{
    const video = document.querySelector("video");
    if (video.seeking || video.readyState < 2) return -1;
    const pen = new OffscreenCanvas(video.videoWidth, 8).getContext("2d");
    pen.drawImage(video, 0, 0);
    const lit = (bit) => pen.getImageData((bit + 0.5) * {BIT_PIXELS}, 4, 1, 1).data[0] > 128;
    return Array.from({{length: {BITS}}}, (_, bit) => lit(bit) << bit).reduce((a, b) => a + b);
}}"""


@pytest.fixture
def filmed(page, project, tmp_path):
    return TimelinePage(page, make_filmed_trial(project, tmp_path))


def expect_frame(timeline, number):
    timeline.page.wait_for_function(f"() => ({SHOWN_FRAME})() === {number}")


def inked(timeline, lane):
    """Where a lane has the first series' blue."""
    pixels = timeline.pixels(lane)
    return pixels[..., 2] - pixels[..., 0] > 40


def test_a_spike_shows_at_every_zoom_and_a_gap_is_empty(page, project):
    values = np.full((360_000, 1), 60, dtype=np.float32)
    values[123_456], values[200_000:220_000] = 180, np.nan
    pulse = Channel("pulse", "heart_rate", "", "bpm")
    stream = Stream("chest", "other", "", (pulse,), Samples(values, 100))
    trial = create_trial(project, Recording("s1/long", "s1", 3_600_000_000, (stream,)))
    timeline = TimelinePage(page, trial)
    columns = inked(timeline, PULSE).any(axis=0)
    in_gap = (np.abs(np.arange(len(columns)) / len(columns) * 3600 - 2100) < 90).nonzero()
    assert not columns[in_gap].any()
    assert columns[60:].mean() > 0.9

    timeline.type_into("Playhead", "20:34.56")
    for _ in range(9):
        assert inked(timeline, PULSE)[:12].any()
        timeline.press("+", "+")
        timeline.next_frame()
        timeline.wait_until_drawn()
    expect(timeline.lane(PULSE)).to_contain_text("180 bpm")
    timeline.press(".")
    expect(page.get_by_label("Playhead", exact=True)).to_have_value("20:34.570")
    expect(timeline.lane(PULSE)).to_contain_text("60 bpm")


def test_the_address_reopens_the_view_and_the_clock_can_be_the_walls(page, trial):
    trial.started_at, trial.zone = datetime(2024, 7, 1, 21, 59, 50, tzinfo=UTC), "Europe/Zurich"
    trial.save()
    timeline = TimelinePage(page, trial)
    timeline.click(12, "labels")
    page.mouse.wheel(0, -400)
    page.wait_for_url(re.compile(r"start=[1-9].*mark=10%2C16|mark=10%2C16.*start=[1-9]"))
    shown = timeline.lane("overview").inner_text()

    timeline.reload()
    assert timeline.lane("overview").inner_text() == shown
    timeline.expect_selected("0:10.000", "0:16.000")
    timeline.press("Shift+K")
    timeline.expect_selected("00:00:00.000", "00:00:06.000")
    timeline.type_into("Start", "23:59:58.5")
    timeline.press("Shift+K")
    timeline.expect_selected("0:08.500", "0:16.000")


def test_lanes_are_arranged_and_the_arrangement_is_remembered(filmed):
    page = filmed.page

    def top(lane):
        return filmed.lane(lane).bounding_box()["y"]

    filmed.choose(SOUND, "Spectrogram")
    filmed.choose(MOTION, "Magnitude")
    filmed.choose("stream/camera", "Hide")
    filmed.choose(ANKLE, "Scale up")
    filmed.drag_between((40, top(SOUND) + 12), (40, top(ANKLE) + 20))
    edge = filmed.lane(MOTION).locator(".lane-edge").bounding_box()
    with page.expect_response(lambda r: "layout" in r.url and '"height"' in r.request.post_data):
        filmed.drag_between((40, edge["y"] + 2), (40, top(MOTION) + 77))

    filmed.reload()
    assert top(SOUND) < top(ANKLE) < top(MOTION)
    assert filmed.lane(MOTION).bounding_box()["height"] == pytest.approx(80, abs=2)
    expect(filmed.lane("stream/camera")).to_be_hidden()
    expect(filmed.lane(MOTION)).to_contain_text("magnitude")
    spectrum = filmed.pixels(SOUND)[:, 200].sum(axis=1)
    assert spectrum.argmax() / len(spectrum) == pytest.approx(1 - 1000 / 4000, abs=0.04)


def test_video_shows_the_frame_at_the_playhead_however_it_got_there(filmed):
    filmed.type_into("Playhead", "13.01")
    expect_frame(filmed, 325)
    filmed.press(".", ".")
    expect_frame(filmed, 327)
    filmed.press(",")
    expect_frame(filmed, 326)
    filmed.click(4.02)
    expect_frame(filmed, 100)

    mouse = filmed.page.mouse
    mouse.move(*filmed.point(6))
    mouse.down()
    mouse.move(*filmed.point(7.02), steps=2)
    expect_frame(filmed, 175)
    mouse.up()
    expect_frame(filmed, 100)
    filmed.type_into("End", "6.5")
    filmed.press("Space")
    expect(filmed.page.get_by_label("Playhead", exact=True)).to_have_value("0:06.500")
    expect(filmed.button("Play")).to_be_visible()
    expect_frame(filmed, 162)
    filmed.click(4.02)

    filmed.press("Shift+A")
    filmed.page.get_by_role("combobox", name="Stream").select_option("camera")
    filmed.type_into("Offset (s)", "1")
    expect_frame(filmed, 75)


def test_sound_and_video_stay_with_the_playhead_though_their_clocks_drift(page, project, tmp_path):
    trial = make_filmed_trial(project, tmp_path)
    trial.streams.filter(kind="video").update(offset_us=-500_000, drift_ppm=50_000)
    timeline = TimelinePage(page, trial, "mark=8,16&start=0")
    timeline.press("Shift+L")
    # Left alone for three seconds, the video would be 150 ms out.
    page.wait_for_function(
        """() => {
            const playhead = Number(document.querySelector(".playhead-time").value.slice(2));
            const [video, sound] = ["video", "audio"].map((tag) => document.querySelector(tag));
            const errors = [video.currentTime * 1.05 - 0.5, sound.currentTime]
                .map((time) => Math.abs(time - playhead));
            return playhead > 12 && !video.paused && !sound.paused && Math.max(...errors) < 0.04;
        }"""
    )
    timeline.press(">", ">", ">")
    expect(timeline.button("4×")).to_be_visible()
    expect(page.get_by_label("Playhead", exact=True)).to_have_value(re.compile(r"0:0[89]"))
    timeline.press("Space")
    page.wait_for_function("() => document.querySelector('audio').paused")


def test_sound_is_in_step_at_the_end_of_an_hour_of_drift(page, project):
    noise = np.random.default_rng(0).standard_normal((3_600_000, 1), dtype=np.float32)
    stream = Stream("mic", "audio", "", (Channel("sound", "sound"),), Samples(noise, 1000))
    trial = create_trial(project, Recording("s1/hour", "s1", 3_600_000_000, (stream,)))
    trial.streams.update(drift_ppm=1000)
    TimelinePage(page, trial, "mark=3540,3590").press("Shift+L")
    # Were the drift left out, the sound would be 3.5 s ahead.
    page.wait_for_function(
        """() => {
            const playhead = 3540 + Number(document.querySelector(".playhead-time").value.slice(3));
            const { paused, currentTime } = document.querySelector("audio");
            return playhead > 3541 && !paused && Math.abs(currentTime * 1.001 - playhead) < 0.04;
        }"""
    )


def test_a_stream_is_aligned_by_dragging_by_moments_and_by_correlation(filmed):
    page, ankle = filmed.page, filmed.trial.streams.filter(name="ankle_acc")

    def aligned(act):
        with page.expect_response("**/alignment/"):
            act()
        return ankle.get().offset_us / 1e6, ankle.get().drift_ppm

    filmed.press("Shift+A")
    assert aligned(lambda: filmed.drag(5, 4, ANKLE)) == (pytest.approx(-1, abs=0.03), 0)
    assert aligned(filmed.button("Undo the alignment").click) == (0, 0)

    page.get_by_role("combobox", name="Line it up with").select_option("wrist_acc")
    for moment, in_stream, in_reference in (("first", 2, 3), ("second", 12, 13.01)):
        for which, time in (("stream", in_stream), ("reference", in_reference)):
            filmed.type_into("Playhead", str(time))
            filmed.button(f"Mark the {moment} moment in the {which}").click()
    assert aligned(filmed.button("Align the moments").click) == (0.998, 1000)

    aligned(filmed.button("Reset").click)
    filmed.button("Suggest an offset").click()
    assert aligned(filmed.button("Accept the offset").click)[0] == pytest.approx(1.5, abs=0.02)
    filmed.next_frame()
    jolts = [inked(filmed, lane)[:20, 30:].any(axis=0).argmax() for lane in (ANKLE, MOTION)]
    assert jolts[0] == pytest.approx(jolts[1], abs=2)
    assert jolts[0] > 0


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_every_panel_is_accessible(open_as, owner, trial, scheme):
    timeline = TimelinePage(open_as(owner, color_scheme=scheme), trial)
    timeline.click(5, "labels")
    for key in ("Escape", "/", "Shift+A", "Shift+H", "?"):
        timeline.press("Escape", key)
        timeline.next_frame()
        violations = Axe().run(timeline.page).response["violations"]
        serious = [one for one in violations if one["impact"] in ("serious", "critical")]
        assert [(one["id"], one["nodes"][0]["html"]) for one in serious] == []
