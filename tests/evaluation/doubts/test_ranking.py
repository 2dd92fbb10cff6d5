from dataclasses import replace

import numpy as np
import pytest

from annotations.core.spans import intersect, unite
from annotations.labels.track import Track
from evaluation.doubts.ranking import DOUBTFUL, doubt_folds, judge_fold, rank_doubts
from evaluation.recognition.outputs import Curves, Log
from harweb.errors import InputError
from tests.evaluation.recognition.methods.ensemble import trials

S = 1_000_000
NAMES = ("NULL", "sit", "walk")


def track(*rows):
    return Track.from_rows([(start * S, end * S, name) for start, end, name in rows], 60 * S)


def believing(belief):
    times_us = np.arange(S // 4, 60 * S, S // 2)
    values = np.eye(3, dtype=np.float32)[belief.codes_at(times_us, NAMES[1:]) + 1] * 0.85 + 0.05
    return Curves("Probabilities", NAMES, times_us, values)


def doubted(truth, belief):
    doubts = rank_doubts(truth, believing(belief), truth.known)
    return [
        (d.kind, d.start_us / S, d.end_us / S, d.label, d.suggested)
        for d in doubts
        if d.score > DOUBTFUL
    ]


def test_every_label_is_ranked_and_the_wrong_one_comes_first():
    truth = track((0, 10, "sit"), (20, 30, "sit"))
    doubts = rank_doubts(truth, believing(track((0, 10, "sit"), (20, 30, "walk"))), truth.known)
    assert [(d.start_us, d.score > DOUBTFUL) for d in doubts] == [(20 * S, True), (0, False)]
    assert (doubts[0].suggested, doubts[0].confidence) == ("walk", pytest.approx(0.9))


def test_a_forgotten_label_is_found_in_unlabelled_time():
    found = doubted(track((0, 10, "sit")), track((0, 10, "sit"), (30, 40, "walk")))
    assert found == [("unlabelled", 30, 40, None, "walk")]


def test_a_forgotten_change_is_found_inside_a_label():
    found = doubted(track((0, 50, "sit")), track((0, 20, "sit"), (28, 50, "sit")))
    assert found == [("part", 20, 28, "sit", None)]


def test_a_loose_boundary_is_not_doubted():
    assert doubted(track((5, 20, "sit")), track((3, 18, "sit"))) == []


def test_unknown_time_and_classes_that_were_never_learnt_are_not_judged():
    truth = replace(track((0, 10, "swim"), (40, 50, "sit")), known=unite([0, 30 * S]))
    assert doubted(truth, track((0, 10, "walk"), (30, 60, "walk"))) == []


@pytest.mark.parametrize("subjects", ["aabbccddeeff", "aaaaaa", "ab", "a"])
def test_all_known_time_is_judged_once_and_never_by_a_model_that_saw_it(subjects):
    truths = [trials.make_truth(seed) for seed in range(len(subjects))]
    folds = doubt_folds(truths, subjects)
    for at, truth in enumerate(truths):
        judged = np.vstack([fold.judge[at] for fold in folds if at in fold.judge])
        assert np.diff(judged).sum() == truth.duration_us
        np.testing.assert_array_equal(unite(judged), truth.known)
    for fold in folds:
        for at in fold.train.keys() & fold.judge.keys():
            assert not len(intersect(fold.train[at].known, fold.judge[at]))


def test_with_enough_subjects_none_is_on_both_sides():
    subjects = "aabbccddeeff"
    for fold in doubt_folds([trials.make_truth(seed) for seed in range(12)], subjects):
        assert not {subjects[at] for at in fold.train} & {subjects[at] for at in fold.judge}


def test_one_label_cannot_be_checked():
    with pytest.raises(InputError, match="at least two labels"):
        doubt_folds([track((0, 10, "sit"))], ["a"])


def test_a_swap_leads_the_ranking_in_a_project_of_one_trial():
    truth = trials.make_truth(3, rounds=5)
    codes = truth.codes.copy()
    codes[4] = (codes[4] + 1) % 3
    examples = [trials.example(replace(truth, codes=codes), trials.accelerometer(truth))]
    doubts = [
        doubt
        for fold in doubt_folds([examples[0].truth], ["s"])
        for _, doubt in judge_fold(trials.METHOD, examples, fold, trials.SETTINGS, Log())
    ]
    worst = max(doubts, key=lambda doubt: doubt.score)
    assert (worst.start_us, worst.suggested) == (truth.starts_us[4], truth.names[truth.codes[4]])
