import numpy as np
import pytest
from sklearn.metrics import cohen_kappa_score

from annotations.trials.services.loading import load_track
from tests.factories import LABELS, client_of
from tests.reviewed import labelled_by

LOOSE = [(2, 9, "walk"), *LABELS[1:]]
ONE_MISSED = LABELS[:3]


def pairs(client, project):
    found = client.get(f"/api/v1/projects/{project.pk}/agreement/").json()
    return {(pair["first"], pair["second"]): pair["agreement"] for pair in found}


def test_loose_boundaries_are_told_from_real_disagreement(
    project, trial, as_owner, annotator, reviewer
):
    labelled_by(annotator, trial, LOOSE)
    labelled_by(reviewer, trial, ONE_MISSED)
    shares = {
        pair: (30 * found["loose_boundaries"], 30 * found["real_disagreement"])
        for pair, found in pairs(as_owner, project).items()
    }
    assert shares["Ground truth", "demo-annotator"] == pytest.approx((1, 0))
    assert shares["Ground truth", "demo-reviewer"] == pytest.approx((0, 5))
    assert shares["demo-annotator", "demo-reviewer"] == pytest.approx((1, 5))


def test_kappa_overall_and_per_activity_is_that_of_scikit_learn(trial, as_owner, annotator):
    truth = trial.tracks.get()
    other = labelled_by(annotator, trial, [(1, 9, "walk"), (10, 20, "sit"), (26, 29, "walk")])
    found = as_owner.get(f"/api/v1/tracks/{truth.pk}/agreement/?other={other.pk}").json()
    names, times = ["sit", "walk"], np.arange(30) * 1_000_000
    first, second = (load_track(track).codes_at(times, names) for track in (truth, other))
    assert found["kappa"] == pytest.approx(cohen_kappa_score(first, second))
    assert {each["name"]: each["kappa"] for each in found["activities"]} == pytest.approx(
        {name: cohen_kappa_score(first == at, second == at) for at, name in enumerate(names)}
    )


def test_someone_labelling_blind_is_compared_with_nobody(project, trial, annotator):
    own = labelled_by(annotator, trial, LOOSE, blind=True)
    client, truth = client_of(annotator), trial.tracks.get(is_truth=True)
    assert pairs(client, project) == {}
    assert client.get(f"/api/v1/tracks/{own.pk}/agreement/?other={truth.pk}").status_code == 404
