import json
import os
import threading
import zipfile

import pytest
from django.apps import apps
from django.core.management import CommandError, call_command
from django.db import connection

from annotations.services.erasure import erase_trial
from annotations.trials.models import Trial
from harweb.accounts.models import ApiToken
from harweb.hosting.backups import archive, restoring, writing
from harweb.hosting.backups.contents import kept_files
from harweb.hosting.upgrade import data_in_use
from harweb.jobs.models import Job
from harweb.projects.bin import move_to_bin
from harweb.projects.models import Project
from harweb.projects.services import create_project
from harweb.storage import data_path
from tests.factories import make_trial

pytestmark = pytest.mark.django_db(transaction=True)


def everything():
    """Every row of harweb's own models, and every file."""
    models = apps.get_models(include_auto_created=True)
    ours = [model for model in models if not model._meta.app_config.name.startswith("django.")]
    rows = {model._meta.label: list(model._base_manager.order_by("pk").values()) for model in ours}
    return rows, {name: data_path(name).read_bytes() for name in kept_files()}


def write(name, content="x"):
    data_path(name).parent.mkdir(parents=True, exist_ok=True)
    data_path(name).write_text(content)


@pytest.fixture
def file(tmp_path):
    return tmp_path / "backup.zip"


@pytest.fixture
def move_away(settings, tmp_path):
    """Go to an empty data folder and an empty database."""

    def move():
        call_command("flush", interactive=False)
        settings.DATA_DIR = tmp_path / "new"
        (settings.DATA_DIR / "run").mkdir(parents=True)

    return move


@pytest.fixture
def saved(trial, file, move_away):
    call_command("backup", file)
    move_away()
    return file


def test_every_row_and_file_comes_back(project, owner, trial, file, move_away):
    move_to_bin(make_trial(project, "s2/Ünï ✓"), owner)
    Job.objects.create(kind="k", title='"\n', arguments={"a": [0.1, None]}, result="null")
    before = everything()
    call_command("backup", file)
    move_away()
    call_command("restore", file)
    assert everything() == before


def test_restored_data_goes_on_working(project, owner, trial, file, move_away, client):
    key = ApiToken.issue(user=owner, name="script")[1]
    call_command("backup", file)
    move_away()
    call_command("restore", file)
    window = f"/api/v1/streams/{trial.streams.get().pk}/window/?start=0&end=30"
    assert client.get(window, headers={"Authorization": f"Token {key}"}).status_code == 200
    assert create_project("After").pk > project.pk


def test_it_holds_no_cache_secret_session_or_half_written_file(trial, as_owner, file):
    left_out = ("cache/1/model", "exports/a.zip", "backups/old.zip", "secret-key", "a/.1.partial")
    for name in left_out:
        write(name)
    call_command("backup", file)
    names = zipfile.ZipFile(file).namelist()
    assert {name.split("/")[1] for name in names if name.startswith("files/")} == {"trials"}
    assert not [name for name in names if "session" in name]
    assert file.stat().st_mode & 0o077 == 0


def test_a_file_that_many_trials_share_is_stored_once(project, file, move_away):
    write("trials/a/original", "shared")
    os.link(data_path("trials/a/original"), data_path("trials/a/again"))
    call_command("backup", file)
    assert len([name for name in zipfile.ZipFile(file).namelist() if "files/" in name]) == 1
    move_away()
    call_command("restore", file)
    assert data_path("trials/a/original").samefile(data_path("trials/a/again"))


def meanwhile(monkeypatch, name, work):
    """Have another connection do some work just before the backup first calls `name`."""
    original, waiting = getattr(writing, name), [work]

    def in_thread():
        waiting.pop()()
        connection.close()

    def interrupted(*arguments):
        if waiting:
            thread = threading.Thread(target=in_thread)
            thread.start()
            thread.join(30)
            assert not thread.is_alive(), "The work waits for the backup"
        return original(*arguments)

    monkeypatch.setattr(writing, name, interrupted)


def test_work_during_the_backup_is_neither_held_up_nor_half_in_it(
    project, owner, trial, file, move_away, monkeypatch
):
    expected = []

    def just_before_the_snapshot():
        make_trial(project, "s2/in-time")
        write("uploads/growing", "the whole file")
        expected.append(everything())

    def while_rows_are_read():
        make_trial(project, "s3/too-late")
        erase_trial(trial, owner)

    write("uploads/growing", "the wh")
    meanwhile(monkeypatch, "snapshot", just_before_the_snapshot)
    meanwhile(monkeypatch, "dump_table", while_rows_are_read)
    call_command("backup", file)
    assert [each.name for each in Trial.objects.all()] == ["in-time", "too-late"]
    move_away()
    call_command("restore", file)
    assert [everything()] == expected


def test_a_backup_that_fails_leaves_the_last_one_standing(trial, file, monkeypatch):
    call_command("backup", file)
    last = file.read_bytes()

    def fill_the_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(writing, "dump_table", fill_the_disk)
    with pytest.raises(OSError, match="No space"):
        call_command("backup", file)
    assert list(file.parent.iterdir()) == [file]
    assert file.read_bytes() == last


def test_another_kind_of_file_is_not_overwritten(project, file):
    file.write_text("a thesis")
    with pytest.raises(CommandError, match="is no harweb backup"):
        call_command("backup", file)
    assert file.read_text() == "a thesis"


def test_damage_anywhere_is_refused_and_nothing_is_changed(saved):
    whole, empty = saved.read_bytes(), everything()
    places = [*range(0, len(whole), len(whole) // 20), len(whole) - 1]
    flipped = (whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :] for at in places)
    for damaged in (b"", whole[: len(whole) // 2], whole + b"\n", *flipped):
        saved.write_bytes(damaged)
        with pytest.raises(CommandError, match="damaged"):
            call_command("restore", saved)
    assert everything() == empty


def test_a_database_with_data_is_refused(saved):
    create_project("Precious")
    with pytest.raises(CommandError, match="not empty"):
        call_command("restore", saved)
    assert Project.objects.get().name == "Precious"


def test_a_folder_with_files_is_refused(saved):
    write("notes.txt")
    with pytest.raises(CommandError, match=r"not empty: it holds notes\.txt"):
        call_command("restore", saved)


def test_a_folder_in_use_is_refused(saved):
    with data_in_use(), pytest.raises(CommandError, match="in use"):
        call_command("restore", saved)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"format": 2, "version": "9.0"}, r"newer harweb \(9\.0\)"),
        ({"files": {"../outside": "manifest.json"}}, "which no backup does"),
    ],
)
def test_a_manifest_that_cannot_be_followed_is_refused(saved, change, words):
    manifest = json.loads(zipfile.ZipFile(saved).read("manifest.json"))
    with archive.new_archive(saved) as rewritten:
        rewritten.writestr("manifest.json", json.dumps(manifest | change))
    with pytest.raises(CommandError, match=words):
        call_command("restore", saved)


def test_a_restore_that_was_cut_short_is_not_used_and_can_be_run_again(saved, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):  # noqa: PT012
        patch.setattr(restoring, "load_table", interrupt)
        call_command("restore", saved)
    with pytest.raises(CommandError, match="cut short"):
        call_command("user", "demo-early")
    call_command("restore", saved)
    assert any(Trial.objects.get().folder.iterdir())


def test_a_data_folder_with_nothing_in_it_does_not_replace_a_good_archive(saved, file):
    good = file.read_bytes()
    with pytest.raises(CommandError, match="nothing to back up"):
        call_command("backup", file)
    assert file.read_bytes() == good


def test_a_database_without_its_recordings_is_not_backed_up(trial, file, settings, tmp_path):
    settings.DATA_DIR = tmp_path / "other"
    (settings.DATA_DIR / "run").mkdir(parents=True)
    with pytest.raises(CommandError, match="their files are not here"):
        call_command("backup", file)
    assert not file.exists()
