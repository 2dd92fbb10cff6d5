"""Starting experiments, and what becomes of them."""

import shutil

import pytest

from annotations.activities.services import main_tier, update_activity
from annotations.services.erasure import erase_subject, project_cache
from evaluation.experiments.models import Experiment
from evaluation.experiments.services.snapshots import stage_cache
from evaluation.recognition.methods.windows.method import Windows
from evaluation.results.services.storage import load_prediction, load_score, scored_trials
from harweb.errors import InputError
from harweb.jobs.models import Job
from harweb.projects.models import LogEntry
from tests.evaluation.results.examples import relabel
from tests.factories import LABELS, client_of, make_trial, run_jobs
from tests.reviewed import labelled_by


def route(experiment, ending=""):
    return f"/api/v1/experiments/{experiment.pk}/{ending}"


def classes_of(result):
    return set(load_score(result).classes) - {"NULL"}


def test_an_experiment_is_queued_run_and_scored(as_owner, start):
    experiment = start(notes="A first try")
    assert as_owner.get(route(experiment)).json()["state"] == "queued"

    run_jobs()

    shown = as_owner.get(route(experiment)).json()
    [result], [run] = shown["results"], shown["runs"]
    assert shown["name"] == "windows, window_s=1, step_s=0.5, classifier=lda, user-independent"
    assert (shown["state"], shown["notes"], result["duration"]) == ("done", "A first try", 120)
    assert result["accuracy"] > 0.9
    assert {each["stage"] for each in run["timings"]} == {"features", "training", "prediction"}
    assert "plotly" in as_owner.get(f"/api/v1/runs/{run['id']}/").json()["pictures"][0]


def test_a_check_says_what_would_happen_and_queues_nothing(post, project, trials):
    make_trial(project, "s3/new", labels=None)
    relabel(trials[0], [*LABELS[:3], (25, 28, "jump")])

    found = post("check/", sweep={"window_s": [1, 2, 3]}).json()

    assert [found[key] for key in ("problem", "trials", "folds", "runs")] == [None, 4, 2, 3]
    assert "s3/new" in found["warnings"][0]
    assert found["warnings"][1].startswith("jump is absent from the training trials for s1/t1")
    assert not Job.objects.exists()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"method": "two-mic", "parameters": {}}, "microphone"),
        ({"protocol": "user-dependent", "without": ["s2/t2"]}, "s2 has only one labelled trial"),
        ({"drop": ["walk", "sit"]}, "no labels are left to learn from"),
        ({"parameters": {"window_s": True}}, "window_s must be a number"),
        ({"parameters": {"sensors": "ankle"}}, "The sensors are: wrist/acceleration"),
        ({"splits_csv": "role,trial\nboth,s1"}, "row 2"),
        ({"revisions": {"s1/t1": 9}}, "s1/t1 has no revision 9"),
        ({"record_version": 99}, "Upgrade harweb"),
    ],
)
def test_bad_input_is_explained_before_anything_is_queued(post, trials, changes, message):
    refused = post(**changes)

    assert refused.status_code == 400
    assert message in refused.json()["detail"]
    assert post("check/", **changes).json()["problem"] == refused.json()["detail"]
    assert not Job.objects.exists()
    assert not Experiment.objects.exists()


@pytest.mark.parametrize(
    "changes",
    [
        {"parameters": {"target": "a\0b"}},
        {"parameters": {"window_s": [1]}},
        {"merge": {"a\0b": ["walk"]}},
        {"alignments": {"s1/t1": {"wrist_acc": [0, -1e6]}}},
        {"seed": 2**40},
    ],
)
def test_a_malformed_request_is_refused(post, trials, changes):
    assert post(**changes).status_code == 400


def test_a_project_without_labels_is_told_how_to_get_some(post, project):
    assert "Upload some recordings" in post().json()["detail"]
    make_trial(project, labels=None)
    assert "Label a trial on its timeline" in post().json()["detail"]


def test_edits_after_the_start_do_not_reach_a_queued_experiment(start, trials, owner, project):
    experiment = start()
    relabel(trials[0], [(1, 2, "jump")])
    update_activity(main_tier(project).activities.get(name="walk"), owner, name="stroll")
    trials[0].streams.update(offset_us=9_000_000)

    run_jobs()

    assert classes_of(experiment.results.get()) == {"walk", "sit"}
    assert experiment.results.get().accuracy > 0.9


def test_a_rerun_after_a_label_fix_computes_no_features(finish, trials, monkeypatch):
    before = finish().results.get()
    relabel(trials[0], LABELS[1:])
    monkeypatch.setattr(Windows, "extract", lambda *_: pytest.fail("Features were computed."))

    after = finish()

    assert not after.job.steps.filter(kind="experiment-features").exists()
    assert after.results.get().accuracy < before.accuracy


def test_dropped_and_merged_classes_stay_so_when_rescored(finish, trials, as_owner):
    result = finish(drop=["sit"], merge={"moving": ["walk"]}).results.get()
    assert (classes_of(result), result.duration_us) == ({"moving"}, 4 * 19_000_000)
    relabel(trials[0], [(2, 7, "walk"), *LABELS[1:]])

    rescored = as_owner.post(f"/api/v1/results/{result.pk}/rescore/").json()

    assert rescored["duration"] == 4 * 19
    assert classes_of(result.experiment.results.last()) == {"moving"}


def test_a_failure_names_its_step_and_trying_again_finishes(start, as_owner, monkeypatch):
    def fail(*_):
        raise InputError("The model would not fit.")

    experiment = start()
    with monkeypatch.context() as patch:
        patch.setattr(Windows, "fit", fail)
        run_jobs()
    assert as_owner.get(route(experiment)).json()["error"] == "Fold 1: The model would not fit."
    assert "The model would not fit." in as_owner.get(experiment.get_absolute_url()).text

    as_owner.post(route(experiment, "resume/"))
    run_jobs()

    assert as_owner.get(route(experiment)).json()["state"] == "done"
    assert experiment.results.count() == 1


def test_a_cancelled_experiment_stores_nothing(start, as_owner):
    experiment = start()

    as_owner.post(f"/api/v1/jobs/{experiment.job_id}/cancel/")
    run_jobs()

    assert not experiment.results.exists()
    assert "This experiment was cancelled." in as_owner.get(experiment.get_absolute_url()).text


def test_resuming_refills_a_lost_cache_and_keeps_the_result(finish, as_owner, project):
    experiment = finish()
    result = experiment.results.get()
    shutil.rmtree(project_cache(project.pk))

    as_owner.post(route(experiment, "resume/"))
    run_jobs()

    assert all(map(stage_cache(project.pk).has, experiment.runs.get().predictions.values()))
    assert experiment.results.get() == result


def test_a_finished_experiment_is_applied_to_an_unlabelled_trial(finish, as_owner, project):
    experiment, new = finish(), make_trial(project, "s3/new", labels=None)

    reply = as_owner.post(route(experiment, "apply/"), {"trial": new.pk})
    run_jobs()

    applied = Experiment.objects.get(pk=reply.json()["id"])
    prediction = load_prediction(applied.results.get(), new.pk)
    found = prediction.codes_at([5e6, 13e6, 21e6], ["walk", "sit"])
    assert found.tolist() == [0, 1, 0]
    assert len(applied.folds[0]["train"]) == 4
    assert "See the prediction" in as_owner.get(applied.get_absolute_url()).text


def test_only_a_finished_single_run_is_applied_and_only_in_its_project(
    start, finish, as_owner, trials, outsider
):
    foreign = make_trial(outsider.memberships.get().project)
    done, sweep, queued = finish(), finish(sweep={"window_s": [1, 2]}), start()

    def apply(experiment, trial):
        return as_owner.post(route(experiment, "apply/"), {"trial": trial.pk}).status_code

    assert [apply(sweep, trials[0]), apply(queued, trials[0]), apply(done, foreign)] == [
        409,
        409,
        404,
    ]


def test_the_name_and_notes_can_change_and_nothing_else(start, as_owner):
    experiment = start()

    as_owner.patch(route(experiment), {"name": "Best yet", "notes": "Why", "seed": 5})

    experiment.refresh_from_db()
    assert (experiment.name, experiment.notes, experiment.seed) == ("Best yet", "Why", 0)


def test_a_viewer_reads_and_only_a_reviewer_runs(start, post, viewer, reviewer, outsider):
    experiment = start()

    def statuses(user):
        client = client_of(user)
        replies = client.get(route(experiment)), client.post(route(experiment, "repeat/"))
        return [reply.status_code for reply in (*replies, post(client=client))]

    assert statuses(reviewer) == [200, 201, 201]
    assert statuses(viewer) == [200, 403, 403]
    assert statuses(outsider) == [404, 404, 404]


def test_a_blind_annotator_sees_nothing_of_an_experiment_on_their_trial(
    finish, post, trials, reviewer, project
):
    experiment, client = finish(), client_of(reviewer)
    labelled_by(reviewer, trials[0], LABELS, blind=True)

    addresses = [
        *(route(experiment, ending) for ending in ("", "record/", "folds/")),
        f"/api/v1/runs/{experiment.runs.get().pk}/",
        f"/api/v1/results/{experiment.results.get().pk}/predictions/",
        experiment.get_absolute_url(),
    ]
    assert {client.get(address).status_code for address in addresses} == {403}
    assert client.get(f"/api/v1/projects/{project.pk}/experiments/").json()["count"] == 0
    assert post("check/", client=client).status_code == 403
    assert post(client=client, without=["s1/t1"]).status_code == 201


def test_erasing_a_subject_leaves_their_name_in_no_experiment(finish, project, owner, as_owner):
    gone = make_trial(project, "withdrawn/t1", [*LABELS[:3], (25, 28, "jump")])
    kept = finish(method="svd", parameters={}, trials=["s1", "s2", "withdrawn"])
    assert "withdrawn" in as_owner.get(kept.get_absolute_url()).text
    as_owner.post(route(kept, "apply/"), {"trial": gone.pk})

    erase_subject(gone.subject, owner)

    assert list(Experiment.with_binned.all()) == [kept]
    stored = Experiment.objects.values(), kept.runs.values(), Job.objects.values()
    assert "withdrawn" not in str([*map(list, stored), *LogEntry.objects.values("text")])
    assert len(scored_trials(kept.results.get())) == 4
    assert as_owner.get(kept.get_absolute_url()).status_code == 200
    assert as_owner.post(route(kept, "resume/")).status_code == 409
