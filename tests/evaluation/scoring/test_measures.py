"""Each measure against another implementation, or an example worked by hand."""

from collections import Counter
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from sklearn import metrics
from sklearn.model_selection import KFold, cross_val_score
from sklearn.tree import DecisionTreeClassifier
from wardmetrics.core_methods import eval_events

from evaluation.scoring import make_scorer, pool, score
from evaluation.scoring.edit_distance import count_edits
from evaluation.scoring.groups import HEADLINES, Groups
from evaluation.scoring.renaming import renamed
from evaluation.scoring.statistics import holm, mcnemar_test, paired_test, spread
from harweb.errors import InputError
from tests.evaluation.scoring.examples import frame_pairs, noisy_frames, seeded, sketched
from tests.evaluation.scoring.frame_by_frame import rows, runs


@pytest.mark.parametrize("seed", range(3))
def test_time_measures_agree_with_scikit_learn(seed):
    truth, prediction = (np.array(list(side)) for side in noisy_frames(seed))
    found = sketched(truth, prediction).to_dict()
    ratios = metrics.precision_recall_fscore_support(
        truth, prediction, labels=list("abcd."), average=None
    )
    for name, values in zip(("precision", "recall", "f1"), ratios, strict=False):
        assert [found["classes"][c][name] for c in "abcd"] == pytest.approx(values[:4])
        assert found[f"macro_{name}"] == pytest.approx(values[:4].mean())
    micro = metrics.precision_recall_fscore_support(
        truth, prediction, labels=list("abcd"), average="micro"
    )
    expected = {
        "accuracy": metrics.accuracy_score(truth, prediction),
        "kappa": metrics.cohen_kappa_score(truth, prediction),
        "baseline_accuracy": max(Counter(truth).values()) / len(truth),
        "negative_predictive_value": ratios[0][4],
        "specificity": ratios[1][4],
        "correct_precision": micro[0],
        "correct_recall": micro[1],
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected)
    assert found["detection"] == pytest.approx(
        {
            "precision": metrics.precision_score(truth != ".", prediction != "."),
            "recall": metrics.recall_score(truth != ".", prediction != "."),
            "false_positive_rate": 1 - ratios[1][4],
        }
    )
    matrix = metrics.confusion_matrix(truth, prediction, labels=list("abcd."))
    assert found["confusion"] == {"classes": [*"abcd", "NULL"], "seconds": matrix.tolist()}


@pytest.mark.filterwarnings("ignore")
def test_per_class_f1_agrees_with_sed_eval():
    from sed_eval.sound_event import SegmentBasedMetrics

    sides = [rows(a) + rows(b) for a, b in zip(noisy_frames(1), noisy_frames(2), strict=True)]
    oracle = SegmentBasedMetrics(list("abcd"), time_resolution=1.0)
    keys = "event_onset", "event_offset", "event_label"
    oracle.evaluate(*([dict(zip(keys, row, strict=True)) for row in side] for side in sides))
    found = score(*sides, overlap="per-class").to_dict()["classes"]
    for name in "abcd":
        assert found[name]["f1"] == pytest.approx(oracle.class_wise_f_measure(name)["f_measure"])


@pytest.mark.parametrize("seed", range(5))
def test_event_counts_agree_with_ward_metrics(seed):
    truth, prediction = ([row[:2] for row in rows(side)] for side in noisy_frames(seed, ".a"))
    # It loses time where intervals touch, so no edge may meet another.
    prediction = [(start + 0.25, end + 0.25) for start, end in prediction]
    theirs = eval_events(truth, prediction)[2]
    ours = score(*([(*row, "a") for row in side] for side in (truth, prediction))).to_dict()
    true, said = (ours["classes"]["a"][side] for side in ("truth_events", "predicted_events"))
    outcomes = {"C": "correct", "D": "deleted", "F": "fragmented", "M": "merged"}
    assert {letter: theirs[letter] for letter in outcomes} == {
        letter: true[name] for letter, name in outcomes.items()
    }
    assert (theirs["FM"], theirs["I'"]) == (true["fragmented_merged"], said["inserted"])
    assert theirs["F'"] == said["fragmenting"]
    # It sometimes says M' for FM'.
    assert theirs["M'"] + theirs["FM'"] == said["merging"] + said["fragmenting_merging"]


def test_a_chain_is_fragmenting_and_merging_twice():
    found = sketched(".a.aaa.a", ".aaa.aaa").to_dict()["events"]["activities"]
    assert found["predicted_events"]["fragmenting_merging"] == 2


@seeded
@given(frame_pairs())
def test_edit_counts_are_the_fewest_and_prefer_substitutions(pair):
    truth, prediction = (side.replace(".", "") for side in pair)

    @cache
    def best(i, j):
        """Return (edits, insertions, deletions); fewer gaps sort first."""
        if not i or not j:
            return i + j, j, i
        steps = [
            (best(i - 1, j - 1), (truth[i - 1] != prediction[j - 1], 0, 0)),
            (best(i, j - 1), (1, 1, 0)),
            (best(i - 1, j), (1, 0, 1)),
        ]
        return min(tuple(map(sum, zip(*step, strict=True))) for step in steps)

    edits, insertions, deletions = best(len(truth), len(prediction))
    found = count_edits(np.array(list(truth), dtype=str), np.array(list(prediction), dtype=str))
    assert found == (insertions, deletions, edits - insertions - deletions)


def test_edit_distance_keeps_neighbours_and_trials_apart():
    trials = pool([sketched("aaa.b", "a.a.c"), sketched("d", "."), sketched(".", "d")])
    assert "edit_distance" not in trials.to_dict()
    assert trials.to_dict(edit_distance=True)["edit_distance"] == {
        "insertions": 2,
        "deletions": 1,
        "substitutions": 1,
        "truth_events": 3,
        "event_error_rate": 4 / 3,
        "edit_score": 1 / 5,
    }


@seeded
@given(frame_pairs("aab.", "aab."))
def test_segmental_f1_follows_the_greedy_definition(pair):
    truth, prediction = ([(n, set(s)) for n, s in runs(side) if n != "."] for side in pair)
    for percent, found in sketched(*pair).to_dict()["segmental_f1"].items():
        hit = set()
        for name, span in prediction if truth else []:
            overlaps = [(n == name) * len(s & span) / len(s | span) for n, s in truth]
            if max(overlaps) >= int(percent) / 100:
                hit.add(np.argmax(overlaps))
        events = len(truth) + len(prediction)
        assert found == (pytest.approx(2 * len(hit) / events) if events else None)


def test_offsets_are_those_of_correct_events_and_positive_when_late():
    found = sketched(".aaa..bbb.ccc", "..aaaabb..c.c").to_dict()["boundary_offsets"]
    assert [found["start"][key] for key in ("count", "min", "max")] == [2, 0, 1]
    assert [found["end"][key] for key in ("min", "mean", "mean_absolute")] == [-1, 0.5, 1.5]


def test_isolated_accuracy_gives_each_event_its_longest_class():
    found = sketched("aaaaa.aaaa.aa.bbb", "aabc..a..b.ab.bbb").to_dict()["isolated_accuracy"]
    assert found == {"classes": {"a": 1 / 3, "b": 1, "c": None}, "mean": 2 / 3, "overall": 1 / 2}


def test_a_substitution_inside_a_group_is_minor():
    found = sketched("aaaaaacd", "abbc..dd").to_dict(parents={"A": "saw", "b": "saw"})
    assert found["major_minor"] == {
        "major": {"seconds": 4, "share": 0.5},
        "minor": {"seconds": 2, "share": 0.25},
    }


@pytest.mark.parametrize("measure", HEADLINES)
def test_a_subjects_measure_is_that_of_its_pooled_trials(measure):
    trials = [sketched(*noisy_frames(seed, c)) for seed, c in enumerate([".ab", ".cd", ".ae"])]
    found = Groups(pool([*trials, sketched("", "")]), ["x", "y", "x", "empty"]).measure(measure)
    expected = {"x": getattr(pool(trials[::2]), measure), "y": getattr(trials[1], measure)}
    assert found == pytest.approx(expected)


def test_spread_and_paired_tests_agree_with_scipy():
    first, second = np.random.default_rng(0).uniform(size=(2, 9))
    interval = stats.ttest_1samp(first, 0).confidence_interval()
    assert (spread(first).low, spread(first).high) == pytest.approx(tuple(interval))
    found = paired_test(dict(enumerate(first)), {"unshared": 1.0, **dict(enumerate(second))})
    assert found.t_test_p == pytest.approx(stats.ttest_rel(first, second).pvalue)
    assert found.wilcoxon_p == pytest.approx(stats.wilcoxon(first, second).pvalue)
    assert found.difference.mean == pytest.approx((second - first).mean())


@given(st.lists(st.floats(0, 1), min_size=2, max_size=6))
def test_an_interval_keeps_within_the_measures_range(values):
    found = spread(values, bounds=(0, 1))
    assert 0 <= found.low <= found.mean <= found.high <= 1
    sides = dict(enumerate(values)), dict(enumerate(reversed(values)))
    difference = paired_test(*sides, bounds=(0, 1)).difference
    assert -1 <= difference.low <= difference.high <= 1


@pytest.mark.parametrize(("a", "b"), [(9, 1), (1, 19), (5, 5)])
def test_a_bounded_interval_holds_the_true_mean_about_as_often_as_it_says(a, b):
    studies = np.random.default_rng(0).beta(a, b, (1000, 6))
    found = [spread(subjects, bounds=(0, 1)) for subjects in studies]
    assert 0.92 < np.mean([each.low < a / (a + b) < each.high for each in found]) < 0.98


def test_holms_correction_keeps_the_order_and_stops_at_one():
    assert holm([0.01, 0.04, 0.03, None]) == pytest.approx([0.03, 0.06, 0.06, None])
    assert holm([0.6, 0.7]) == [1, 1]


def test_a_score_under_other_names_is_the_score_of_the_renamed_labels():
    trials = [noisy_frames(seed) for seed in range(3)]
    before = pool(sketched(*sides) for sides in trials)
    after = pool(sketched(*(side.replace("b", "a") for side in sides)) for sides in trials)
    assert renamed(before, {"b": "a"}).to_dict() == after.to_dict() != before.to_dict()


def test_one_subject_or_no_difference_has_no_interval_or_p_value():
    assert (spread([0.5]).mean, spread([0.5]).low) == (0.5, None)
    same = paired_test({"x": 0.5, "y": 0.7}, {"x": 0.5, "y": 0.7})
    assert same.t_test_p is same.wilcoxon_p is None


def test_mcnemar_counts_shared_events_that_are_right_for_over_half_their_time():
    truth = "aa." * 8
    first = pool({"t": sketched(truth, "aa." * 6 + "..." * 2), "extra": sketched("b", "b")})
    second = pool({"t": sketched(truth, "aa." + "a.." * 5 + "aa." + "...")})
    found = mcnemar_test(first, second)
    assert (found.both_right, found.both_wrong, found.unshared) == (1, 1, 1)
    assert second.truth_events.start_us[found.only_second].tolist() == [18_000_000]
    assert found.p == pytest.approx(stats.binomtest(len(found.only_first), 6).pvalue)
    assert len(found.only_first) == 5


def test_the_scikit_learn_scorer_works_in_cross_validation():
    labels, guesses = (np.array(list(side)) for side in noisy_frames(0))

    def folds(scoring):
        features = guesses.view(np.int32).reshape(-1, 1)
        return cross_val_score(
            DecisionTreeClassifier(), features, labels, cv=KFold(3), scoring=scoring
        )

    assert folds(make_scorer("macro_f1")) == pytest.approx(folds("f1_macro"))
    serious = folds(make_scorer("serious_error_level", null="."))
    assert ((folds("accuracy") - 1 < serious) & (serious < 0)).all()
    with pytest.raises(InputError, match="measure must be one of"):
        make_scorer("f2")
