import pytest
from hypothesis import given
from hypothesis import strategies as st

from evaluation.recognition.running.design import Design, Split
from evaluation.recognition.running.protocols import Candidate, make_folds
from evaluation.recognition.running.split_files import read_splits, write_splits
from harweb.errors import InputError

NAMES = ("s10/a", "s10/b", "s2/a", "s2/b", "s1/a", "s1/b", "s1/new")
TRIALS = [
    Candidate(name, subject, "new" not in name, {"hand": "left" if subject == "s2" else "right"})
    for name in NAMES
    for subject in [name.split("/")[0]]
]


def folds(among=TRIALS, **choices):
    return [
        tuple(" ".join(among[at].name for at in side) for side in (fold.train, fold.test))
        for fold in make_folds(among, Design(**choices))
    ]


def test_user_independent_tests_each_subject_in_natural_order():
    assert folds() == [
        ("s2/a s2/b s10/a s10/b", "s1/a s1/b"),
        ("s1/a s1/b s10/a s10/b", "s2/a s2/b"),
        ("s1/a s1/b s2/a s2/b", "s10/a s10/b"),
    ]


def test_user_dependent_trains_on_the_subjects_other_trials():
    assert folds(protocol="user-dependent")[:3] == [
        ("s1/b", "s1/a"),
        ("s1/a", "s1/b"),
        ("s2/b", "s2/a"),
    ]


def test_user_adapted_trains_on_all_other_trials():
    assert folds(protocol="user-adapted")[0] == ("s1/b s2/a s2/b s10/a s10/b", "s1/a")


@given(st.lists(st.integers(1, 3), min_size=2, max_size=9), st.data())
def test_groups_of_subjects_test_each_trial_once_and_share_no_subject(sizes, data):
    trials = [Candidate(f"{s}/{t}", str(s), True) for s, n in enumerate(sizes) for t in range(n)]
    count = data.draw(st.integers(2, len(sizes)))

    made = make_folds(trials, Design(folds=count))

    assert len(made) == count
    assert sorted(at for fold in made for at in fold.test) == list(range(len(trials)))
    for fold in made:
        assert len(fold.train) + len(fold.test) == len(trials)
        assert {trials[at].subject for at in fold.train}.isdisjoint(
            trials[at].subject for at in fold.test
        )
    assert folds(data.draw(st.permutations(trials)), folds=count) == folds(trials, folds=count)


@pytest.mark.parametrize(
    ("pick", "tested"),
    [
        ("s1", "s1/a s1/b s1/new"),
        ("s1/new", "s1/new"),
        ("S2/A", "s2/a"),
        ("*/b", "s1/b s2/b s10/b"),
        ("hand=left", "s2/a s2/b"),
    ],
)
def test_a_fixed_split_picks_by_name_pattern_or_attribute(pick, tested):
    [(train, test)] = folds(protocol="fixed", splits=[Split(test=[pick])])

    assert test == tested
    assert set(train.split()) == set(NAMES) - {*tested.split(), "s1/new"}


def test_trials_can_be_chosen_and_left_out():
    assert folds(trials=["hand=right"], without=["*/b"]) == [("s10/a", "s1/a"), ("s1/a", "s10/a")]


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"protocol": "random"}, "Choose from: user-independent"),
        ({"folds": 4}, "from 2 up to 3, not 4"),
        ({"folds": 2, "protocol": "user-adapted"}, "only user-independent has"),
        ({"trials": ["s1"]}, "only s1 has any"),
        ({"trials": ["s1/new"]}, "No chosen trial has labels"),
        ({"trials": ["s3"]}, "No trial matches 's3'"),
        ({"protocol": "user-dependent", "without": ["s2/b"]}, "s2 has only one labelled trial"),
        ({"protocol": "user-adapted", "trials": ["s2/a"]}, "needs two labelled trials"),
        ({"protocol": "fixed"}, "needs the trials to train on"),
        ({"splits": [Split(["s1"])]}, "Use fixed"),
        ({"protocol": "fixed", "splits": [Split(["s1"], ["s1/a"])]}, "both trained and tested"),
        ({"protocol": "fixed", "splits": [Split(["s1/new"])]}, "no labelled trial to train on"),
        ({"protocol": "fixed", "splits": [Split(["*"])]}, "no trial to test on"),
        ({"protocol": "fixed", "splits": [Split(test=["s2"])] * 2}, "tested in two folds"),
    ],
)
def test_a_protocol_that_cannot_be_followed_says_why(choices, message):
    with pytest.raises(InputError, match=message):
        folds(**choices)


def test_folds_come_back_from_their_file():
    splits = [Split(["=1+1/a,b", 's"2/é'], ["s3/a"]), Split(["s3/a"], ["=1+1/a,b"])]

    assert read_splits(write_splits(splits)) == splits
    assert "\n1,train,\"'=1+1" in write_splits(splits)


def test_a_split_from_a_spreadsheet_needs_no_fold_column():
    assert read_splits("\ufeffTrial;Role\r\ns1;Train\r\n;\r\ns2;test\r\n") == [
        Split(["s1"], ["s2"])
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "row 1: Name the columns"),
        ("fold,role,trial\n", "names no trials"),
        ("fold,role,trial\n1,train,s1\n1,validate,s2\n", "row 3: Give a trial, and train or test"),
    ],
)
def test_a_bad_split_file_names_its_row(text, message):
    with pytest.raises(InputError, match=message):
        read_splits(text, "folds.csv")
