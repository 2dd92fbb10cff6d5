"""Which windows an export holds, how they are labelled, and what it says it left out."""

import io
import subprocess
import sys
from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from django.core.management import CommandError, call_command

from annotations.core.spans import unite
from annotations.core.time import to_us
from annotations.exports.windows import NO_LABEL, WindowExport, Windowing
from tests.factories import make_trial, run_jobs
from tests.worn_sensors import active_trial, paused

DAYS_S = 20 * 86_400


def test_no_window_reaches_into_time_with_no_samples():
    export = WindowExport([paused(active_trial("s1/t1"), 30, DAYS_S)], Windowing(4, 2))

    batches = list(export.batches())

    starts_s = np.concatenate([batch.start_s for batch in batches]).tolist()
    assert starts_s == [*range(0, 27, 2), *range(DAYS_S + 30, DAYS_S + 77, 2)]
    assert all(np.isfinite(batch.X).all() for batch in batches)
    assert export.left_out == ["Time with no samples: 1,728,000 s of s1/t1."]


def test_small_batches_hold_the_same_windows():
    export = WindowExport([active_trial("s1/t1")], Windowing(labels="sample"))
    [whole], parts = export.batches(), list(export.batches(size=32))

    assert [len(part.X) for part in parts] == [32, 32, 15]
    for name in ("X", "y", "start_s", "label"):
        joined = np.concatenate([getattr(part, name) for part in parts])
        np.testing.assert_array_equal(joined, getattr(whole, name))


def test_each_sample_has_its_own_label_and_unknown_time_has_none():
    recording, truth = active_trial("s1/t1")
    trial = recording, replace(truth, known=unite([0, to_us(21)]))
    windowing = Windowing(4, 18, rate_hz=1, labels="sample")

    strict = WindowExport([trial], windowing)
    [batch] = WindowExport([trial], replace(windowing, unlabelled=True)).batches()

    sit, walk = map(strict.classes.index, ("sit", "walk"))
    assert batch.y[:3].tolist() == [[sit] * 4, [sit, sit, walk, NO_LABEL], [NO_LABEL] * 4]
    assert batch.label[:3].tolist() == ["sit", "", ""]
    assert len(strict) == 1
    assert strict.left_out == ["Windows that touch ignored or unfinished time: 4."]


def test_cutting_windows_needs_no_django():
    code = "import sys, annotations.exports.windows; sys.exit('django' in sys.modules)"

    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.fixture
def trials(project):
    make_trial(project, "s1/t1")
    make_trial(project, "s2/t1")
    make_trial(project, "s3/new", labels=None)


def test_the_command_takes_trials_and_says_what_it_left_out(project, trials, tmp_path):
    def export(*options):
        noted = io.StringIO()
        call_command("export", "--project", project.name, tmp_path, *options, stderr=noted)
        return noted.getvalue()

    noted = export("--windows", "npz", "--without", "s1", "--labels", "sample")
    assert export("--windows", "parquet", "--trials", "s3", "--unlabelled", "--labels=sample") == ""

    windows, table = (
        np.load(tmp_path / "windows.npz"),
        pl.read_parquet(tmp_path / "windows.parquet"),
    )
    assert noted == "left out: Trials with no labels: s3/new.\n"
    assert windows["left_out"].tolist() == ["Trials with no labels: s3/new."]
    assert (set(windows["trial"]), windows["y"].shape) == ({"s2/t1"}, (29, 100))
    assert (set(table["trial"]), set(table["label"])) == ({"s3/new"}, {""})
    assert (table["y"].to_numpy() == NO_LABEL).all()
    with pytest.raises(CommandError, match="No trial matches 's9'"):
        export("--windows", "npz", "--trials", "s9")


def test_the_api_and_the_page_say_what_was_left_out(as_owner, project, trials):
    address = f"/api/v1/projects/{project.pk}/exports/"
    job = as_owner.post(address, {"format": "npz", "trials": ["s2", "*/new"]}).json()
    run_jobs()

    summary = as_owner.get(f"/api/v1/exports/{job['id']}/").json()

    assert summary == {"windows": 29, "left_out": ["Trials with no labels: s3/new."]}
    assert summary["left_out"][0] in as_owner.get(f"/projects/{project.pk}/export/").text
    assert as_owner.post(address, {"format": "npz", "without": ["s*"]}).status_code == 400
    assert as_owner.post(address, {"trials": ["s2"]}).status_code == 400
