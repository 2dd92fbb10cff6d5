"""With no recipe, a study arrives right or with a question."""

import pytest

from annotations.core.options import ReadOptions
from annotations.recipes.doubt import DoubtError
from annotations.recipes.marks import pattern_of
from annotations.recipes.path_roles import path_families
from tests.annotations.recipes.made_studies import (
    gestures,
    motion,
    runs,
    table,
    timed,
    two_devices,
    walks,
)

AT_50_HZ = ReadOptions(rate_hz=50)
NAMES = ("anna", "ben", "cleo", "dan", "eve")
EPOCH_S = 1_700_000_000
TICKS = [step * 20 for step in range(100)]

DOUBTFUL = {
    "piled streams": {f"x/data/{n}.csv": timed(100 + 20 * s, s) for s, n in enumerate(NAMES)},
    "streams in turn": {f"s1/t1/{n}.csv": timed(first_s=EPOCH_S + 60 * n) for n in (1, 2)},
    "unknown subject": {f"{name}.csv": timed(seed=seed) for seed, name in enumerate(NAMES)},
    "misplaced subject": {f"{a}/{n}/acc.csv": timed() for a in ("sit", "jog") for n in NAMES[:2]},
    "parted streams": two_devices(),
    "flat axis": {"s1/t1/a.txt": table([1] * 100, motion(100)[:, ::-1])},
    "code column": gestures(),
    "unnamed sensors": {"s1/t1/a.txt": table(motion(100, sensors=5))},
    "missed time column": {
        "s1/t1/a.txt": table([EPOCH_S * 1000 + ms for ms in TICKS], motion(100)),
        "s2/t1/a.txt": table([EPOCH_S * 1000 + ms * 37 % 1999 for ms in TICKS], motion(100)),
    },
}
SOUND = {
    "numbered sensors": {f"anna/mon/imu{n}.csv": timed(seed=n) for n in range(10)},
    "trials by name": {f"p{n}_{a}.csv": timed(100 * n) for n in (1, 2, 3) for a in ("sit", "run")},
    "a few loose files": {f"{name}.csv": timed() for name in ("walk", "run", "sit")},
    "a battery level": {
        "s1/t1/a.csv": table(motion(100), runs(98, 97), header="acc_x,acc_y,acc_z,battery")
    },
    "an axis at rest": {"s1/t1/a.txt": table(motion(100)[:, :2], [1] * 100)},
}


@pytest.mark.parametrize("kind", DOUBTFUL)
def test_a_doubtful_guess_stops_with_a_question_and_stores_nothing(project, ingest, kind):
    with pytest.raises(DoubtError) as stopped:
        ingest(DOUBTFUL[kind], options=AT_50_HZ)
    assert kind in [doubt.kind for doubt in stopped.value.doubts]
    assert not project.trials.exists()
    assert ingest(DOUBTFUL[kind], options=AT_50_HZ, accept_guess=True).doubts
    assert project.trials.exists()


@pytest.mark.parametrize(
    ("files", "question"),
    [
        ({f"{d}/acc/{n}.csv": timed() for d in ("phone", "watch") for n in (11, 12)}, "sensors"),
        ({f"{a}/{a}-{n}.csv": timed() for a in ("comb", "pour") for n in ("f1", "m1")}, "like"),
        ({"s1/t1/a.csv": table(motion(60, sensors=2), header="ax,ay,az,ax,ay,az")}, "repeats"),
    ],
)
def test_names_that_do_not_fit_their_place_are_asked_about(ingest, files, question):
    with pytest.raises(DoubtError, match=question):
        ingest(files, options=AT_50_HZ)


def test_a_number_is_marked_by_the_word_before_it():
    paths = [f"x/jog_{take}/sub_{n}_dev_{d}.csv" for take in (3, 4) for n in (1, 2) for d in (1, 2)]
    (family,) = path_families(dict.fromkeys(paths, 100))
    assert pattern_of(family.marks) == "**/*_{trial}/sub_{subject}_dev_{stream}.csv"


@pytest.mark.parametrize("kind", SOUND)
def test_a_sound_guess_is_not_asked_about(ingest, kind):
    report = ingest(SOUND[kind], options=AT_50_HZ)
    assert (report.problems, report.doubts) == ([], [])


@pytest.mark.parametrize(
    ("files", "subjects", "trials", "streams", "channels"),
    [
        (gestures(), 2, 9, 1, 8),
        (two_devices(), 2, 4, 2, 3),
        (walks(), 2, 3, 3, 3),
        (DOUBTFUL["piled streams"], 5, 5, 1, 3),
        (DOUBTFUL["misplaced subject"], 2, 4, 1, 3),
        (DOUBTFUL["flat axis"], 1, 1, 1, 3),
    ],
)
def test_the_proposed_recipe_reads_the_study_right(
    project, ingest, files, subjects, trials, streams, channels
):
    with pytest.raises(DoubtError) as stopped:
        ingest(files, options=AT_50_HZ)
    report = ingest(files, stopped.value.recipe)
    assert (report.problems, report.doubts) == ([], [])
    assert (project.subjects.count(), project.trials.count()) == (subjects, trials)
    assert [len(s.channels) for s in project.trials.last().streams.all()] == [channels] * streams


@pytest.mark.parametrize(
    "name",
    [
        "{take}_Logger_2022-11-21T14.{minute}.00.000_AA00_{sensor}_{rate}Hz.csv",
        "20221121T14{minute}00_{sensor}.csv",
        "rec_2022-11-21_14-{minute}-00_{sensor}.csv",
    ],
)
def test_a_time_in_the_names_makes_a_trial_of_each_recording(project, ingest, name):
    ingest(
        {
            name.format(take=take, minute=minute, sensor=sensor, rate=rate): timed(
                seed=minute + rate
            )
            for take, minute in (("squat", 10), ("squat", 15), ("row", 30))
            for sensor, rate in (("Accelerometer", 12), ("Gyroscope", 25))
        }
    )
    names = [[stream.name for stream in trial.streams.all()] for trial in project.trials.all()]
    assert names == [["Accelerometer", "Gyroscope"]] * 3


@pytest.mark.parametrize(
    "copy", ["p1_walk (1)", "p1_walk - Copy", "p1_walk copy 2", "Copy of p1_walk"]
)
def test_a_copy_beside_its_original_is_left_out_unless_it_differs(project, ingest, copy):
    ingest({"p1_walk.csv": timed(), f"{copy}.csv": timed()})
    assert [str(trial) for trial in project.trials.all()] == ["p1/walk"]
    ingest({"p1_walk.csv": timed(), f"{copy}.csv": timed(seed=1)})
    assert project.trials.count() == 2


def test_a_broken_manifest_is_named_and_the_good_files_arrive(project, ingest):
    (problem,) = ingest({"harweb.json": '{"version":1,}', "s1/t1/a.csv": timed()}).problems
    assert (problem.partition(",")[0], str(project.trials.get())) == ("study/harweb.json", "s1/t1")
