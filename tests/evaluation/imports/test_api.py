import io
import json
import zipfile
from datetime import UTC, datetime

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.urls import reverse

from annotations.activities.services import main_tier
from annotations.services.erasure import erase_subject
from annotations.services.tracks import import_track
from annotations.tracks.models import Track
from evaluation.experiments.models import Experiment
from evaluation.imports.probabilities import imported_probabilities, probabilities_path
from evaluation.results.models import Result
from evaluation.results.services.rescoring import rescore
from evaluation.results.services.storage import load_prediction, unpredicted_trials
from evaluation.scoring import score
from tests.evaluation.comparisons.examples import MISSES_THE_FIRST_TWO, TRUTH, make_trials
from tests.factories import client_of, make_trial, new_labels

FRAMES = [next((name for a, b, name in TRUTH if a <= at < b), None) for at in range(30)]


def table(rows):
    return "start,end,label\n" + "".join(f"{a},{b},{name}\n" for a, b, name in rows)


def intervals(rows):
    return [{"start": start, "end": end, "label": name} for start, end, name in rows]


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return {"model.zip": content.getvalue()}


@pytest.fixture
def send(as_owner, project, trials):
    def send(*predictions, client=as_owner, **options):
        url = reverse("api:predictions", args=[project.pk])
        return client.post(url, {"predictions": predictions, **options})

    return send


@pytest.fixture
def upload(as_owner, project, trials):
    def upload(files, **options):
        sent = [
            SimpleUploadedFile(name, each.encode() if isinstance(each, str) else each)
            for name, each in files.items()
        ]
        options = {k: json.dumps(v) if isinstance(v, dict) else v for k, v in options.items()}
        url = reverse("api:prediction-files", args=[project.pk])
        return as_owner.post(url, {"files": sent, **options}, format="multipart")

    return upload


def accuracies(reply):
    assert reply.status_code == 201, reply.text
    return {each["variant"]: each["accuracy"] for each in reply.json()["experiment"]["results"]}


def test_intervals_score_as_they_do_in_python_and_open_in_the_explorer(send, as_owner):
    prediction = {"trial": "s1/t1", "intervals": intervals(MISSES_THE_FIRST_TWO)}
    made = send(prediction, name="My model", parameters={"layers": 4}).json()["experiment"]
    [result] = made["results"]
    expected = score(TRUTH, MISSES_THE_FIRST_TWO, 30)
    assert (result["accuracy"], result["macro_f1"]) == (expected.accuracy, expected.macro_f1)
    assert made["parameters"] == {"layers": "4"}
    for url in (result["url"], made["url"]):
        assert "My model" in as_owner.get(url).text


def test_an_import_offers_no_stages(send, as_owner, trials):
    made = send({"trial": "s1/t1", "intervals": intervals(TRUTH)}).json()["experiment"]
    [result] = made["results"]
    for url in (result["url"], made["url"]):
        assert "See why" not in as_owner.get(url).text
    stages = reverse("api:result-stages", args=[result["id"], trials[0].pk])
    assert as_owner.get(stages).status_code == 404


def test_trials_whose_names_differ_only_in_case_are_kept_apart(send, upload, project, trials):
    twins = [trials[0], make_trial(project, "s1/T1", TRUTH)]
    for trial in twins:
        by_id = send({"trial_id": trial.pk, "intervals": intervals(TRUTH)}, dry_run=True)
        by_path = upload(zipped({f"{trial}.csv": table(TRUTH)}), dry_run=True)
        for reply in (by_id, by_path):
            assert [match["trial_id"] for match in reply.json()["matches"]] == [trial.pk]
    unclear = send({"trial": "S1/T1", "intervals": intervals(TRUTH)}, dry_run=True)
    assert unclear.json()["unmatched"] == ["S1/T1"]


def test_trials_without_a_prediction_are_listed_or_scored_as_null(send, trials):
    prediction = {"trial_id": trials[0].pk, "frames": FRAMES}
    reply = send(prediction, rate_hz=1)
    assert accuracies(reply) == {"": 1}
    assert reply.json()["trials_without_prediction"] == ["s2/t1", "s3/t1"]
    assert [*map(str, unpredicted_trials(Result.objects.get()))] == ["s2/t1", "s3/t1"]
    assert accuracies(send(prediction, rate_hz=1, missing_is_null=True)) == {"": 50 / 90}


def test_probabilities_become_a_sweep_led_by_the_models_own_answer(send, as_owner):
    sureness = {"saw": 0.9, "drill": 0.6, None: 0.8}
    columns = {
        name or "null": [p if frame == name else (1 - sureness[frame]) / 2 for frame in FRAMES]
        for name, p in sureness.items()
    }
    prediction = {"trial": "s1/t1", "probabilities": columns}
    reply = send(prediction, rate_hz=1)
    found, made = accuracies(reply), reply.json()["experiment"]
    assert next(iter(found)) == "threshold=0"
    assert (found["threshold=0.6"], found["threshold=0.7"]) == (1, 20 / 30)
    assert [run["swept"]["threshold"] for run in made["runs"]] == made["sweep"]["threshold"]
    assert "threshold=0.7" in as_owner.get(made["url"]).text
    assert accuracies(send(prediction, rate_hz=1, thresholds=[0.7])) == {"": 20 / 30}


def test_unknown_classes_must_be_mapped_and_the_mapping_is_offered_again(send):
    spelled = {"saw": "Sawing", "drill": 3, None: "background"}
    prediction = {"trial": "s1/t1", "frames": [spelled[frame] for frame in FRAMES]}

    def guesses():
        reply = send(prediction, rate_hz=1, dry_run=True).json()
        return {each["name"]: each["activity"] for each in reply["unknown_classes"]}

    assert guesses() == {"3": "", "background": None, "Sawing": "saw"}
    refused = send(prediction, rate_hz=1, classes={"sawing": "saw"})
    assert "'3', 'background'" in refused.json()["detail"]
    assert "no activity" in send(prediction, rate_hz=1, classes={"3": "hammer"}).json()["detail"]
    assert not Experiment.objects.exists()
    classes = {"Sawing": "SAW", "3": "drill", "background": None}
    assert accuracies(send(prediction, rate_hz=1, classes=classes)) == {"": 1}
    assert guesses()["3"] == "drill"
    assert accuracies(send(prediction, rate_hz=1, classes=classes | {"3": "3"})) == {"": 20 / 30}


def test_no_guess_is_an_activity_that_the_model_names_as_well(send):
    reply = send({"trial": "s1/t1", "frames": ["saw", "saw_fast"] * 15}, rate_hz=1, dry_run=True)
    assert reply.json()["unknown_classes"] == [
        {"name": "saw_fast", "is_mapped": False, "activity": ""}
    ]


def test_a_zip_is_matched_by_path_and_what_matches_nothing_is_listed(upload):
    files = {"s1/t1.csv": table(TRUTH), "S2_T1_pred.csv": "", "s9/t1.csv": table(TRUTH)}
    reply = upload(zipped(files | {"README.md": "Hello", "__MACOSX/._s1": ""}))
    assert accuracies(reply) == {"": 40 / 60}
    answer = reply.json()
    assert [(each["source"], each["trial"]) for each in answer["matches"]] == [
        ("s1/t1.csv", "s1/t1"),
        ("S2_T1_pred.csv", "s2/t1"),
    ]
    assert (answer["unmatched"], answer["left_out"]) == (["s9/t1.csv"], ["README.md"])
    assert "Matched no trial, and so not scored: 1 prediction." in answer["experiment"]["warnings"]


def test_a_file_can_be_given_its_trial_or_left_out(upload):
    files = {"a.csv": table(TRUTH), "s1_t1.csv": "start,end,label\n5,2,saw\n"}
    assert upload(files).json()["detail"].startswith("s1_t1.csv, row 2: ")
    assert "No prediction matches" in upload(files, trials={"s1_t1.csv": None}).json()["detail"]
    reply = upload(files, trials={"a.csv": "s3/t1", "s1_t1.csv": None})
    assert reply.json()["trials_without_prediction"] == ["s1/t1", "s2/t1"]


def test_two_files_for_one_trial_are_refused(upload):
    reply = upload({"s1_t1.csv": table(TRUTH), "s1-t1.txt": table(TRUTH)})
    assert "so is s1-t1.txt. Leave one of them out." in reply.json()["detail"]


def test_a_missing_rate_is_asked_for_and_an_unlikely_one_warned_of(upload):
    files = {"s1_t1.csv": "\n".join(frame or "null" for frame in FRAMES)}
    [problem] = upload(files, dry_run=True).json()["problems"]
    assert (problem["source"], problem["option"]) == ("s1_t1.csv", "rate_hz")
    assert "Say so in `rate_hz`" in upload(files).json()["detail"]
    [warning] = upload(files, dry_run=True, rate_hz=1).json()["warnings"]
    assert "equals the ground truth" in warning["text"]
    for rate_hz, words in ((2, "The rest counts as NULL"), (0.5, "The rest is cut off")):
        [warning] = upload(files, dry_run=True, rate_hz=rate_hz).json()["warnings"]
        assert words in warning["text"]


def test_clock_times_count_from_the_trials_start(upload, trials):
    rows = [(f"2026-03-02 10:00:{a:02}", f"2026-03-02 10:00:{b:02}", n) for a, b, n in TRUTH]
    files = {"s1_t1.csv": table(rows)}
    assert upload(files).status_code == 400
    trials[0].started_at = datetime(2026, 3, 2, 10, tzinfo=UTC)
    trials[0].save()
    assert accuracies(upload(files)) == {"": 1}


def test_a_prediction_for_an_unlabelled_trial_is_scored_once_it_has_labels(send, project, owner):
    trial, tier = make_trial(project, "s4/t1", labels=None), main_tier(project)
    reply = send({"trial": "s4/t1", "intervals": intervals(TRUTH)})
    assert reply.json()["trials_without_labels"] == ["s4/t1"]
    assert accuracies(reply) == {"": None}
    import_track(trial, tier, new_labels(tier, TRUTH), "labels.csv")
    assert rescore(Result.objects.get(), owner).accuracy == 1


def test_erasing_a_subject_leaves_nothing_of_them(
    upload, project, owner, trials, settings, django_capture_on_commit_callbacks
):
    [withdrawn] = make_trials(project, ["withdrawn/t1"])
    sure = "time,saw,drill\n" + "".join(f"{at},0.7,0.3\n" for at in range(15))
    upload(zipped(dict.fromkeys(["s1/t1.csv", "withdrawn/t1.csv", "withdrawn/t7.csv"], sure)))
    with django_capture_on_commit_callbacks(execute=True):
        erase_subject(withdrawn.subject, owner)
    database = io.StringIO()
    call_command("dumpdata", all=True, stdout=database)
    files = [path for path in settings.DATA_DIR.rglob("*") if path.is_file()]
    assert "withdrawn" not in database.getvalue()
    assert not any(b"withdrawn" in path.read_bytes() + bytes(path) for path in files)
    assert {result.duration_us for result in Result.objects.all()} == {30_000_000}
    assert len(load_prediction(Result.objects.first(), trials[0].pk)) == 1


def test_an_import_that_an_erasure_overtakes_leaves_nothing(send, trials, owner, monkeypatch):
    monkeypatch.setattr(
        "evaluation.imports.services.refuse_if_blind",
        lambda *_: erase_subject(trials[0].subject, owner),
    )
    assert send({"trial": "s1/t1", "intervals": []}).status_code == 409
    assert not Experiment.with_binned.exists()


def test_only_reviewers_import_and_only_into_their_own_trials(
    send, project, trials, annotator, reviewer, outsider
):
    prediction = {"trial": "s1/t1", "intervals": []}
    assert send(prediction, client=client_of(annotator)).status_code == 403
    assert send(prediction, client=client_of(outsider)).status_code == 404
    theirs = make_trial(outsider.memberships.get().project)
    assert send({"trial_id": theirs.pk, "intervals": []}).status_code == 404
    assert send(prediction, tier=main_tier(theirs.project).pk).status_code == 404
    tier = main_tier(project)
    Track.objects.create(trial=trials[0], tier=tier, assignee=reviewer, blind=True, name="Own")
    assert send(prediction, client=client_of(reviewer)).status_code == 403


def test_an_empty_prediction_is_null_throughout(send):
    for empty in ({"intervals": []}, {"frames": []}, {"probabilities": {"saw": []}}):
        reply = send({"trial": "s1/t1", **empty}, rate_hz=1, window_s=2, thresholds=[0.5])
        assert accuracies(reply) == {"": 10 / 30}
        assert "NULL throughout" in reply.json()["warnings"][0]["text"]


def test_malformed_predictions_are_refused(send):
    for malformed in (
        {},
        {"frames": [["saw"]]},
        {"frames": ["saw"], "intervals": []},
        {"intervals": [{"start": 2, "end": 1, "label": "saw"}]},
        {"intervals": [{"start": 1, "end": "late", "label": "saw"}]},
        {"intervals": intervals([(100, 200, "saw")])},
        {"probabilities": {}},
        {"probabilities": {"saw": [0.5], "drill": [0.2, 0.1]}},
        {"probabilities": {"saw": [7]}},
    ):
        assert send({"trial": "s1/t1", **malformed}, rate_hz=1).status_code == 400, malformed


BESIDE_THE_TRUTH = "time,label,cnn_pred\n" + "".join(
    f"{at},{name or 'null'},{'saw' if name else 'null'}\n" for at, name in enumerate(FRAMES)
)
PROBABILITIES = "time,saw,null\n" + "".join(
    f"{at},{0.8 if name else 0.3},{0.2 if name else 0.7}\n" for at, name in enumerate(FRAMES)
)


def test_the_review_names_the_column_and_warns_of_one_that_is_the_truth(upload):
    files = {"s1_t1.csv": BESIDE_THE_TRUTH}
    reply = upload(files, dry_run=True).json()
    assert reply["matches"][0]["column"] == "cnn_pred"
    assert list(reply["matches"][0]["columns"]) == ["label", "cnn_pred"]
    assert "equals" not in str(reply["warnings"])
    reply = upload(files, column="label").json()
    assert "equals the ground truth" in reply["warnings"][0]["text"]
    assert "Equal to the ground truth" in Experiment.objects.get().warnings[0]


def test_an_import_for_an_unlabelled_trial_leads_to_its_timeline(upload, as_owner, project):
    trial = make_trial(project, "s4/t1", None, rate_hz=5)
    reply = upload({"s4_t1.csv": table(TRUTH)}).json()
    result = Result.objects.get()
    assert reply["url"].startswith(f"{reverse('timeline', args=[trial.pk])}?result={result.pk}")
    assert "results/on-timeline.js" in as_owner.get(reply["url"]).text
    assert reply["url"].replace("&", "&amp;") in as_owner.get(result.get_absolute_url()).text


def test_probabilities_go_with_their_subject_and_with_their_experiment(
    upload, trials, django_capture_on_commit_callbacks
):
    upload({"s1_t1.csv": PROBABILITIES, "s2_t1.csv": PROBABILITIES}, thresholds=[0])
    experiment = Experiment.objects.get()
    kept = imported_probabilities(experiment, trials[0])
    assert (kept.names, kept.values[2].tolist()) == (("saw",), pytest.approx([0.2, 0.8]))
    first, second = (probabilities_path(experiment, trial) for trial in trials[:2])
    with django_capture_on_commit_callbacks(execute=True):
        erase_subject(trials[0].subject, None)
    assert (first.exists(), second.exists()) == (False, True)
    with django_capture_on_commit_callbacks(execute=True):
        experiment.delete()
    assert not second.exists()
