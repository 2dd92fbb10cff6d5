import numpy as np
from sklearn.linear_model import LogisticRegression

from annotations.labels.track import NULL
from evaluation.recognition.methods.ward import fusion
from evaluation.recognition.methods.ward.fusion import RankRegression

# In order of precedence.
DRAWER, VISE, SAW, FILE = range(4)

#                  drawer vise saw file
SOUND = np.array([[4, 3, 1, 2],
                  [4, 2, 1, 3],
                  [3, 4, 2, 1]])  # fmt: skip
MOTION = np.array([[3, 4, 1, 2],
                   [3, 2, 4, 1],
                   [1, 4, 2, 3]])  # fmt: skip
ABSTAINS = np.zeros_like(SOUND)


def test_ranks_go_by_cost_and_ties_by_precedence():
    costs = np.array([[2.0, 1.0, 2.0, np.nan], [np.nan] * 4])
    assert fusion.rank(costs).tolist() == [[2, 1, 3, 4], [0, 0, 0, 0]]


def test_sound_and_motion_each_take_their_first_choice():
    assert fusion.first_choice(SOUND).tolist() == [SAW, SAW, FILE]
    assert fusion.first_choice(MOTION).tolist() == [SAW, FILE, DRAWER]


def test_comp_answers_only_where_both_agree():
    assert fusion.comp(SOUND, MOTION).tolist() == [SAW, NULL, NULL]


def test_highest_rank_takes_the_best_from_either_and_settles_ties_by_precedence():
    # Best ranks: [3, 3, 1, 2], [3, 2, 1, 1] and [1, 4, 2, 1].
    assert fusion.highest_rank(SOUND, MOTION).tolist() == [SAW, SAW, DRAWER]


def test_borda_can_choose_a_class_that_neither_put_first():
    # Classes ranked below: [1, 1, 6, 4], [1, 4, 3, 4] and [4, 0, 4, 4].
    assert fusion.borda(SOUND, MOTION).tolist() == [SAW, VISE, DRAWER]


def test_lr_takes_the_likeliest_class_above_its_threshold():
    regression = RankRegression(np.array([[3, -1, -1], [5, -1, -1], [4, -1, -1], [2, -1, -1.0]]))
    # Log odds: [-4, -2, 2, -2], [-4, 1, -1, -2] and [-1, -3, 0, -2]; at best 0.88, 0.73 and 0.5.
    assert regression.choose(SOUND, MOTION, 0.4).tolist() == [SAW, VISE, SAW]
    assert regression.choose(SOUND, MOTION, 0.6).tolist() == [SAW, VISE, NULL]
    assert regression.choose(SOUND, MOTION, 0.8).tolist() == [SAW, NULL, NULL]
    assert regression.choose(SOUND, MOTION, 0.4, [VISE, SAW]).tolist() == [SAW, NULL, NULL]


def test_when_one_classifier_abstains_only_the_rank_fusions_answer():
    regression = RankRegression(np.tile([9.0, -1, -1], (4, 1)))
    for fuse in (fusion.highest_rank, fusion.borda):
        assert fuse(SOUND, ABSTAINS).tolist() == [SAW, SAW, FILE]
        assert fuse(ABSTAINS, ABSTAINS).tolist() == [NULL] * 3
    assert fusion.comp(SOUND, ABSTAINS).tolist() == [NULL] * 3
    assert regression.choose(SOUND, ABSTAINS, 0).tolist() == [NULL] * 3


def noisy_rankings(truth):
    rng = np.random.default_rng(0)
    right = truth[:, None] == np.arange(4)
    return (fusion.rank(rng.normal(size=right.shape) - skill * right) for skill in (3, 0.5))


def test_lr_learns_what_scikit_learn_does_with_balanced_classes():
    truth = np.arange(200) % 4
    sound, motion = noisy_rankings(truth)

    regression = RankRegression.fit(sound, motion, truth)

    for code, coefficients in enumerate(regression.coefficients):
        oracle = LogisticRegression(class_weight="balanced", tol=1e-10, max_iter=1000)
        oracle.fit(np.column_stack([sound[:, code], motion[:, code]]), truth == code)
        np.testing.assert_allclose(coefficients, [*oracle.intercept_, *oracle.coef_[0]], atol=1e-3)


def test_lr_can_still_choose_a_class_that_had_no_held_out_event():
    truth = np.arange(90) % 3
    regression = RankRegression.fit(*noisy_rankings(truth), truth)
    file_first = np.array([[4, 3, 2, 1]])

    assert regression.choose(file_first, file_first, 0.5).tolist() == [FILE]
