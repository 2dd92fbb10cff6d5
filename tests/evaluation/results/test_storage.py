import json

import pytest
from django.db import connection
from django.utils import timezone

from annotations.activities.services import main_tier, retire_activity, update_activity
from annotations.services.erasure import erase_subject
from annotations.tracks.services.edits import Done, Edit
from annotations.tracks.services.revisions import apply_edit
from evaluation.experiments.services.lifecycle import start_experiment
from evaluation.recognition.running.design import Design
from evaluation.results.services import rescoring
from evaluation.results.services.rescoring import moved_on, realigned, rescore
from evaluation.results.services.storage import (
    current_results,
    load_prediction,
    load_score,
    save_result,
    score_document,
    score_result,
)
from evaluation.scoring import score
from harweb.errors import InputError
from harweb.jobs.local import run_locally
from tests.evaluation.results.examples import PREDICTION, TRUTH, outcome, predicted, relabel
from tests.factories import make_trial


def test_a_result_reads_back_as_it_was_scored(result, first_trial):
    stored = load_score(result)
    assert stored.trials == ("s1/t1", "s2/t1")
    assert stored.select(trials=[0]).to_dict() == score(TRUTH, PREDICTION, 30).to_dict()
    assert (result.accuracy, result.macro_f1) == (stored.accuracy, stored.macro_f1)
    assert [*load_prediction(result, first_trial.pk).rows()] == [*predicted(PREDICTION).rows()]


def test_a_trial_without_prediction_is_listed_and_not_scored(result, first_trial):
    outcomes = [outcome(make_trial(first_trial.project, "s3/t1"), None), outcome(first_trial)]
    document = score_document(save_result(result.experiment, outcomes, "partial"))
    assert (document["duration"], document["trials_without_prediction"]) == (30, ["s3/t1"])


def test_rescoring_follows_the_labels_and_leaves_the_old_result_alone(result, first_trial, owner):
    before = score_document(result)
    assert moved_on(result) == []
    relabel(first_trial, PREDICTION)
    assert [trial.id for trial in moved_on(result)] == [first_trial.pk]
    newer = rescore(result, owner)
    assert load_score(newer).select(trials=[0]).accuracy == 1
    assert (newer.rescored_from, moved_on(newer)) == (result, [])
    assert score_document(result) == before
    assert rescore(result, owner) == newer


def test_rescoring_scores_before_its_transaction_and_stores_nothing_that_was_erased_meanwhile(
    result, first_trial, owner, monkeypatch
):
    def score_and_erase(*arguments):
        assert len(connection.atomic_blocks) == depth
        scored = score_result(*arguments)
        erase_subject(first_trial.subject, owner)
        return scored

    depth = len(connection.atomic_blocks)
    relabel(first_trial, PREDICTION)
    monkeypatch.setattr(rescoring, "score_result", score_and_erase)
    with pytest.raises(InputError, match="erased"):
        rescore(result, owner)
    assert result.experiment.results.count() == 1


def test_variants_are_rescored_together(result, first_trial, owner):
    fusion = save_result(result.experiment, [outcome(first_trial, TRUTH)], "fusion")
    relabel(first_trial, PREDICTION)
    assert rescore(fusion, owner).variant == "fusion"
    assert [each.rescored_from for each in current_results(result.experiment)] == [result, fusion]


def test_time_that_is_labelled_later_is_scored_later(result, first_trial, owner):
    track = first_trial.tracks.get()
    apply_edit(track, Edit(done=Done(until_us=10_000_000)), owner)
    partly = rescore(result, owner)
    apply_edit(track, Edit(done=Done(finished=True)), owner)
    assert (partly.duration_us, rescore(partly, owner).accuracy) == (40_000_000, result.accuracy)


def test_predictions_follow_activities_that_are_renamed_or_merged(result, owner):
    activities = {each.name: each for each in result.experiment.tier.activities.all()}
    update_activity(activities["saw"], owner, name="tool")
    retire_activity(activities["drill"], owner, into=activities["saw"])
    assert list(score_document(rescore(result, owner))["classes"]) == ["drawer", "tool"]
    assert list(score_document(result)["classes"]) == ["drawer", "drill", "saw"]


def test_rescoring_keeps_the_classes_that_the_experiment_chose(project, owner):
    trials = [make_trial(project, f"s{number}/t", TRUTH) for number in (1, 2)]
    design = Design("ensemble", drop=["drawer"], merge={"tool": ["saw", "drill"]})
    experiment = start_experiment(main_tier(project), design, owner, local=True)
    run_locally(experiment.job, processes=0)
    relabel(trials[0], [*TRUTH, (29, 30, "drawer")])
    first = current_results(experiment)[0]
    newer = score_document(rescore(first, owner))
    assert (list(newer["classes"]), newer["duration"]) == (["tool"], first.duration_us / 1e6 - 1)


def test_a_binned_trial_leaves_at_the_next_rescoring(result, first_trial, owner):
    first_trial.deleted_at = timezone.now()
    first_trial.save()
    assert load_score(rescore(result, owner)).trials == ("s2/t1",)


def test_a_shifted_stream_is_noticed(result, first_trial):
    assert realigned(result) == 0
    first_trial.streams.update(offset_us=40_000)
    assert realigned(result) == 1


def test_erasing_subjects_takes_them_out_of_results(
    result, project, owner, django_capture_on_commit_callbacks
):
    expected, old_folder = load_score(result).select(trials=[1]).to_dict(), result.folder
    with django_capture_on_commit_callbacks(execute=True):
        erase_subject(project.subjects.get(name="s1"), owner)
    result.refresh_from_db()
    assert not old_folder.exists()
    assert load_score(result).to_dict() == expected
    assert (result.erased_trials, result.accuracy) == (1, expected["accuracy"])
    assert len(load_prediction(result, project.trials.get().pk)) == len(PREDICTION) - 1
    erase_subject(project.subjects.get(), owner)
    result.refresh_from_db()
    assert score_document(result)["accuracy"] is result.accuracy is None


def test_deleting_an_experiment_deletes_its_files(result, django_capture_on_commit_callbacks):
    folder = result.folder
    with django_capture_on_commit_callbacks(execute=True):
        result.experiment.delete()
    assert not folder.exists()


def test_a_newer_format_is_refused(result):
    (result.folder / "result.json").write_text(json.dumps({"version": 99}))
    with pytest.raises(InputError, match="Upgrade harweb"):
        load_score(result)
