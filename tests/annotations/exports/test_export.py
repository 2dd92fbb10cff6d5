"""An export reads back to the same recordings and ground truth."""

import json
from datetime import UTC, datetime

import numpy as np
import polars as pl
import pytest
from django.core.management import CommandError, call_command

from annotations.activities.services import ensure_activities, tier_named, update_activity
from annotations.core.spans import unite
from annotations.labels.track import Track
from annotations.services.tracks import import_track
from annotations.signals.channels import Channel
from annotations.signals.recording import Alignment, Recording, Samples, Stream
from annotations.tracks.services.edits import Done, Edit, NewLabel
from annotations.tracks.services.revisions import apply_edit, labels_at
from annotations.trials.services.building import create_trial
from annotations.trials.services.loading import open_recording
from annotations.uploads.services.ingest_path import ingest_path
from harweb.projects.services import create_project
from tests.factories import make_trial

pytestmark = pytest.mark.django_db(transaction=True)


def awkward_recording(subject):
    chance = np.random.default_rng(0)
    values = chance.normal(size=(300, 3)).astype(np.float32)
    values[5:9], values[:, 2] = np.nan, np.arange(300)
    channels = (Channel("=x", "acceleration", "x", "g"), Channel("time"), Channel("label\n,"))
    times_us = np.cumsum(np.r_[0, chance.integers(19_000, 21_000, 299)])
    times_us[200:] += 10**6
    sound = Samples(chance.uniform(-1, 1, (999, 1)).astype(np.float32), 441.7)
    streams = (
        Stream("labels", "motion", "left hip", channels, Samples(values, 50, times_us)),
        Stream("a/b", "other", "", channels, Samples(values, 30), Alignment(-123_456, 250.5)),
        Stream("mic", "audio", "arm", (Channel("mic", "sound", "1"),), sound, Alignment(7)),
    )
    return Recording(f"{subject}/..", subject, 9_000_001, streams)


def everything(project):
    """All that an export promises to keep, as plain values."""
    activity = ("name", "colour", "hotkey", "start_criterion", "groups")
    kept = [[(tier.name, *tier.activities.values_list(*activity)) for tier in project.tiers.all()]]
    for trial in project.trials.all():
        kept.append((str(trial), trial.duration_us, trial.started_at, trial.zone, trial.notes))
        kept.append(trial.subject.attributes)
        for s in open_recording(trial).streams:
            kept.append((s.name, s.kind, s.placement, s.channels, s.alignment, s.samples.rate_hz))
            kept.append(np.nan_to_num(s.samples.values, nan=-99).tolist())
            kept.append(s.samples.times(0, len(s.samples)).tolist())
        for track in trial.tracks.filter(is_truth=True).order_by("tier"):
            label = ("start_us", "end_us", "kind", "activity__name", "text", "origin")
            kept.append((track.tier.name, track.done_us(trial.duration_us)))
            kept.append(set(labels_at(track).values_list(*label)))
    return kept


def test_a_project_survives_export_and_ingest(project, tmp_path):
    rows = [(1, 2_000_000, "=1+1"), (2_000_000, 3_000_000, "=1+1"), (5 * 10**6, 6 * 10**6, 'é,"')]
    truth = Track.from_rows(rows, 9_000_001, unite([(0, 4 * 10**6), (5 * 10**6, 9_000_001)]))
    trial = create_trial(project, awkward_recording("A/b"), truth, notes="windy")
    create_trial(project, awkward_recording("a_B"))
    trial.started_at, trial.zone = datetime(2024, 3, 25, 9, 0, 0, 5, tzinfo=UTC), "Europe/Zurich"
    trial.save()
    project.subjects.filter(name="A/b").update(attributes={"hand": "left"})
    tier = tier_named(project, "Gesture", create=True)
    wave = ensure_activities(tier, ["wave", "unused"])["wave"]
    update_activity(wave, None, colour="#010203", start_criterion="arm up", groups={"parent": "x"})
    labels = [NewLabel(0, 5, wave.pk, origin="model")]
    labels += [NewLabel(3, 9, kind="marker", text="clap", origin="import")]
    import_track(trial, tier, labels, "gestures", done=Done(until_us=4_500_000))

    call_command("export", "--project", project.name, tmp_path / "out")
    copy = create_project("Copy")
    assert ingest_path(copy, tmp_path / "out").problems == []
    assert everything(copy) == everything(project)


def test_an_exported_folder_reads_without_its_manifest(project, trial, tmp_path):
    call_command("export", "--project", project.name, tmp_path)
    (tmp_path / "harweb.json").unlink()
    copy = create_project("Copy")
    ingest_path(copy, tmp_path)
    stream = copy.trials.get().streams.get()
    assert (stream.name, stream.channels) == ("wrist_acc", trial.streams.get().channels)


def test_a_folder_that_holds_something_is_left_alone(project, tmp_path):
    (tmp_path / "thesis.txt").write_text("mine")
    with pytest.raises(CommandError, match="not an empty folder"):
        call_command("export", "--project", project.name, tmp_path)


def test_windows_take_the_class_that_holds_longest(project, tmp_path):
    trial = make_trial(project, labels=[(0, 2.5, "walk"), (4.5, 8, "sit")], seconds=8)
    make_trial(project, "s2/unlabelled", labels=None, seconds=8)
    apply_edit(trial.tracks.get(), Edit([NewLabel(7 * 10**6, 8 * 10**6, kind="ignored")]), None)
    for format in ("npz", "parquet"):
        call_command(
            "export", "--project", project.name, tmp_path, "--windows", format, "--step", 2
        )

    windows, table = (
        np.load(tmp_path / "windows.npz"),
        pl.read_parquet(tmp_path / "windows.parquet"),
    )
    assert windows["label"].tolist() == table["label"].to_list() == ["walk", "NULL", "sit"]
    assert windows["classes"][windows["y"]].tolist() == ["walk", "NULL", "sit"]
    recorded = open_recording(trial).streams[0].samples.values[:300].reshape(3, 100, 3)
    np.testing.assert_allclose(windows["X"], recorded * 9.80665, rtol=1e-6)
    np.testing.assert_array_equal(table["wrist_acc/acc_y"].to_numpy(), windows["X"][:, :, 1])
    header = json.loads(pl.read_parquet_metadata(tmp_path / "windows.parquet")["harweb"])
    assert (header["rate_hz"], header["units"]) == (50, ["m/s²"] * 3)
