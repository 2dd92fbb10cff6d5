"""From files on a laptop to a trial's page, with the real worker and broker."""

import numpy as np
import soundfile
from playwright.sync_api import expect

from tests.made_files import LABELS, sensor_csv, write_files, zipped

NO_TIME = "x,y,z\n" + "".join(f"0.{step},0.{step % 7},1.{step % 3}\n" for step in range(100))


def test_a_folder_is_previewed_corrected_stored_and_exported(page, project, tmp_path):
    files = {"s1/t1/wrist_acc.csv": NO_TIME, "s1/t1/labels.csv": LABELS + "2.5,4,<b>x</b>\n"}
    page.goto(f"/projects/{project.pk}/upload/")
    page.locator("#choose-folder").set_input_files(write_files(tmp_path / "study", files))
    page.get_by_role("button", name="first wins").click()
    expect(page.get_by_text("1 file cannot be stored yet")).to_be_visible()
    page.get_by_role("button", name="Show the first").click()
    page.get_by_label("Your answer").fill("25")
    page.keyboard.press("Enter")
    expect(page.get_by_role("img", name="The samples of wrist_acc")).to_be_visible()

    page.reload()
    page.get_by_label("The unit of x").fill("mg")
    page.get_by_label("The subject of").fill("demo-subject")
    page.get_by_role("button", name="Store 2 files").click()
    page.get_by_role("link", name="Open the trial").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("demo-subject/t1")
    expect(page.locator("table.streams")).to_contain_text("(mg)")

    page.wait_for_load_state()
    page.get_by_role("button", name="Edit wrist_acc").click()
    page.get_by_label("Placement").fill("left hip")
    page.keyboard.press("Enter")
    expect(page.locator("table.streams")).to_contain_text("left hip")
    page.wait_for_load_state()
    page.get_by_role("button", name="Subject").click()
    page.get_by_label("Attributes").fill("items: 3")
    page.get_by_role("button", name="Save").click()
    expect(page.locator(".page-head")).to_contain_text("items: 3")
    page.wait_for_load_state()
    with page.expect_download() as download:
        page.get_by_role("button", name="Export").click()
    assert download.value.path().read_text().endswith("2,3,sit\n3,4,<b>x</b>\n")

    page.goto(f"/projects/{project.pk}/export/")
    page.get_by_role("button", name="Prepare the zip").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download").click()
    assert download.value.suggested_filename == "Workshop.zip"


def test_a_stream_added_later_is_asked_about_once_and_its_health_is_shown(page, trial, tmp_path):
    def dated(time_s):
        return f"03/04/2024 10:00:{time_s + 5 * (time_s > 2):06.3f}"

    files = {"hip.csv": sensor_csv(stamp=dated), "bad.csv": "t,a,b\n0,1,2\n0.1,x,3\n0.2,1,4\n"}
    folder = write_files(tmp_path, files)
    page.goto(f"/trials/{trial.pk}/")
    page.get_by_role("link", name="Add streams").click()
    page.wait_for_url("**/upload/?trial=*")
    page.locator("#choose-files").set_input_files([folder / name for name in files])
    expect(page.get_by_text("leave the column out with “Columns to skip”")).to_be_visible()
    expect(page.locator(".first-lines")).to_contain_text("0.1,x,3")
    page.get_by_label("Columns to skip").fill("a")
    page.get_by_role("button", name="hip.csv").click()
    page.get_by_role("button", name="day first").click()
    page.get_by_role("button", name="Store 2 files").click()
    page.get_by_role("link", name="Open the trial").click()
    expect(page.get_by_text("There is a gap of 5.000 s")).to_be_visible()

    page.goto(f"/projects/{trial.project_id}/upload/")
    page.locator("#choose-files").set_input_files(folder / "hip.csv")
    expect(page.get_by_text("from 2024-04-03 10:00:00")).to_be_visible()


def test_an_upload_goes_on_from_its_last_chunk_after_the_tab_was_closed(
    page, project, tmp_path, console_errors
):
    long_sound = tmp_path / "mic.wav"
    soundfile.write(long_sound, np.zeros(4_500_000), 8000)
    second_chunk = f"**/files/0/?offset={8 << 20}"
    page.on("dialog", lambda dialog: dialog.accept())
    page.route(second_chunk, lambda route: route.abort())
    page.goto(f"/projects/{project.pk}/upload/")
    page.locator("#choose-files").set_input_files(long_sound)
    expect(page.get_by_text("8.4 of 9.0 MB sent. The connection is broken")).to_be_visible()

    page.reload()
    page.unroute(second_chunk)
    sent = []
    page.on("request", lambda request: request.method == "PUT" and sent.append(request.url))
    expect(page.get_by_text("choose the same files again")).to_be_visible()
    page.locator("#choose-files").set_input_files(long_sound)
    expect(page.get_by_role("button", name="Store 1 file")).to_be_visible()
    assert [url.rpartition("=")[2] for url in sent] == [str(8 << 20)]
    console_errors[:] = [error for error in console_errors if "ERR_FAILED" not in error]


def test_a_dropped_zip_arrives_through_a_broken_connection(page, project, console_errors):
    page.goto(f"/projects/{project.pk}/upload/")
    page.route("**/files/0/*", lambda route: route.abort())
    dropped = page.evaluate_handle(
        """bytes => {
          const transfer = new DataTransfer();
          transfer.items.add(new File([new Uint8Array(bytes)], "study.zip"));
          return transfer;
        }""",
        list(zipped({"s1/t1/acc.csv": sensor_csv(), "s1/t1/bad.wav": "no sound"})),
    )
    page.dispatch_event("#drop-zone", "drop", {"dataTransfer": dropped})
    expect(page.get_by_text("The connection is broken")).to_be_visible()
    page.unroute("**/files/0/*")
    page.get_by_role("button", name="Store 1 file").click()
    expect(page.get_by_text("Stored: 1 file in 1 trial")).to_be_visible()
    expect(page.get_by_role("button", name="bad.wav")).to_contain_text("cannot be read")
    assert project.trials.get().streams.get().name == "acc"
    console_errors[:] = [error for error in console_errors if "ERR_FAILED" not in error]
