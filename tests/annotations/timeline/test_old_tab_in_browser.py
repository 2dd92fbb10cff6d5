"""A tab that is reloaded, or stays open while things change elsewhere."""

import pytest
from playwright.sync_api import expect

from annotations.activities.services import retire_activity
from annotations.signals.recording import Alignment
from annotations.timeline.services.alignment import align
from annotations.tracks.services.edits import Done, Edit
from annotations.tracks.services.revisions import apply_edit
from annotations.uploads.services.ingest_path import ingest_path
from tests.annotations.timeline.driver import TimelinePage, give_hotkeys
from tests.annotations.timeline.test_video import write
from tests.factories import LABELS
from tests.filmed_trial import write_sound


@pytest.fixture
def timeline(page, project, trial):
    give_hotkeys(project)
    return TimelinePage(page, trial)


@pytest.fixture
def refusals(console_errors):
    yield
    console_errors[:] = [e for e in console_errors if "409" not in e and "ERR_FAILED" not in e]


def look_again(timeline):
    timeline.page.evaluate("dispatchEvent(new Event('focus'))")


def test_the_address_names_the_track_and_the_selected_labels(timeline):
    assert f"track={timeline.track.pk}" in timeline.page.url
    timeline.click(5, "labels")
    timeline.click(20, "labels", holding="Control")
    timeline.page.wait_for_url("**selected=*%2C*")
    timeline.reload()
    timeline.press("s")
    assert timeline.labels() == [(start, end, "sit") for start, end, _ in LABELS]


def test_a_tab_learns_of_an_alignment_and_asks_about_labels_drawn_before(timeline, owner, refusals):
    page, stream = timeline.page, timeline.trial.streams.get()
    align(stream, Alignment(-250_000), owner)
    look_again(timeline)
    expect(page.locator(".timeline-notice")).to_contain_text("wrist_acc has moved 0.25 s earlier")

    page.route("**/timeline-state/*", lambda route: route.abort())
    page.route("**/edits/*", lambda route: route.abort())
    timeline.drag(0, 1)
    timeline.press("s")
    align(stream, Alignment(250_000), owner)
    page.unroute("**/timeline-state/*")
    page.unroute("**/edits/*")
    expect(page.get_by_role("dialog")).to_contain_text("wrist_acc has moved 0.5 s later")
    assert timeline.track.labels.count() == len(LABELS)
    timeline.button("Save as drawn").click()
    assert timeline.labels(0)[0] == (0, 1, "sit")


def test_a_deleted_activity_loses_its_key_and_keeps_its_name_in_the_history(timeline, owner):
    retire_activity(timeline.track.tier.activities.get(name="sit"), owner)
    look_again(timeline)
    expect(timeline.page.locator(".activity")).to_have_count(1)
    expect(timeline.lane("labels")).to_contain_text("2 labels")
    timeline.drag(0, 1)
    timeline.press("s")
    assert len(timeline.labels()) == 2
    timeline.press("Shift+H")
    timeline.page.get_by_role("button", name="Deleted the activity sit").click()
    expect(timeline.page.locator(".history-details")).to_contain_text("sit (deleted)")


def test_undo_asks_before_it_takes_back_finished(timeline, owner, refusals):
    timeline.click(12)
    timeline.press("Shift+D")
    timeline.stored()
    apply_edit(timeline.track, Edit(done=Done(finished=True, until_us=5)), owner)
    timeline.press("Control+z")
    expect(timeline.page.get_by_role("region", name="Theirs")).to_contain_text("Finished")
    timeline.button("Keep theirs").click()
    timeline.stored()
    assert Done.of(timeline.track) == Done(finished=True, until_us=5)


def test_frames_are_stepped_at_their_own_times_and_sound_outlives_an_outage(
    page, project, tmp_path, refusals
):
    (folder := tmp_path / "study" / "s1" / "t1").mkdir(parents=True)
    write(folder / "camera.mp4", [0, 10, 20, 500, 510, 1000, 1040])
    write_sound(folder / "mic.wav", 20)
    ingest_path(project, tmp_path / "study")
    trial = project.trials.get()
    sound = f"**/streams/{trial.streams.get(kind='audio').pk}/media/"
    page.route(sound, lambda route: route.abort())
    timeline = TimelinePage(page, trial)
    for key, time in ((".", "010"), (".", "020"), (".", "500"), (".", "510"), (",", "500")):
        timeline.press(key)
        expect(page.get_by_label("Playhead", exact=True)).to_have_value(f"0:00.{time}")

    page.wait_for_function("() => document.querySelector('audio').error")
    page.unroute(sound)
    timeline.press("Space")
    page.wait_for_function("() => document.querySelector('audio').played.length")
