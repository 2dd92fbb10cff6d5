"""Picking a MATLAB file's arrays on the upload page."""

from playwright.sync_api import expect

from tests.annotations.signals import made_devices as made


def test_arrays_are_asked_for_and_then_ticked(page, project, tmp_path):
    sensors = {
        place: {"acc": made.G + n, "gyro": made.G} for n, place in enumerate(("hip", "knee"))
    }
    (tmp_path / "walk.mat").write_bytes(made.mat({"data": sensors, "fs": 50}))
    page.goto(f"/projects/{project.pk}/upload/")
    page.locator("#choose-files").set_input_files(tmp_path / "walk.mat")
    page.get_by_role("button", name="data hip acc, gyro").click()
    page.get_by_text("Arrays: 2 of 4 are read").click()
    page.get_by_label("Read data.hip.gyro").uncheck()
    expect(page.get_by_text("Arrays: 1 of 4 are read")).to_be_visible()
    page.get_by_role("button", name="Store 1 file").click()
    page.get_by_role("link", name="Open the trial").wait_for()
    stream = project.trials.get().streams.get()
    assert (stream.placement, len(stream.channels)) == ("hip", 3)
