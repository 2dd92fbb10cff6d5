"""A result says what it stands on, and follows it or says that it is stale."""

import io
import json
from unittest.mock import patch

import numpy as np
import pytest
from django.core.management import call_command

from annotations.activities.services import main_tier, retire_activity, update_activity
from annotations.core.spans import unite
from annotations.signals.channels import Channel
from annotations.signals.recording import Samples
from annotations.signals.store import write_store
from evaluation.experiments.models import Experiment
from evaluation.experiments.services.lifecycle import start_experiment
from evaluation.recognition.running.design import Design
from evaluation.results.services.rescoring import rescore
from evaluation.results.services.staleness import changes_since
from evaluation.results.services.storage import load_score, save_result, score_document
from harweb.projects.bin import move_to_bin, restore
from tests.evaluation.results.examples import PREDICTION, TRUTH, make_result, outcome, relabel
from tests.factories import LABELS, make_trial, run_jobs

QUICK = {"classifier": "lda", "window_s": 1, "step_s": 0.5}
THREE = (*LABELS[:2], (18, 24, "run"), LABELS[3])


def activity(project, name):
    return main_tier(project).activities.get(name=name)


def reasons(result):
    return changes_since(result).reasons


def lose_samples(trial, start_s, end_s):
    """Give its stream a store that lacks this stretch."""
    stream = trial.streams.get()
    times = np.arange(0, trial.duration_us, 20_000)
    times = times[(times < start_s * 1e6) | (times >= end_s * 1e6)]
    values = np.random.default_rng(0).normal(size=(len(times), 3)).astype(np.float32)
    channels = tuple(Channel(**fields) for fields in stream.channels)
    write_store(trial.folder / "gapped", channels, Samples(values, 50, times))
    stream.delete()
    stream.store, stream.sample_count = "gapped", len(times)
    stream.save()


@pytest.fixture
def run(project, owner):
    def run(labels=THREE, **design):
        for number in (1, 2, 3):
            make_trial(project, f"s{number}/t", labels)
        experiment = start_experiment(main_tier(project), Design("windows", QUICK, **design), owner)
        run_jobs()
        return experiment.results.get()

    return run


@pytest.fixture
def repeat(as_owner, project):
    def repeat(result):
        record = json.loads(as_owner.get(f"/api/v1/results/{result.pk}/record/").getvalue())
        reply = as_owner.post(f"/api/v1/projects/{project.pk}/experiments/", record)
        assert reply.status_code == 201, reply.json()
        run_jobs()
        return record, Experiment.objects.get(pk=reply.json()["id"]).results.get()

    return repeat


def test_a_trial_that_was_in_the_bin_returns_once_it_is_restored(
    result, first_trial, owner, as_owner
):
    move_to_bin(first_trial, owner)
    assert reasons(result) == ["It counts 1 trial (s1/t1), now in the bin."]
    without = rescore(result, owner)
    assert (load_score(without).trials, reasons(without)) == (("s2/t1",), [])
    assert "1 trial is in the bin, and not scored" in as_owner.get(without.get_absolute_url()).text
    update_activity(activity(first_trial.project, "saw"), owner, name="sawing")
    without = rescore(without, owner)
    restore(first_trial, owner)
    assert reasons(without) == ["It lacks 1 trial (s1/t1), restored from the bin."]
    whole = rescore(without, owner)
    assert load_score(whole).trials == ("s1/t1", "s2/t1")
    assert (whole.accuracy, whole.macro_f1) == (result.accuracy, result.macro_f1)


def test_merging_an_activity_that_is_only_predicted_makes_a_result_stale(project, owner):
    make_trial(project, "other/t", [(1, 2, "sawing")])
    result = make_result(
        project, truth=[(0, 10, "saw")], prediction=[(0, 10, "sawing"), (10, 11, "saw")]
    )
    retire_activity(activity(project, "sawing"), owner, into=activity(project, "saw"))
    assert reasons(result) == ["Activities were renamed or merged: “sawing” is now “saw”."]
    assert rescore(result, owner).accuracy == 59 / 60


def test_a_class_named_after_an_activity_follows_it_into_a_merge(run, project, owner):
    result = run(merge={"walk": ["walk", "run"]})
    retire_activity(activity(project, "walk"), owner, into=activity(project, "run"))
    newer = rescore(result, owner)
    assert (newer.accuracy, reasons(newer)) == (result.accuracy, [])


def test_every_place_that_shows_a_stale_result_says_so(result, first_trial, as_owner, project):
    api = f"/api/v1/results/{result.pk}"
    places = [
        *(result.get_absolute_url(), result.experiment.get_absolute_url()),
        *(f"/projects/{project.pk}/{page}" for page in ("experiments/", "compare/")),
        *(f"{api}/{route}" for route in ("", "score/", "files/report.csv", "files/report.html")),
        *(f"{api}/files/set.{suffix}" for suffix in ("tex", "svg")),
        f"/api/v1/projects/{project.pk}/results/",
        f"/api/v1/projects/{project.pk}/comparison/?result={result.pk}",
        f"/api/v1/projects/{project.pk}/comparison/files/set.tex?result={result.pk}",
    ]

    def saying():
        reason = b"The labels have moved on in 1 trial (s1/t1)."
        return [place for place in places if reason in as_owner.get(place).getvalue()]

    assert saying() == []
    relabel(first_trial, PREDICTION)
    assert saying() == places


def test_the_record_of_a_rescored_result_repeats_to_its_figures(run, repeat, project, owner):
    first = run()
    relabel(project.trials.first(), [(2, 16, "sit"), *THREE[2:]])
    newer = rescore(first, owner)
    assert newer.accuracy < first.accuracy
    relabel(project.trials.last(), [])
    record, again = repeat(newer)
    assert record["revisions"] == {"s1/t": 2, "s2/t": 1, "s3/t": 1}
    assert record["training_revisions"] == {"s1/t": 1, "s2/t": 1, "s3/t": 1}
    assert score_document(again) == score_document(newer) == score_document(repeat(again)[1])
    record, again = repeat(first)
    assert (record["record_version"], score_document(again)) == (1, score_document(first))


def test_a_record_keeps_the_merges_and_the_trials_of_its_scoring(run, repeat, project, owner):
    first, binned = run(), project.trials.last()
    move_to_bin(binned, owner)
    retire_activity(activity(project, "run"), owner, into=activity(project, "walk"))
    newer = rescore(first, owner)
    restore(binned, owner)
    retire_activity(activity(project, "walk"), owner, into=activity(project, "sit"))
    record, again = repeat(newer)
    assert (record["merged"], list(record["revisions"])) == ({"run": "walk"}, ["s1/t", "s2/t"])
    assert score_document(again) == score_document(newer) == score_document(repeat(again)[1])


def test_time_without_samples_is_left_out_and_told(project, as_owner, owner):
    trial = make_trial(project, labels=[(0, 5, "saw")])
    lose_samples(trial, 10, 28)
    predictions = [{"trial_id": trial.pk, "intervals": [{"start": 0, "end": 5, "label": "saw"}]}]
    as_owner.post(f"/api/v1/projects/{project.pk}/predictions/", {"predictions": predictions})
    imported = project.experiments.get().results.get()
    relabel(trial, [(0, 5, "saw"), (7, 20, "drill")])
    for result, level in ((imported, 0), (rescore(imported, owner), 3 / 12)):
        found = as_owner.get(f"/api/v1/results/{result.pk}/score/").json()
        assert (found["duration"], found["unsampled"], found["serious_error_level"]) == (
            12,
            18,
            level,
        )
        told = "Not scored, since no stream has samples: 18.0 s in s1/t1."
        assert told in as_owner.get(result.get_absolute_url()).text


def test_the_command_tells_how_much_time_had_no_samples(project):
    trials = [make_trial(project, f"s{number}/t") for number in (1, 2)]
    lose_samples(trials[1], 12, 20)

    def printed(*flags):
        call_command(
            "run", "--project", project.name, "--method", "windows", "--set", "classifier=lda",
            "--workers", "0", *flags, stdout=(text := io.StringIO()), stderr=io.StringIO(),
        )  # fmt: skip
        return text.getvalue()

    assert "no stream has samples: 8.00 s in s2/t." in printed()
    found = json.loads(printed("--json"))
    assert (found["duration"], found["unsampled"]) == (52, 8)


def test_a_result_of_the_first_release_is_stale_only_if_it_scored_time_without_samples(
    result, first_trial, owner
):
    result.trials.update(streams_digest="")
    assert reasons(result) == []
    lose_samples(first_trial, 10, 28)
    with patch("evaluation.results.services.storage.sampled_for", return_value=unite([0, 30e6])):
        old = save_result(result.experiment, [outcome(first_trial, TRUTH)], "old")
    old.trials.update(streams_digest="")
    assert "not the time that has samples in 1 trial (s1/t1)" in reasons(old)[0]
    newer = rescore(old, owner)
    assert (newer.duration_us, reasons(newer)) == (12_000_000, [])


def test_a_new_stream_makes_a_result_stale_only_if_it_fills_a_gap(project, owner):
    whole, gapped = (make_trial(project, f"s{number}/t", TRUTH) for number in (1, 2))
    lose_samples(gapped, 10, 28)
    experiment = Experiment.objects.create(
        project=project, tier=main_tier(project), method="imported"
    )
    outcomes = [outcome(trial) for trial in (whole, gapped)]
    for each in outcomes:
        each.alignments.clear()
    result = save_result(experiment, outcomes)
    for trial in (whole, gapped):
        stream = trial.streams.get()
        stream.pk, stream.name, stream.store = None, "second", "wrist_acc"
        stream.save()
    assert [trial.id for trial in changes_since(result).resampled] == [gapped.pk]
    assert rescore(result, owner).duration_us == 60_000_000
