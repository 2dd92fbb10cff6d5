import pytest

from annotations.layouts.paths import guess_places


@pytest.mark.parametrize(
    "expected",
    [
        {"s1/t1/wrist_acc.csv": "s1 t1 wrist_acc", "s2/walk/imu.csv.gz": "s2 walk imu"},
        {"left/back/a.csv": "left back a", "left/raw/a.csv": "left raw a"},
        {"study/data/anna/mon/a.csv": "anna mon a", "study/data/ben/mon/a.csv": "ben mon a"},
        {"study/anna/mon/a.csv": "anna mon a"},
        {"s1/t1/acc.csv": "s1 t1 acc", "s1/t1/video/cam.mp4": "s1 t1 video_cam"},
        {"a/p1/day1/am/x.csv": "p1 day1-am x", "b/p2/day1/pm/x.csv": "p2 day1-pm x"},
        {"study/p1/acc.csv": "p1 t1 acc", "study/p2/acc.csv": "p2 t1 acc"},
        {"S01_T02_wrist.csv": "S01 T02 wrist", "S01_T02_labels.csv": "S01 T02 labels"},
        {"p1/walk.csv": "p1 walk sensor", "p1/walk_labels.csv": "p1 walk labels"},
        {"p1/left.csv": "p1 t1 left", "p1/odd.csv": "p1 t1 odd", "p1/labels.csv": "p1 t1 labels"},
        {"x/anna/mon/a.csv": "anna x-mon a", "y/anna/mon/a.csv": "anna y-mon a"},
        {"geneactiv.csv": "unknown geneactiv sensor"},
    ],
    ids=lambda expected: next(iter(expected)),
)
def test_subject_trial_and_stream_are_guessed(expected):
    assert {p: " ".join(place) for p, place in guess_places([*expected]).items()} == expected


def test_a_subjects_own_folder_names_the_subject():
    places = guess_places(["anna/trial1/acc.csv", "anna/trial2/acc.csv"])
    assert [place[:2] for place in places.values()] == [("anna", "trial1"), ("anna", "trial2")]
