import io
import json
import shutil
import zipfile
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from annotations.core.options import ReadOptions
from annotations.trials.models import Stream
from annotations.trials.services.rereading import replace_with
from annotations.uploads.services.ingest_path import IngestOptions, ingest_path
from evaluation.experiments.services.snapshots import no_labels, snapshot_streams, source_of
from harweb.errors import DamageError
from harweb.jobs.models import Job
from tests.factories import run_jobs
from tests.made_files import LABELS, sensor_csv, write_files
from tests.reviewed import result_of

pytestmark = pytest.mark.django_db(transaction=True)


def cut_short(path):
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])


def overwrite(path):
    with path.open("r+b") as file:
        file.seek(path.stat().st_size // 8 * 4)
        file.write(b"\x7e" * 64)


def flip_a_bit(path, at=None):
    content = bytearray(path.read_bytes())
    content[len(content) // 8 * 4 if at is None else at] ^= 1
    path.write_bytes(content)


def without_checksums(store):
    """As release 0.1.0 wrote it."""
    manifest = json.loads((store / "store.json").read_text())
    del manifest["checksums"], manifest["checksum"]
    (store / "store.json").write_text(json.dumps(manifest))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


MISHAPS = {
    "values cut": lambda store: cut_short(store / "values.f32"),
    "values empty": lambda store: (store / "values.f32").write_bytes(b""),
    "level gone": lambda store: (store / "low-1.f32").unlink(),
    "manifest cut": lambda store: cut_short(store / "store.json"),
    "all gone": shutil.rmtree,
}


@pytest.fixture
def stream(project, tmp_path):
    files = {"s1/t1/wrist_acc.csv": sensor_csv(40), "s1/t1/labels.csv": LABELS}
    ingest_path(project, write_files(tmp_path / "study", files), IngestOptions())
    return Stream.objects.get()


@pytest.fixture
def store(stream):
    return stream.trial.folder / stream.store


@pytest.fixture
def window(as_owner, stream):
    return lambda: as_owner.get(f"/api/v1/streams/{stream.pk}/window/?start=0&end=4&pixels=50")


def test_sound_data_passes(stream, result, capsys):
    call_command("verify")
    assert "Nothing is damaged" in capsys.readouterr().out


@pytest.mark.parametrize("mishap", MISHAPS)
def test_samples_found_damaged_in_use_are_rebuilt_by_one_job(store, window, mishap):
    whole, before = contents(store), window().json()
    MISHAPS[mishap](store)
    for reply in (window(), window()):
        assert reply.status_code == 409
        assert "wrist_acc of s1/t1 are damaged. They are being rebuilt" in reply.json()["detail"]
    assert Job.objects.filter(kind="rebuild-samples").count() == 1
    run_jobs()
    assert (contents(store), window().json()) == (whole, before)


def test_the_timeline_opens_with_a_damaged_stream_named(client, owner, stream, store):
    cut_short(store / "values.f32")
    client.force_login(owner)
    page = client.get(reverse("timeline", args=[stream.trial_id]))
    [shown] = page.context["data"]["streams"]
    assert (page.status_code, shown["groups"]) == (200, [])
    assert "wrist_acc of s1/t1 are damaged. They are being rebuilt" in shown["damage"]


@pytest.mark.parametrize("name", ["values.f32", "low-2.f32", "times.i64", "store.json"])
def test_verify_finds_one_changed_bit(project, tmp_path, name):
    uneven = sensor_csv(40, stamp=lambda time_s: f"{time_s + 0.001 * (time_s % 1 > 0.5):.3f}")
    ingest_path(project, write_files(tmp_path / "study", {"s1/t1/wrist_acc.csv": uneven}))
    stream = Stream.objects.get()
    whole = contents(store := stream.trial.folder / stream.store)
    flip_a_bit(store / name, whole[name].find(b'"mean": ') + 12 if "json" in name else None)
    call_command("verify")
    assert contents(store) == whole


@pytest.mark.parametrize("mishap", [shutil.rmtree, lambda store: flip_a_bit(store / "values.f32")])
def test_a_run_never_learns_from_damaged_samples(stream, store, mishap):
    source = source_of(stream.trial, snapshot_streams(stream.trial), no_labels(10**6))
    mishap(store)
    with pytest.raises(DamageError, match="being rebuilt"):
        source.open()
    run_jobs()
    assert len(source.open().streams[0].samples) == stream.sample_count


@pytest.mark.parametrize("name", ["values.f32", "high-1.f32"])
@pytest.mark.parametrize("is_old", [False, True])
def test_verify_finds_changed_values_and_repairs_them_unless_told_not_to(
    store, name, is_old, capsys
):
    whole = contents(store)
    if is_old:
        without_checksums(store)
        call_command("verify", "--no-repair")
    overwrite(store / name)
    with pytest.raises(CommandError, match="1 of 1"):
        call_command("verify", "--no-repair")
    assert contents(store)[name] != whole[name]
    call_command("verify")
    assert "wrist_acc of s1/t1 in Workshop are damaged" in capsys.readouterr().out
    assert contents(store) == whole


def test_samples_are_rebuilt_with_the_options_that_they_were_read_with(project, tmp_path):
    untimed = "".join(f"{row.partition(',')[2]}\n" for row in sensor_csv(8).splitlines())
    folder = write_files(tmp_path / "study", {"s1/t1/wrist_acc.csv": untimed})
    ingest_path(project, folder, IngestOptions(options=ReadOptions(rate_hz=20)))
    stream = Stream.objects.get()
    whole = contents(store := stream.trial.folder / stream.store)
    shutil.rmtree(store)
    call_command("verify")
    assert contents(store) == whole


def test_a_stream_of_the_first_release_is_rebuilt_only_if_what_is_left_agrees(store):
    whole = contents(store)
    Stream.objects.update(reading={}, samples_digest=None)
    cut_short(store / "values.f32")
    call_command("verify")
    assert contents(store) == whole
    shutil.rmtree(store)
    with pytest.raises(CommandError):
        call_command("verify")


def test_with_the_original_damaged_too_both_are_named_with_the_way_out(
    stream, store, window, capsys
):
    overwrite(stream.trial.folder / stream.originals.get().file)
    cut_short(store / "values.f32")
    window()
    run_jobs()
    assert "Restore a backup, or replace the stream" in window().json()["detail"]
    with pytest.raises(CommandError, match="2 of 2"):
        call_command("verify")
    assert "original wrist_acc.csv of s1/t1 in Workshop has changed" in capsys.readouterr().out


@pytest.mark.parametrize("mishap", [cut_short, Path.unlink])
def test_a_damaged_original_is_named_and_not_sent(as_owner, stream, mishap):
    original = stream.originals.get()
    mishap(stream.trial.folder / original.file)
    reply = as_owner.get(f"/api/v1/originals/{original.pk}/file/")
    assert reply.status_code == 409
    assert "wrist_acc.csv of s1/t1 is missing or cut short" in reply.json()["detail"]


def test_damaged_samples_can_be_replaced_with_a_file(as_owner, stream, store, window):
    shutil.rmtree(stream.trial.folder)
    replace_with(stream, stream.trial.project.members.get().user, "new.csv", *_sent(sensor_csv(9)))
    run_jobs()
    assert window().status_code == 200


def _sent(text):
    return io.BytesIO(text.encode()), len(text)


@pytest.fixture
def result(stream):
    return result_of(stream.trial, [(1, 2, "walk")])


@pytest.mark.parametrize("name", ["score.npz", "predictions.npz", "result.json"])
@pytest.mark.parametrize("mishap", [cut_short, overwrite])
def test_verify_names_a_damaged_result(result, name, mishap, capsys):
    mishap(result.folder / name)
    with pytest.raises(CommandError):
        call_command("verify")
    assert (
        "Demo recogniser, in Workshop: This result's files are damaged" in capsys.readouterr().out
    )


def test_verify_finds_a_changed_name_of_a_class(result):
    manifest = result.folder / "result.json"
    flip_a_bit(manifest, manifest.read_bytes().index(b"walk"))
    with pytest.raises(CommandError, match="1 of 1"):
        call_command("verify")


def test_a_damaged_result_is_named_and_spoils_no_other_page(client, owner, project, result):
    cut_short(result.folder / "score.npz")
    client.force_login(owner)
    page = client.get(result.get_absolute_url())
    assert page.status_code == 409
    assert "Demo recogniser" in page.text
    assert "Restore a backup" in page.text
    assert client.get(reverse("experiments", args=[project.pk])).status_code == 200
    experiment = client.get(result.experiment.get_absolute_url())
    assert experiment.status_code == 200
    assert "files are damaged" in experiment.text


@pytest.mark.parametrize("mishap", [cut_short, flip_a_bit])
def test_backup_reports_damage_and_keeps_the_earlier_archive(store, tmp_path, mishap, capsys):
    call_command("backup", file := tmp_path / "nightly.zip")
    good = file.read_bytes()
    mishap(store / "values.f32")
    with pytest.raises(CommandError, match="1 damaged"):
        call_command("backup", file)
    assert "wrist_acc of s1/t1" in capsys.readouterr().err
    assert file.read_bytes() == good
    assert zipfile.is_zipfile(tmp_path / "nightly-damaged.zip")


def test_backup_deflates_text_and_not_samples(stream, tmp_path):
    call_command("backup", file := tmp_path / "nightly.zip")
    with zipfile.ZipFile(file) as archive:
        kinds = {each.filename.rpartition("/")[2]: each.compress_type for each in archive.filelist}
    assert kinds["values.f32"] == zipfile.ZIP_STORED
    assert kinds[stream.originals.get().sha256] == zipfile.ZIP_DEFLATED
