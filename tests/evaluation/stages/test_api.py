import shutil

import pytest
from django.urls import reverse

from annotations.services.erasure import project_cache
from annotations.tracks.models import Track
from evaluation.experiments.services.lifecycle import resume_experiment
from tests.evaluation.results.examples import make_result
from tests.factories import client_of, make_trial, run_jobs
from tests.workshop import SECONDS, workshop_experiment

MODULE = "stages/on-timeline"


def addresses(result, trial):
    """The API's stages, the way to the timeline, and the timeline itself."""
    where = [result.pk, trial.pk]
    timeline = f"{reverse('timeline', args=[trial.pk])}?result={result.pk}"
    return reverse("api:result-stages", args=where), reverse("result-stages", args=where), timeline


def lanes_in(reply):
    return {lane["title"]: lane for lane in reply.json()["lanes"]}


@pytest.fixture
def result(project):
    return workshop_experiment(project).results.get(variant="")


@pytest.fixture
def tested(result):
    return result.trials.first().trial


def test_two_mic_shows_each_stage_from_the_intensities_to_the_fusion(result, tested, as_owner):
    api, *_ = addresses(result, tested)
    lanes = lanes_in(as_owner.get(api))

    assert list(lanes) == [
        *("Intensity (dB)", "Intensity ratio", "Frames of interest", "Segments"),
        *("Sound classifier", "Motion classifier", "Fused (comp)"),
    ]
    ratio = lanes["Intensity ratio"]
    assert (ratio["kind"], ratio["threshold"], len(ratio["times"])) == ("curves", 0.3, 40 * SECONDS)
    above_s = sum(value > 0.3 for value in ratio["curves"][0]["values"]) / 40
    of_interest = lanes["Frames of interest"]["bands"]
    assert sum(band["end"] - band["start"] for band in of_interest) == pytest.approx(above_s)
    for band in lanes["Sound classifier"]["bands"]:
        assert band["detail"].startswith(f"1. {band['label']}, 2. ")
        assert result.activities[band["label"]] == band["activity"]
    scored = as_owner.get(reverse("api:result-trial", args=[result.pk, tested.pk])).json()
    fused = [(band["start"], band["label"]) for band in lanes["Fused (comp)"]["bands"]]
    assert fused == [(label["start"], label["name"]) for label in scored["prediction"]] != []

    part = as_owner.get(api, {"start": 10, "end": 20, "points": 100})
    times = lanes_in(part)["Intensity ratio"]["times"]
    assert (part.json()["thinned"], len(times)) == (True, 100)
    assert (times[0], times[-1]) == pytest.approx((10, 20), abs=0.03)
    assert as_owner.get(api, {"points": 0}).status_code == 400


def test_each_result_of_a_sweep_shows_its_own_threshold(project, as_owner):
    experiment = workshop_experiment(project, sweep={"threshold": [0.1, 2]})
    for variant, threshold in {"threshold=0.1": 0.1, "threshold=2: borda": 2}.items():
        api, *_ = addresses(experiment.results.get(variant=variant), project.trials.first())
        assert lanes_in(as_owner.get(api))["Intensity ratio"]["threshold"] == threshold


def test_a_window_method_shows_its_probabilities(project, as_owner):
    result = workshop_experiment(project, "windows").results.get()
    api, *_ = addresses(result, project.trials.first())
    curves = lanes_in(as_owner.get(api))["Class probabilities"]["curves"]
    assert (curves[0]["name"], curves[0]["activity"]) == ("NULL", None)
    assert sum(curve["values"][30] for curve in curves) == pytest.approx(1)


def test_only_members_who_are_not_blind_to_it_reach_the_stages(
    result, tested, annotator, outsider, project
):
    api, way, timeline = addresses(result, tested)
    member, stranger = client_of(annotator), client_of(outsider)
    assert way in member.get(result.get_absolute_url()).text
    assert "stages=1" in member.get(way).url
    assert MODULE in member.get(timeline).text
    assert [stranger.get(address).status_code for address in (api, way)] == [404, 404]
    other_api, other_way, other_timeline = addresses(result, make_trial(project))
    assert [member.get(address).status_code for address in (other_api, other_way)] == [404, 404]
    assert MODULE not in member.get(other_timeline).text

    tier = result.experiment.tier
    Track.objects.create(trial=tested, tier=tier, assignee=annotator, blind=True, name="Own")

    assert [member.get(address).status_code for address in (api, way)] == [403, 403]
    assert MODULE not in member.get(timeline).text


def test_stages_that_left_the_cache_can_be_computed_again(result, tested, as_owner, owner):
    api, *_ = addresses(result, tested)
    before = as_owner.get(api).json()
    shutil.rmtree(project_cache(tested.project_id))
    assert "compute them again" in as_owner.get(api).json()["detail"]

    resume_experiment(result.experiment, owner)
    run_jobs()

    assert as_owner.get(api).json() == before


def test_imported_predictions_have_no_stages(project, as_owner):
    imported = make_result(project)
    api, way, timeline = addresses(imported, imported.trials.first().trial)
    assert as_owner.get(api).status_code == 404
    assert way not in as_owner.get(imported.get_absolute_url()).text
    assert MODULE not in as_owner.get(timeline).text
