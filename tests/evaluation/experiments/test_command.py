"""`harweb run`, and the files that it saves."""

import io
import json
import shlex

import pytest
from django.core.management import CommandError, call_command

from annotations.activities.services import main_tier, update_activity
from evaluation.experiments.models import Experiment
from tests.evaluation.results.examples import relabel
from tests.factories import LABELS, make_trial, run_jobs

QUICK = "--method windows --set classifier=lda --set window_s=1"


def harweb_run(options):
    printed, noted = io.StringIO(), io.StringIO()
    call_command(
        "run", "--project", "Workshop", *shlex.split(options), stdout=printed, stderr=noted
    )
    return printed.getvalue(), noted.getvalue()


def score_of(options):
    return json.loads(harweb_run(f"{options} --json")[0])


def test_json_is_the_pooled_score_and_warnings_go_elsewhere(project, trials):
    make_trial(project, "s3/new", labels=None)

    printed, noted = harweb_run(f"{QUICK} --folds 2 --json")

    score = json.loads(printed)
    assert (score["duration"], set(score["classes"])) == (120, {"walk", "sit"})
    assert score["macro_f1"] == project.experiments.get().results.get().macro_f1 > 0.9
    assert "warning: Left out, for lack of labels or of samples: s3/new." in noted


def test_a_sweep_prints_a_score_for_each_point(trials):
    scores = score_of(f"{QUICK} --sweep window_s=1,9")
    table, _ = harweb_run(f"{QUICK} --sweep window_s=1,9")

    assert [score["parameters"]["window_s"] for score in scores] == [1, 9]
    assert scores[0]["accuracy"] > scores[1]["accuracy"]
    assert "Best macro F1: window_s=1, chosen on test data" in table


def test_an_isolated_run_names_the_truths_own_events(trials):
    score = score_of(f"{QUICK} --isolated")

    assert (score["isolated_accuracy"]["mean"], score["accuracy"]) == (1, 1)


def test_unlabelled_trials_are_predicted_and_saved(project, trials, tmp_path):
    make_trial(project, "s3/=new", labels=None)

    assert score_of(f"{QUICK} --test s3 --save {tmp_path}")["duration"] == 0

    header, first, *_ = (tmp_path / "predictions.csv").read_text().splitlines()
    assert header == "subject,trial,start,end,label"
    assert first.startswith("s3,'=new,")
    assert first.endswith(",walk")
    assert "have no labels" in harweb_run(f"{QUICK} --test s3")[0]


def test_saved_folds_are_taken_as_a_fixed_split(trials, tmp_path):
    first = score_of(f"{QUICK} --protocol user-dependent --save {tmp_path}")

    assert score_of(f"{QUICK} --split {tmp_path}/folds.csv") == first
    newer, older = Experiment.objects.all()
    assert (newer.protocol, newer.folds) == ("fixed", older.folds)


def test_a_record_gives_the_same_score_whatever_has_changed_since(
    project, owner, trials, as_owner, tmp_path
):
    walk = main_tier(project).activities.get(name="walk")
    update_activity(walk, owner, groups={"effort": "high"})
    first = score_of(f"{QUICK} --set target=effort --seed 3 --save {tmp_path}")
    relabel(trials[0], LABELS[1:])
    trials[1].streams.update(offset_us=3_000_000)
    update_activity(walk, owner, groups={"effort": "low"})
    make_trial(project, "s3/t1")

    assert score_of(f"--record {tmp_path}/record.json") == first
    assert score_of(f"{QUICK} --set target=effort --seed 3") != first

    original = Experiment.objects.last()
    record = json.loads(as_owner.get(f"/api/v1/experiments/{original.pk}/record/").getvalue())
    posted = as_owner.post(f"/api/v1/projects/{project.pk}/experiments/", record)
    repeated = as_owner.post(f"/api/v1/experiments/{original.pk}/repeat/")
    run_jobs()
    for reply in (posted, repeated):
        assert (
            Experiment.objects.get(pk=reply.json()["id"]).results.get().accuracy
            == first["accuracy"]
        )


def test_a_record_of_other_versions_runs_with_a_warning(trials, tmp_path):
    record = tmp_path / "record.json"
    record.write_text(json.dumps({"method": "windows", "versions": {"numpy": "0.9"}}))

    assert "may differ from the recorded one: numpy was 0.9" in harweb_run(f"--record {record}")[1]


@pytest.mark.parametrize(
    ("options", "record", "message"),
    [
        ("--set window_s", "", "Write --set window_s as --set KEY=VALUE"),
        ("--method magic", "", "There is no method 'magic'"),
        ("--tier posture", "", "has no tier 'posture'"),
        ("--workers -1", "", "--workers must be 1 or more"),
        ("--record {}", "start,end", "record.json: It is not JSON"),
        ("--record {}", "[]", "It names no method"),
        ("--record {}", '{"method": "svd", "seed": "x"}', "Its seed cannot be read"),
        ("--record {} --seed 2", '{"method": "svd"}', "Leave --seed out"),
    ],
)
def test_bad_input_is_one_message(project, tmp_path, options, record, message):
    (tmp_path / "record.json").write_text(record)

    with pytest.raises(CommandError, match=message):
        harweb_run(options.format(tmp_path / "record.json"))
    assert not Experiment.objects.exists()


def test_describe_lists_one_methods_parameters_with_no_database():
    printed = io.StringIO()

    call_command("run", "--describe", "--method", "two-mic", stdout=printed)

    assert "| `threshold` | 0.3 |" in printed.getvalue()
    assert "## windows" not in printed.getvalue()
