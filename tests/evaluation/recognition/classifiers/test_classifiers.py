import numpy as np
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.naive_bayes import GaussianNB

from evaluation.recognition.classifiers.catalogue import CLASSIFIERS, TrainingRows
from evaluation.recognition.classifiers.parameters import CLASSIFIER_PARAMETERS
from evaluation.recognition.parameters import resolve

RNG = np.random.default_rng(0)
CLASSES = np.repeat([0, 1, 2], [300, 200, 100])
ROWS = RNG.normal(size=(600, 4)) @ (np.eye(4) + 0.3) + RNG.normal(size=(3, 4))[CLASSES]


def trained(name, rows=ROWS, classes=CLASSES, own=None):
    own = np.zeros(len(rows), dtype=bool) if own is None else own
    return CLASSIFIERS[name](
        TrainingRows(rows, classes, own, resolve(CLASSIFIER_PARAMETERS, {}), 0)
    )


@pytest.mark.parametrize(
    ("name", "oracle"), [("lda", LinearDiscriminantAnalysis), ("naive-bayes", GaussianNB)]
)
def test_a_missing_feature_is_as_if_it_had_never_been_measured(name, oracle):
    holed = ROWS.copy()
    holed[::2, 3] = np.nan
    found = trained(name).probabilities(holed)
    whole = oracle().fit(ROWS, CLASSES).predict_proba(ROWS[1::2])
    narrow = oracle().fit(ROWS[:, :3], CLASSES).predict_proba(ROWS[::2, :3])
    np.testing.assert_allclose(found[1::2], whole, atol=0.01)
    np.testing.assert_allclose(found[::2], narrow, atol=0.01)


def test_dt_lda_follows_the_lda_near_a_class_mean_and_the_tree_far_from_all():
    near = trained("lda").means[RNG.integers(3, size=200)] + RNG.normal(0, 0.4, (200, 4))
    far = 30 * RNG.choice([-1, 1], (200, 4)) + RNG.normal(size=(200, 4))
    for rows, believed in ((near, "lda"), (far, "tree")):
        chosen = {
            name: trained(name).probabilities(rows).argmax(axis=1).tolist()
            for name in ("tree", "lda", "dt-lda")
        }
        assert chosen["tree"] != chosen["lda"]
        assert chosen["dt-lda"] == chosen[believed]


def test_adapting_weighs_the_subject_five_times_in_the_lda_and_hides_them_from_the_tree():
    rows, classes = np.array([[0.0], [6.0], [10.0], [10.0]]), np.array([0, 0, 1, 1])
    adapted = trained("dt-lda", rows, classes, own=np.array([False, True, False, False]))
    assert adapted.lda.means[0, 0] == pytest.approx(5)
    assert adapted.tree.probabilities(rows[1:2]).argmax() == 1
    assert trained("dt-lda", rows, classes).lda.means[0, 0] == pytest.approx(3)
