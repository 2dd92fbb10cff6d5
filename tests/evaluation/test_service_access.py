"""Services check role and blindness themselves, with no route in front of them."""

from types import SimpleNamespace

import pytest
from django.core.exceptions import PermissionDenied
from django.http import Http404

from annotations.activities.services import main_tier
from evaluation.agreement.services import between_tracks, pairs_in
from evaluation.comparisons.services.overview import overview
from evaluation.doubts import services as doubts
from evaluation.experiments.services import applying, lifecycle, records
from evaluation.imports.services import Import
from evaluation.placement.services.checks import check_placement, move_streams
from evaluation.placement.services.studies import start_locating
from evaluation.predictions.files import Delivery
from evaluation.recognition.running.design import Design
from evaluation.results.services.access import visible_results
from evaluation.results.services.rescoring import rescore
from evaluation.reviews import services as reviews
from evaluation.segmentation.services import delete_segments, start_segmenting
from evaluation.suggestions import services as suggestions
from tests.factories import LABELS
from tests.reviewed import labelled_by, result_of

SHOWING_PREDICTIONS = {
    "rename": lambda s, user: lifecycle.update_experiment(s.experiment, user, name="Other"),
    "resume": lambda s, user: lifecycle.resume_experiment(s.experiment, user),
    "repeat": lambda s, user: records.repeat_experiment(s.experiment, user),
    "apply": lambda s, user: applying.apply_experiment(s.experiment, s.trial, user),
    "rescore": lambda s, user: rescore(s.result, user),
    "verdict": lambda s, user: reviews.give_verdict(s.result, user, s.trial.pk, 0, 9, "unclear"),
    "sign off": lambda s, user: reviews.sign_off(s.experiment, user, "signed_off"),
    "settle": lambda s, user: doubts.settle(s.doubt, "dismissed", user),
    "suggest": lambda s, user: suggestions.start_suggesting(s.track, "trial", user),
    "reject": lambda s, user: suggestions.reject(s.track, 0, 9, user),
    "clear": lambda s, user: suggestions.clear_suggestions(s.track, user),
}
CHANGES = SHOWING_PREDICTIONS | {
    "start": lambda s, user: lifecycle.start_experiment(s.tier, Design("windows"), user),
    "import": lambda s, user: Import(s.tier, Delivery()).save(user),
    "baseline": lambda s, user: reviews.pin_baseline(s.project, s.result, user),
    "search": lambda s, user: doubts.start_search(s.tier, user, ""),
    "segment": lambda s, user: start_segmenting(s.trial, "any", {}, user, ""),
    "delete segments": lambda s, user: delete_segments(s.trial, user),
    "locate": lambda s, user: start_locating(s.project, user, "walk", "svd", {}),
    "check placement": lambda s, user: check_placement(s.trial, s.tier, user, 0, 9, "svd"),
    "move streams": lambda s, user: move_streams(s.trial, user, {}),
}
READINGS = {
    "overview": lambda s, user: overview(s.project, user),
    "results": lambda s, user: visible_results(user, s.project),
    "doubts": lambda s, user: doubts.queue_of(user, s.tier),
    "agreement": lambda s, user: pairs_in(user, s.tier, s.project.trials.all()),
}


@pytest.fixture
def study(project, trial):
    tier, result = main_tier(project), result_of(trial, LABELS)
    return SimpleNamespace(
        project=project,
        tier=tier,
        trial=trial,
        track=trial.tracks.get(),
        result=result,
        experiment=result.experiment,
        doubt=tier.doubts.create(trial=trial, start_us=0, end_us=9, confidence=1, score=1),
    )


@pytest.fixture
def blind(study, reviewer):
    study.track = labelled_by(reviewer, study.trial, LABELS, blind=True)
    return reviewer


@pytest.mark.parametrize("name", CHANGES)
def test_a_viewer_changes_nothing(study, viewer, name):
    with pytest.raises(PermissionDenied, match="needs the role"):
        CHANGES[name](study, viewer)


@pytest.mark.parametrize("name", SHOWING_PREDICTIONS)
def test_a_blind_reviewer_is_kept_from_predictions(study, blind, name):
    with pytest.raises(PermissionDenied, match="blind"):
        SHOWING_PREDICTIONS[name](study, blind)


@pytest.mark.parametrize("name", READINGS)
def test_nothing_exists_for_an_outsider(study, outsider, name):
    with pytest.raises(Http404):
        READINGS[name](study, outsider)


def test_lists_leave_out_what_covers_a_blind_trial(study, blind, owner):
    reviews.pin_baseline(study.project, study.result, owner)
    for user, expected in ((owner, [study.result]), (blind, [])):
        assert list(visible_results(user, study.project)) == expected
        assert reviews.visible_baseline(user, study.project) == next(iter(expected), None)
        assert doubts.queue_of(user, study.tier).count() == len(expected)


def test_a_blind_labeller_cannot_compare_with_the_truth(study, blind, owner):
    truth = study.trial.tracks.get(is_truth=True)
    assert between_tracks(owner, study.track, truth.pk).kappa == 1
    with pytest.raises(Http404):
        between_tracks(blind, truth, study.track.pk)
