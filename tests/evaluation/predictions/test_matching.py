import pytest

from evaluation.predictions.matching import TrialMatcher

TRIALS = [
    *(("s1", "t1"), ("s1", "t10"), ("s2", "t1"), ("user03", "exp05")),
    *(("7", "8"), ("Zoë", "morning walk"), ("s4", "run 1.5")),
]


def matched(path, recording="", trials=TRIALS):
    match = TrialMatcher(trials).match(path, recording)
    return match and "/".join(trials[match.position])


@pytest.mark.parametrize(
    ("path", "recording", "expected"),
    [
        ("s1/t1.csv", "", "s1/t1"),
        ("out/cnn_v2/S1/T10/labels.frames.csv", "", "s1/t10"),
        ("s01_t01_predictions.npy", "", "s1/t1"),
        ("cnn-s2-t1-final.csv.gz", "", "s2/t1"),
        ("pred_exp05_user03.txt", "", "user03/exp05"),
        ("exp05.csv", "", "user03/exp05"),
        ("user3.csv", "", "user03/exp05"),
        ("subject_7/trial_8.csv", "", "7/8"),
        ("zoe\u0308_Morning_Walk.eaf", "", "Zoë/morning walk"),
        ("s4/run 1.5.csv", "", "s4/run 1.5"),
        ("all.csv", "s2/t1", "s2/t1"),
        ("all.csv", "3/5", "user03/exp05"),
        ("all.tsv", "s1_t10.wav", "s1/t10"),
        ("s2.csv", "t1", "s2/t1"),
        ("s1/t1.csv", "s2/t1", "s2/t1"),
    ],
)
def test_a_trial_is_found_however_its_name_is_spelled(path, recording, expected):
    assert matched(path, recording) == expected


@pytest.mark.parametrize(
    ("path", "recording"),
    [
        ("t1.csv", ""),
        ("s1.csv", ""),
        ("s2/t9.csv", ""),
        ("s9/t10.csv", ""),
        ("s1_t1_2.csv", ""),
        ("8/7.csv", ""),
        ("predictions.csv", ""),
        ("all.csv", "s9/t10"),
        ("s1/t1.csv", "s9/t9"),
        ("s1/t1.csv", "t9"),
    ],
)
def test_a_name_that_may_be_another_trials_matches_none(path, recording):
    assert matched(path, recording) is None


def test_a_projects_only_trial_takes_a_file_that_names_none():
    assert matched("my model.csv", trials=TRIALS[:1]) == "s1/t1"
    assert matched("s2/t2.csv", trials=TRIALS[:1]) is None
