import io
import json
import pickle
import subprocess
import sys
import zipfile

import numpy as np
import pytest
from sklearn.ensemble import ExtraTreesClassifier, RandomForestClassifier
from sklearn.svm import LinearSVC
from sklearn.tree import DecisionTreeClassifier

from annotations.labels.track import Track
from evaluation.recognition import registry
from evaluation.recognition.running.design import Design, Split
from evaluation.recognition.running.direct import run_design
from evaluation.saved_models.portable.estimators import as_arrays
from evaluation.saved_models.portable.model import load_model
from harweb.errors import InputError
from harweb.methods import Method, Prediction, Saveable
from tests.evaluation.saved_models.examples import (
    CASES,
    arrays_of,
    trained,
    walk_and_shake,
    workshop,
    workshop_model,
)
from tests.servers import ROOT


def test_the_cases_cover_every_built_in_method():
    assert {method for method, _ in CASES.values()} == set(registry._BUILT_IN)


@pytest.mark.parametrize("case", CASES)
def test_a_frozen_model_answers_as_an_experiment_on_the_same_trials(case):
    tested = workshop(1, 1)
    design = Design(*CASES[case], protocol="fixed", splits=[Split(test=[tested[0].name])])
    [run] = run_design(design, [tested, workshop(1, 2), workshop(2, 1)])
    found = workshop_model(case).predict_recording(tested[0])
    assert list(found.track.rows()) == list(run.findings.track(0, "").rows()) != []
    assert all(0 <= event.confidence <= 1 for event in found.events())


def test_files_give_the_same_events_in_a_process_without_django(tmp_path):
    samples = arrays_of(workshop(1, 1)[0])
    np.savez(tmp_path / "samples.npz", **samples)
    for case in CASES:
        workshop_model(case).save(tmp_path / f"{case}.harweb")
    program = """
import json, pathlib, sys, numpy
from harweb import load_model
folder = pathlib.Path(sys.argv[1])
samples = dict(numpy.load(folder / "samples.npz"))
models = {path.stem: load_model(path) for path in folder.glob("*.harweb")}
print(json.dumps({name: model.predict(samples) for name, model in models.items()}))
assert "django" not in sys.modules
"""
    printed = subprocess.check_output([sys.executable, "-c", program, tmp_path], cwd=ROOT)
    here = {case: workshop_model(case).predict(samples) for case in CASES}
    assert json.loads(printed) == json.loads(json.dumps(here))


@pytest.mark.parametrize("classes", [2, 4])
@pytest.mark.parametrize(
    "estimator",
    [DecisionTreeClassifier(), RandomForestClassifier(7), ExtraTreesClassifier(7), LinearSVC()],
    ids=lambda each: type(each).__name__,
)
def test_arrays_predict_as_scikit_learn_does(estimator, classes):
    random = np.random.default_rng(0)
    rows, labels = random.normal(size=(2500, 5)), random.integers(classes, size=200)
    answer = "decision_function" if isinstance(estimator, LinearSVC) else "predict_proba"
    if answer == "predict_proba":
        rows[random.random(rows.shape) < 0.1] = np.nan
    estimator.set_params(random_state=0).fit(rows[:200], labels)
    ours, theirs = (getattr(each, answer)(rows) for each in (as_arrays(estimator), estimator))
    np.testing.assert_allclose(ours, theirs, rtol=1e-12, atol=1e-15)


@pytest.fixture
def file(tmp_path):
    workshop_model("windows-forest").save(path := tmp_path / "model.harweb")
    return path


def rewrite(path, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    document = json.loads(members["model.json"])
    change(document, members)
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in (members | {"model.json": json.dumps(document)}).items():
            archive.writestr(name, content)


def npy(array):
    np.save(content := io.BytesIO(), array)
    return content.getvalue()


def with_tree_array(name, change):
    def apply(document, members):
        forest = document["model"]["fields"]["classifier"]["fields"]["estimator"]["fields"]
        member = f"arrays/{forest[name]['array']}.npy"
        members[member] = npy(change(np.load(io.BytesIO(members[member]))))

    return apply


def first_array(content):
    return lambda _, members: members.update({"arrays/0.npy": content})


def card(**changes):
    return lambda document, _: document["card"].update(changes)


SPOILT = {
    "newer format": (lambda d, _: d.update(version=2), "newer than this harweb reads"),
    "newer method": (card(method_version=99), "newer than the installed one"),
    "unknown method": (card(method="os.system"), "'os.system', which is not installed"),
    "setting": (card(settings={"step_s": 1e-9}), "step_s must be a number from"),
    "card": (card(trials=[{"name": 3}]), r"card\.trials\.name is missing or of the wrong type"),
    "null character": (card(name="a\0b"), "null character"),
    "tuning": (card(tuning={"gap_s": "long"}), "gap_s must be a number"),
    "unlisted class": (lambda d, _: d["model"].update(part="this:s"), "no part of a model"),
    "lost array": (lambda _, members: members.pop("arrays/1.npy"), "damaged"),
    "objects": (first_array(npy(np.array([{}], dtype=object))), "neither numbers nor text"),
    "short array": (first_array(npy(np.zeros(9))[:-8]), "not as long as it says"),
    "misfit": (first_array(npy(np.zeros(2))), "damaged"),
    "loop": (with_tree_array("children", np.zeros_like), "back to itself"),
    "child": (with_tree_array("children", lambda a: a + 10**6), "outside its arrays"),
    "leaf": (with_tree_array("leaves", lambda a: a[:1]), "outside its arrays"),
    "feature": (with_tree_array("features", lambda a: a + 1000), "outside its arrays"),
}


@pytest.mark.parametrize("fault", SPOILT)
def test_a_spoilt_file_is_refused_with_its_name_and_the_reason(file, fault):
    change, reason = SPOILT[fault]
    rewrite(file, change)
    with pytest.raises(InputError, match=rf"model\.harweb: .*{reason}"):
        load_model(file)
    assert "this" not in sys.modules


def test_a_cut_or_altered_file_is_refused(file):
    whole = file.read_bytes()
    for damaged in (whole[: len(whole) // 2], whole[:200] + bytes(8) + whole[208:]):
        file.write_bytes(damaged)
        with pytest.raises(InputError, match="damaged"):
            load_model(file)


@pytest.mark.parametrize("content", [b"", pickle.dumps({"a": 1}), b"start,end,label\n"])
def test_another_kind_of_file_is_called_so(file, content):
    file.write_bytes(content)
    with pytest.raises(InputError, match="not a model file"):
        load_model(file)


def test_a_file_that_unpacks_too_large_is_refused(file, monkeypatch):
    monkeypatch.setenv("HARWEB_MAX_MODEL_BYTES", "1000")
    with pytest.raises(InputError, match="HARWEB_MAX_MODEL_BYTES"):
        load_model(file)


def test_saving_what_was_loaded_gives_the_same_bytes(file, tmp_path):
    load_model(file).save(tmp_path / "again.harweb")
    assert (tmp_path / "again.harweb").read_bytes() == file.read_bytes()


class First(Method):
    name, title, summary = "first", "First", "Always gives the first activity."

    def extract(self, recording, settings, log):
        return {}

    def fit(self, examples, settings, training, log):
        return {examples[0].truth.names[0]}

    def predict(self, model, features, settings, log):
        end_us = features.duration_us
        return Prediction(Track.from_rows([(0, end_us, min(model))], end_us))


class SavedFirst(First, Saveable):
    def to_plain(self, model):
        return {"names": np.array(sorted(model))}

    def from_plain(self, plain, version):
        return set(plain["names"].tolist())


def test_a_plug_in_is_saved_only_if_it_opts_in(monkeypatch, tmp_path):
    trial = walk_and_shake(seconds=30)
    monkeypatch.setattr(sys.modules["harweb"], "plugged", First, raising=False)
    monkeypatch.setattr(registry, "_locations", lambda: {"first": "harweb:plugged"})
    with pytest.raises(InputError, match=r"first cannot save its models.*Saveable"):
        trained("first", {}, [trial])
    monkeypatch.setattr(sys.modules["harweb"], "plugged", SavedFirst)
    trained("first", {}, [trial]).save(tmp_path / "first.harweb")
    events = load_model(tmp_path / "first.harweb").predict(arrays_of(trial[0]))
    assert events == [(0, 30, "shake", None)]
