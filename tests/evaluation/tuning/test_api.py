import json
import shutil

import pytest
from django.db import connection
from django.urls import reverse

import harweb
from annotations.services.erasure import erase_subject, project_cache
from evaluation.experiments.models import Experiment
from evaluation.results.models import Result
from evaluation.results.services.rescoring import rescore
from evaluation.results.services.storage import load_prediction, score_result
from evaluation.tuning.services import keeping
from tests.evaluation.results.examples import relabel
from tests.evaluation.tuning.examples import TRUTH, study
from tests.factories import make_trial, run_jobs

SMOOTH = {"source": "probabilities", "switch_cost_s": 0.2}


@pytest.fixture
def ask(as_owner):
    def ask(result, **query):
        query = {k: json.dumps(v) if isinstance(v, dict) else v for k, v in query.items()}
        return as_owner.get(reverse("api:result-tuning", args=[result.pk]), query)

    return ask


@pytest.fixture
def keep(as_owner):
    return lambda result, **body: as_owner.post(
        reverse("api:result-tuning", args=[result.pk]), body
    )


def kept(reply):
    assert reply.status_code == 201, reply.json()
    return Result.objects.get(pk=reply.json()["id"])


def test_keep_stores_the_held_out_figure_that_the_library_gives_too(imported, ask, keep, as_owner):
    found, expected = ask(imported, goal="serious").json(), harweb.tune(*study(), "serious")
    assert found["before"]["macro_f1"] == imported.macro_f1
    assert (found["after"]["time"], found["settings"]) == (
        expected.after.to_dict()["time"],
        expected.settings,
    )
    result = kept(keep(imported, goal="serious"))
    assert (result.variant, result.macro_f1) == (
        "tuned for fewest serious errors",
        expected.after.macro_f1,
    )
    assert kept(keep(imported, goal="serious")) == result
    saved = as_owner.get(reverse("api:tuning-settings", args=[result.pk]))
    assert json.loads(b"".join(saved.streaming_content)) == expected.settings


def test_a_tuning_is_scored_before_the_transaction_that_keeps_it(imported, keep, monkeypatch):
    def watched(*arguments, **options):
        depths.append(len(connection.atomic_blocks))
        return score_result(*arguments, **options)

    depths = []
    monkeypatch.setattr(keeping, "score_result", watched)
    kept(keep(imported, goal="serious"))
    assert depths == [len(connection.atomic_blocks)]


def test_settings_by_hand_are_marked_wherever_the_result_is_named(imported, ask, keep, as_owner):
    tried = ask(imported, settings=SMOOTH, curve="switch_cost_s").json()
    [here] = [point for point in tried["curve"] if point["value"] == 0.2]
    assert tried["chosen_on_test_data"]
    assert here["serious_error_level"] == pytest.approx(tried["after"]["serious_error_level"])
    result = kept(keep(imported, settings=SMOOTH))
    assert result.macro_f1 == tried["after"]["macro_f1"]
    assert "chosen on test data" in as_owner.get(result.get_absolute_url()).text
    assert "by hand on test data" in as_owner.get(result.experiment.get_absolute_url()).text
    compare = reverse("compare", args=[result.experiment.project_id])
    page = as_owner.get(f"{compare}?result={imported.pk}&result={result.pk}")
    assert "by hand on test data" in page.text
    assert kept(keep(imported, settings={"gap_s": 1})).variant.endswith("test data (2)")


def test_a_tuned_result_is_tuned_from_its_source_and_never_twice(imported, ask, keep):
    result = kept(keep(imported, settings=SMOOTH))
    assert ask(result, settings={}).json()["after"]["macro_f1"] == imported.macro_f1


def test_new_labels_rescore_a_tuned_result_and_hold_up_keeping(imported, trials, keep):
    result = kept(keep(imported, settings=SMOOTH))
    relabel(trials[0], TRUTH[:2])
    assert keep(imported, settings={"gap_s": 1}).status_code == 409
    newer = rescore(result, None)
    assert (newer.variant, newer.macro_f1 < result.macro_f1) == (result.variant, True)
    predictions = [list(load_prediction(each, trials[0].pk).rows()) for each in (result, newer)]
    assert predictions[0] == predictions[1]
    assert kept(keep(newer, settings={"gap_s": 1})).macro_f1 < newer.macro_f1


def test_probabilities_follow_a_renamed_activity(imported, project, ask, as_owner):
    before = ask(imported, settings=SMOOTH).json()["after"]
    saw = imported.experiment.tier.activities.get(name="saw")
    assert as_owner.patch(f"/api/v1/activities/{saw.pk}/", {"name": "cut"}).status_code == 200
    assert ask(imported, settings=SMOOTH).json()["after"] == before
    after = ask(rescore(imported, None), settings=SMOOTH).json()["after"]
    assert (after["classes"]["cut"], after["time"]) == (before["classes"]["saw"], before["time"])


def test_an_erased_subject_leaves_the_tuning(imported, trials, ask, keep):
    result = kept(keep(imported, settings=SMOOTH))
    erase_subject(trials[0].subject, None)
    assert ask(imported, settings=SMOOTH).json()["after"]["duration"] == 90
    assert Result.objects.get(pk=result.pk).duration_us == 90_000_000


def test_a_built_in_run_uses_the_cache_and_without_it_only_labels(project, as_owner, ask, keep):
    for name in ("s1/t1", "s2/t1"):
        make_trial(project, name, TRUTH)
    design = {"method": "windows", "parameters": {"classifier": "lda"}, "drop": ["drill"]}
    as_owner.post(f"/api/v1/projects/{project.pk}/experiments/", design)
    run_jobs()
    result = Experiment.objects.get().results.get()
    decoded = ask(result, settings={"source": "probabilities"}).json()
    assert decoded["after"]["macro_f1"] == pytest.approx(result.macro_f1, abs=0.05)
    tuned = kept(keep(result, settings=SMOOTH))
    relabel(project.trials.first(), [(1, 8, "saw"), *TRUTH[1:]])
    assert rescore(tuned, None).duration_us == result.duration_us, "Dropped time stays out."
    shutil.rmtree(project_cache(project.pk))
    assert not ask(result).json()["has_probabilities"]
    assert "need probabilities" in ask(result, settings=SMOOTH).json()["detail"]
    assert "left the cache" in as_owner.get(reverse("tune", args=[result.pk])).text


@pytest.mark.parametrize(
    "body", [{"settings": {}}, {"settings": {"dip": 2}}, {"costs": {"merge": "x"}}, {"folds": 1}]
)
def test_nothing_is_kept_of_settings_that_are_unusable_or_change_nothing(imported, keep, body):
    assert keep(imported, **body).status_code in (400, 409)
    assert Result.objects.count() == 1
