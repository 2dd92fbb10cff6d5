"""One real server for all of these, which is why they share a file."""

import json
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from sklearn.tree import DecisionTreeClassifier

from harweb.client import ApiError, connect, samples, uploads
from harweb.client.errors import ServerTooOldError
from harweb.client.transport import Api
from harweb.errors import InputError
from tests.harweb.client.estimators import Loudness, SoftLoudness, Untrainable
from tests.remote_study import SECONDS, study_zip
from tests.servers import ROOT, Server, run_command

NOTEBOOK = ROOT / "docs" / "examples" / "own_model.ipynb"
NOTEBOOK_PROJECT = "Demo workshop"


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with Server(
        tmp_path_factory.mktemp("client") / "data", DATABASE_URL="", REDIS_URL=""
    ) as server:
        server.token = server.admin_api().token
        yield server


@pytest.fixture(scope="module")
def connection(running, tmp_path_factory):
    return connect(running.url, running.token, cache=tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="module")
def study(connection, tmp_path_factory):
    """Three labelled subjects, and one with no labels."""
    archive = tmp_path_factory.mktemp("study") / "study.zip"
    archive.write_bytes(study_zip(subjects=3))
    project = connection.create_project(NOTEBOOK_PROJECT)
    first, *_ = project.upload(archive)
    project.add_trial("new/t1", {"wrist_acc": first.samples("wrist_acc", end=30)}, unit="g")
    return project


@pytest.fixture
def empty(connection, request):
    return connection.create_project(request.node.name[:100])


@pytest.fixture
def sent(monkeypatch):
    """Each request's method and address, as it goes out."""
    requests, exchange = [], Api._exchange

    def noting(api, request):
        requests.append(f"{request.method} {request.selector}")
        return exchange(api, request)

    monkeypatch.setattr(Api, "_exchange", noting)
    return requests


def downloads(sent):
    return sum(".npy" in each for each in sent)


def noise(rows, seed=0):
    return np.random.default_rng(seed).normal(size=(rows, 3)).astype(np.float32)


def test_samples_arrive_exactly_in_pieces_and_are_fetched_once(empty, sent, monkeypatch):
    monkeypatch.setattr(samples, "PIECE_BYTES", 2400)
    monkeypatch.setattr(samples, "BLOCK_ROWS", 100)
    monkeypatch.setattr(samples, "_SMALLEST_MAPPED_BYTES", 6000)
    values = noise(900)
    values[:, 0], values[5, 1] = np.arange(900), np.nan
    with pytest.warns(UserWarning, match="Missing values"):
        trial = empty.add_trial("s1/t1", {"wrist acc": values}, rate_hz=30, unit="mg")
    assert set(trial.streams[0].channels["unit"]) == {"mg"}

    stretch = trial.samples("wrist acc", start=11, end=12)
    assert stretch.drop("time").to_numpy().tobytes() == values[330:360].tobytes()
    assert stretch["time"].to_list() == [round(row / 30, 6) for row in range(330, 360)]
    assert (len(trial.samples("wrist acc", 12, 13)), downloads(sent)) == (30, 1)
    assert trial.samples("wrist acc").drop("time").to_numpy().tobytes() == values.tobytes()
    assert (len(trial.samples("wrist acc", start=25)), downloads(sent)) == (150, 1 + 5)
    assert trial.samples("wrist acc", start=99).schema == stretch.schema

    [kept] = empty._cache.folder.glob(f"{trial.streams[0].id}/*/*")
    kept.write_bytes(b"")
    assert trial.samples("wrist acc").drop("time").to_numpy().tobytes() == values.tobytes()


def test_the_cache_follows_a_stream_that_is_aligned_anew_or_replaced(empty, running, sent):
    times = np.cumsum(np.random.default_rng(1).integers(15_000, 25_000, 500))
    frame = pl.DataFrame({"time": (times - times[0]) / 1e6, "acc_x": noise(500)[:, 0]})
    trial = empty.add_trial("s1/t1", {"wrist": frame}, unit="g")
    assert_frame_equal(trial.samples("wrist"), frame, check_exact=True)
    uncached = connect(running.url, running.token, cache=False).project(empty.id).trial("S1/T1")
    assert_frame_equal(uncached.samples("wrist"), frame, check_exact=True)

    api, path, before = empty._api, f"streams/{trial.streams[0].id}/", downloads(sent)
    api.send("PUT", f"{path}alignment/", {"offset": 2, "drift_ppm": 1000})
    moved = frame.with_columns(pl.col("time") * 1.001 + 2).filter(pl.col("time") >= 3)
    assert_frame_equal(trial.samples("wrist", start=3), moved, rel_tol=0, abs_tol=1e-6)
    assert downloads(sent) == before

    other = frame.with_columns(pl.col("acc_x") * 2)
    content = other.write_csv().encode()
    api.wait(json.loads(api.send("PUT", f"{path}file/", content, {"name": "wrist.csv"}))["id"])
    assert trial.samples("wrist")["acc_x"].to_list() == other["acc_x"].to_list()
    assert len(list(empty._cache.folder.glob(f"{trial.streams[0].id}/*"))) == 1


def test_an_interrupted_upload_sends_only_the_rest(empty, sent, monkeypatch, tmp_path):
    monkeypatch.setattr(uploads, "CHUNK_BYTES", 4000)
    (tmp_path / "s1" / "t1").mkdir(parents=True)
    file = tmp_path / "s1" / "t1" / "wrist_acc.csv"
    pl.DataFrame({"time": np.arange(999) / 50, "acc_x (g)": noise(999)[:, 0]}).write_csv(file)
    exchange = Api._exchange

    def interrupted(api, request):
        if "offset=8000" in request.selector:
            raise KeyboardInterrupt
        return exchange(api, request)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):  # noqa: PT012
        patch.setattr(Api, "_exchange", interrupted)
        empty.upload(tmp_path)
    [trial] = empty.upload(tmp_path)
    chunks = Counter(each for each in sent if each.startswith("PUT"))
    assert (len(chunks), set(chunks.values())) == (-(-file.stat().st_size // 4000), {1})
    assert (trial.name, len(trial.samples("wrist_acc"))) == ("s1/t1", 999)

    (tmp_path / "s1" / "t1" / "ankle_acc.csv").write_text("1,2,3\n" * 200)
    with pytest.raises(InputError, match=r"(?s)ankle_acc.csv.*rate.*/upload/\?upload="):
        empty.upload(tmp_path)


def test_a_doubtful_layout_waits_for_a_recipe(empty, tmp_path):
    file, recipe = tmp_path / "p1_day1.txt", tmp_path / "study.toml"
    np.savetxt(file, np.c_[noise(300) / 50 + [0, 0, 1], np.arange(300) // 100], "%g")
    with pytest.raises(InputError, match="layout is in doubt"):
        empty.upload(file)
    rule = 'path = "{subject}_day{trial}.txt"\nrate_hz = 50\nlabel_column = 4'
    recipe.write_text(
        f'version = 1\n[[files]]\n{rule}\n[labels]\n0 = "null"\n1 = "null"\n2 = "fall"'
    )
    [trial] = empty.upload(file, recipe=recipe)
    assert (trial.name, trial.labels().rows()) == ("p1/1", [(4, 6, "fall")])


def test_labels_go_in_and_come_out(empty):
    trial = empty.add_trial("s1/t1", {"a": noise(500)}, rate_hz=50, labels=[(1, 2.5, "=walk")])
    trial.add_labels(pl.DataFrame({"start": [3, 5], "end": [4, 6], "label": ["=Walk", None]}))
    assert trial.labels().rows() == [(1, 2.5, "=walk"), (3, 4, "=walk")]
    with pytest.raises(InputError, match="already covers 2 s"):
        trial.add_labels([(7, 8, "sit"), (2, 3.5, "sit")])
    trial.add_labels([(2, 3.5, "sit")], replace=True, finished=False)
    assert (trial.labels().rows(), trial.known().rows()) == ([(2, 3.5, "sit")], [(0, 3.5)])
    result = empty.push_predictions({trial: [(2, 3, "=walk")]})
    assert result.predictions().rows() == [("s1", "t1", 2, 3, "=walk")]


@pytest.mark.parametrize(
    "choices", [{}, {"labels": "sample", "unlabelled": True, "without": ["s1"], "rate_hz": 20}]
)
def test_windows_are_those_of_the_export(study, choices, tmp_path):
    api, windows = study._api, study.windows(window_s=2, step_s=0.5, **choices)
    asked = {"format": "npz", "window_s": 2, "step_s": 0.5, **choices}
    api.wait(job := api.post(f"projects/{study.id}/exports/", asked)["id"])
    (tmp_path / "windows.npz").write_bytes(api.send("GET", f"exports/{job}/file/"))
    with np.load(tmp_path / "windows.npz") as exported:
        for name in ("X", "y", "subject", "trial", "start_s", "classes", "channels", "left_out"):
            np.testing.assert_array_equal(getattr(windows, name), exported[name], name)
    assert ("new/t1" in windows.trial) != ("new/t1" in str(windows.left_out))
    np.testing.assert_array_equal(np.vstack([b.X for b in windows.batches(50)]), windows.X)
    for index in (0, 116, 117, -1):
        np.testing.assert_array_equal(windows[index][0], windows.X[index])
        np.testing.assert_array_equal(windows[index][1], windows.y[index])


def test_an_estimator_learns_on_the_folds_of_a_built_in_method_and_from_nothing_else(study):
    with pytest.warns(UserWarning, match="Left out.*new/t1"):
        result = study.evaluate(SoftLoudness(), window_s=2, step_s=0.5, folds=2, name="Mine")
    experiment = study.start("ensemble", folds=2)
    experiment.cancel()
    folds = pl.read_csv(study._api.send("GET", f"experiments/{experiment.id}/folds/"))
    assert len(SoftLoudness.learnt) == folds["fold"].n_unique() == 2
    for learnt, (_, fold) in zip(
        SoftLoudness.learnt, folds.group_by("fold", maintain_order=True), strict=True
    ):
        trained = fold.filter(role="train")["trial"].to_list()
        np.testing.assert_array_equal(learnt, study.windows(2, 0.5, trials=trained).X)
    assert result.macro_f1 > 0.85
    assert result.score()["duration"] == 3 * SECONDS
    assert study.experiment("mine").results() == [result]
    assert study._api.get(f"results/{result.id}/tuning/")["has_probabilities"]
    errors = result.segment_error_table()["seconds"].sum()
    assert errors == pytest.approx(3 * SECONDS * (1 - result.accuracy))
    assert set(result.segments()["trial"]) == {"s0/t1", "s1/t1", "s2/t1"}


def test_a_new_subject_is_predicted_by_an_estimator_that_takes_only_tables(study):
    with pytest.warns(UserWarning, match="takes tables"):
        result = study.evaluate(DecisionTreeClassifier(random_state=0), test="new")
    assert (result.macro_f1, set(result.predictions()["subject"])) == (None, {"new"})
    assert "no labelled time" in str(result)


def test_each_form_of_prediction_gives_the_same_result(study):
    windows = study.windows(1, 1, trials="s0")
    certain = np.eye(3)[windows.y]
    by_frame = {"rate_hz": 1, "classes": windows.classes, "thresholds": [0]}
    with pytest.warns(UserWarning, match="equals the ground truth"):
        results = [
            study.push_predictions(windows.y, windows=windows),
            study.push_predictions(certain, windows=windows, thresholds=[0]),
            study.push_predictions({"s0/t1": windows.label}, rate_hz=1),
            study.push_predictions({"s0/t1": windows.y}, **by_frame),
            study.push_predictions({"s0/t1": certain}, **by_frame),
            study.push_predictions({"s0/t1": pl.DataFrame(certain, windows.classes)}, **by_frame),
            study.push_predictions({"s0/t1": pl.DataFrame({"label": windows.label})}, rate_hz=1),
            study.push_predictions(
                2 - windows.y, windows=windows, classes={0: "walk", 1: "shake", 2: None}
            ),
            study.push_predictions({"s0/t1": study.trial("s0/t1").labels()}),
        ]
    assert [each.accuracy for each in results] == [1] * 9


def test_a_model_is_trained_on_the_server_and_predicts_here(study):
    trained = study.train("Shakes", trials=["s0", "s1"])
    assert study.models() == [trained] == [study.model("shakes")]
    with pytest.raises(LookupError, match="no version 2"):
        study.model("Shakes", version=2)
    trial = study.trial("s2/t1")
    events = trained.load().predict({"wrist_acc": trial.samples("wrist_acc")})
    assert [event.label for event in events] == trial.labels()["label"].to_list()


def test_refusals_are_the_exceptions_that_one_would_expect(study, running):
    with pytest.raises(PermissionError, match="oken") as refusal:
        connect(running.url, "wrong").projects()
    assert (refusal.value.status, isinstance(refusal.value, ApiError)) == (401, True)
    with pytest.raises(LookupError, match="The streams are: wrist_acc"):
        study.trial("s0/t1").samples("ankle")
    with pytest.raises(LookupError, match="nothing here"):
        study._api.get("trials/99999/")
    with pytest.raises(ServerTooOldError, match="lacks GET trials/1/of-a-later-release/"):
        study._api.get("trials/1/of-a-later-release/")
    with pytest.raises(InputError, match="from 2 up to 3, not 9"):
        study.evaluate(Loudness(), folds=9)
    with pytest.raises(InputError, match="200 characters"):
        study.evaluate(Untrainable(), trials=["s0", "s1"], name="n" * 201)
    with pytest.raises(InputError, match="No trial is chosen"):
        study.windows(trials=[])
    with pytest.raises(TypeError, match="no option 'fold'"):
        study.run(fold=2)


def test_things_link_to_their_pages_and_show_names_as_text(connection):
    project = connection.create_project("<i>x</i>")
    trial = project.add_trial("<b>/t1", {"<u>": noise(200)}, rate_hz=50, labels=[(1, 2, "<s>")])
    for thing in (project, trial, trial.streams[0], project.windows()):
        html = thing._repr_html_()
        assert f'href="{thing.url}"' in html
        assert "&lt;" in html
        assert not any(tag in html for tag in ("<i>", "<u>", "<s>", "<b>/t1"))
    assert repr(trial) == "<Trial '<b>/t1', 4.0 s>"


def test_the_notebook_goes_from_a_project_to_a_comparison_with_no_django(study, running, tmp_path):
    environment = {
        "HARWEB_URL": running.url,
        "HARWEB_TOKEN": running.token,
        "HOME": str(tmp_path),
        "PYTHONPATH": str(ROOT),
    }
    done = run_command(
        [sys.executable, Path(__file__).with_name("notebook.py"), NOTEBOOK], environment
    )
    assert done.returncode == 0
    shown = json.loads(done.stdout)
    assert "django" not in shown["modules"]
    mine, comparison, table = shown["cells"][-3:]
    assert "Segment Error Table" in mine
    assert all(words in comparison for words in ("ensemble", "My forest", "/compare/?result="))
    assert table.count("My forest") == 2
