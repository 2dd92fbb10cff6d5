"""Which trial, track and time ingested labels go to."""

import pytest

from annotations.uploads.services.ingest_path import ingest_path
from tests.annotations.uploads.ingested import truth
from tests.made_files import LABELS, sensor_csv, sound_wav
from tests.shared_data import shared_path


def test_new_labels_lie_beside_the_truth_unless_told_to_replace_it(project, ingest):
    ingest({"s1/t1/acc.csv": sensor_csv(), "s1/t1/labels.csv": LABELS})
    newer, trial = {"s1/t1/labels.csv": "start,end,label\n0,1,run\n"}, project.trials.get()
    assert "beside it" in ingest(newer).outcomes[0].warnings[0]
    assert (trial.tracks.count(), len(truth(trial))) == (2, 2)
    ingest(newer, replace_labels=True)
    assert truth(trial) == [(0, 1, "run")]


def test_the_labels_that_would_become_the_truth_are_those_that_replace_it(project, ingest):
    files = {"a.csv": sensor_csv(), "labels.csv": LABELS, "second_opinion.csv": "0,1,run\n"}
    ingest({f"s1/t1/{name}": text for name, text in files.items()}, replace_labels=True)
    trial = project.trials.get()
    assert (trial.tracks.count(), truth(trial)) == (2, [(0.5, 1.5, "walk"), (2, 3, "sit")])


@pytest.mark.parametrize("stray", [{"ben/walk/a.csv": "broken"}, {"ben/sit/a.csv": sensor_csv()}])
def test_labels_never_go_to_another_subjects_trial_of_the_same_name(project, ingest, stray):
    report = ingest({"anna/walk/a.csv": sensor_csv(seed=1), "ben/walk/labels.csv": LABELS} | stray)
    assert "no recording of ben/walk" in report.problems[-1]
    assert not project.trials.get(name="walk").tracks.exists()


def test_rows_of_a_subject_who_is_not_here_are_left_out(project, ingest):
    rows = "subject,trial,start,end,label\ns1,t1,0,1,walk\ns2,t1,2,3,sit\n"
    ingest({"s1/t1/a.csv": sensor_csv(), "labels.csv": rows})
    assert truth(project.trials.get()) == [(0, 1, "walk")]


def test_labels_in_a_folder_of_their_own_find_their_trial_and_say_so(project, ingest):
    report = ingest({"p1/hall/mic.wav": sound_wav(), "drafts/hall/labels.csv": "0,1,door\n"})
    assert truth(project.trials.get()) == [(0, 1, "door")]
    assert "put in p1/hall" in report.outcomes[0].warnings[0]


@pytest.mark.parametrize("row", ["101,102,walk", "1,2,walk"])
def test_labels_may_count_from_the_time_column_or_from_the_start(project, ingest, row):
    late = sensor_csv(stamp=lambda time_s: f"{100 + time_s:.1f}")
    ingest({"s/t/a.csv": late, "s/t/labels.csv": f"start,end,label\n{row}\n"})
    assert truth(project.trials.get()) == [(1, 2, "walk")]


def test_labels_wholly_outside_the_trial_are_refused(ingest):
    files = {"s/t/a.csv": sensor_csv(), "s/t/labels.csv": "start,end,label\n500,1500,walk\n"}
    assert "wholly outside" in ingest(files).problems[0]


def test_overlaps_are_asked_about_and_activities_keep_their_tiers(project, ingest):
    files = {"s/1/a.csv": sensor_csv(), "s/1/labels.csv": "0,4,sit\n1,2,wave\n"}
    assert "--overlap" in ingest(files).problems[0]
    ingest(files | {"s/2/a.csv": sensor_csv(), "s/2/labels.csv": "0,3,wave\n"}, overlap="tiers")
    first, second = project.trials.all()
    assert (truth(first), truth(first, "Tier 2")) == ([(0, 4, "sit")], [(1, 2, "wave")])
    assert truth(second, "Tier 2") == [(0, 3, "wave")]


def test_one_label_file_can_cover_several_trials(project, ingest):
    events = "filename\tonset\toffset\tevent_label\nhall.wav\t0\t1\tdoor\nyard.wav\t1\t2\tdog\n"
    ingest({"p1/hall.wav": sound_wav(), "p1/yard.wav": sound_wav(3), "truth.tsv": events})
    assert {str(trial): truth(trial) for trial in project.trials.all()} == {
        "p1/hall": [(0, 1, "door")],
        "p1/yard": [(1, 2, "dog")],
    }


def test_a_real_label_column_becomes_the_ground_truth(project):
    ingest_path(project, shared_path("exports/label-column.csv"))
    assert len(truth(project.trials.get())) == 8
