import json
import shutil

import numpy as np
import polars as pl
import pytest

import harweb
from harweb.cli import main
from harweb.errors import InputError
from tests.evaluation.tuning.examples import CLASSES, STEP_S, TRUTH, as_csv, flickering, study


@pytest.fixture(scope="module")
def tuned():
    return harweb.tune(*study())


def events(score):
    return score.to_dict()["events"]["activities"]["predicted_events"]


def test_a_flickering_model_is_mended_and_after_scores_the_held_out_predictions(tuned):
    assert tuned.helps
    assert tuned.after.serious_error_level < tuned.before.serious_error_level / 4
    rescored = harweb.pool(harweb.score(TRUTH, rows, 30) for rows in tuned.predictions.values())
    assert rescored.to_dict() == tuned.after.to_dict()


@pytest.mark.parametrize("subjects", [2, 6])
def test_a_subjects_labels_never_change_that_subjects_tuned_prediction(subjects):
    truths, predictions = study(subjects)
    usual = harweb.tune(truths, predictions).predictions
    flickers = harweb.apply_tuning({}, predictions["s1/t1"])
    for labels in (flickers, [(0, 45, "unheard of")], []):
        found = harweb.tune(truths | {"s1/t1": labels}, predictions).predictions
        assert found["s1/t1"] == usual["s1/t1"]
    assert found["s2/t1"] != usual["s2/t1"], "The labels do count for the other subjects."


def test_labels_alone_are_tuned_with_the_remedies_that_need_no_probabilities():
    truths, predictions = study()
    found = harweb.tune(truths, harweb.apply_tuning({}, predictions), "events")
    assert found.settings["source"] == "labels"
    assert events(found.after)["total"] <= 20 < events(found.before)["total"]


def test_a_lag_is_taken_out_for_exact_timing():
    late = [(start + 0.5, end + 0.5, name) for start, end, name in TRUTH]
    truths = {f"s{n}/t": TRUTH for n in range(4)}
    found = harweb.tune(truths, dict.fromkeys(truths, late), "timing", duration=30)
    assert (found.settings["start_s"], found.settings["end_s"]) == (-0.5, -0.5)
    assert found.after.accuracy == 1


def test_costs_decide_which_way_to_err():
    misses = ("deletion", "underfill", "fragmenting")
    extras = ("insertion", "overfill", "merge")
    eager, wary = (
        harweb.tune(*study(noise=1.6), "costs", costs=dict.fromkeys(kinds, 20)).after
        for kinds in (misses, extras)
    )
    assert eager.share(misses) < wary.share(misses)
    assert eager.share(extras) > wary.share(extras)


def test_an_activity_is_caught_with_few_false_alarms():
    found = harweb.tune(*study(), "catch", activity="Saw", false_alarms_per_hour=30)
    saw = found.after.to_dict()["classes"]["saw"]
    assert saw["predicted_events"]["inserted"] <= 1
    assert saw["truth_events"]["deleted"] == 0
    assert "100% are caught" in found.verdict


def test_it_says_when_nothing_helps_and_changes_nothing():
    truths, _ = study()
    found = harweb.tune(truths, truths)
    assert (found.helps, found.after.accuracy) == (False, 1)
    assert found.verdict.startswith("Nothing helps")
    assert found.apply([(0, 0.1, "saw")]) == [(0, 0.1, "saw")]


def test_one_subject_is_checked_by_trial_and_one_trial_not_at_all():
    trials = {f"s1/t{n}": flickering(n) for n in range(4)}
    assert "nothing about other people" in harweb.tune(dict.fromkeys(trials, TRUTH), trials).verdict
    alone = harweb.tune(*study(1))
    assert alone.after.to_dict() == alone.before.to_dict()


def test_apply_takes_one_prediction_or_several_in_any_form(tuned, tmp_path):
    table = flickering(9)
    rows = tuned.apply(table)
    assert [name for _, _, name in rows] == [name for _, _, name in TRUTH]
    (tmp_path / "new.csv").write_text(as_csv(table))
    forms = {"s9/a": pl.DataFrame(table), "s9/b": tmp_path / "new.csv"}
    assert tuned.apply(forms) == dict.fromkeys(forms, rows)
    array = np.column_stack([table[name] for name in CLASSES])
    tuned.save(tmp_path / "tuning.json")
    saved = harweb.apply_tuning(tmp_path / "tuning.json", array, rate=1 / STEP_S, classes=CLASSES)
    assert saved == rows


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"goal": "best"}, "no goal 'best'"),
        ({"folds": 1}, "2 folds or more"),
        ({"goal": "costs", "costs": {"typo": 1}}, "no kind of error"),
        ({"goal": "catch"}, "Name the activity"),
        ({"goal": "catch", "activity": "fly", "false_alarms_per_hour": 1}, "never answers"),
    ],
)
def test_an_unusable_goal_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        harweb.tune(*study(2), **options)


@pytest.mark.parametrize("layout", ["folders", "flat", "zip", "one table"])
def test_the_command_gives_the_same_from_files(tuned, tmp_path, capsys, layout):
    tables = study()[1]
    said = tmp_path / "said"
    for name, table in tables.items():
        file = f"cnn_{name.replace('/', '_')}.csv" if layout == "flat" else f"{name}.csv"
        truth = "start,end,label\n" + "".join(f"{a},{b},{label}\n" for a, b, label in TRUTH)
        for path, text in ((tmp_path / "true" / name / "labels.csv", truth), (said / file, table)):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text if path.stem == "labels" else as_csv(text))
    if layout == "zip":
        said = shutil.make_archive(said, "zip", said)
    if layout == "one table":
        named = (
            pl.DataFrame(table).with_columns(subject=pl.lit(name[:2]), trial=pl.lit("t1"))
            for name, table in tables.items()
        )
        pl.concat(named).write_csv(said := tmp_path / "all.csv")
    saved = tmp_path / "tuning.json"
    assert main(["tune", str(tmp_path / "true"), str(said), "--json", "--save", str(saved)]) == 0
    assert json.loads(capsys.readouterr().out) == tuned.to_dict()
    assert json.loads(saved.read_text()) == tuned.settings


def test_the_command_names_what_is_missing(tmp_path, capsys):
    assert main(["tune", str(tmp_path), str(tmp_path / "gone")]) == 1
    assert "gone: There is no such file" in capsys.readouterr().err
