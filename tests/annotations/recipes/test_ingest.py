"""Studies read by a recipe."""

import json

import pytest
from django.core.management import CommandError, call_command

from annotations.recipes.study import read_recordings
from annotations.recipes.toml import parse_recipe
from annotations.trials.services.loading import store_of
from harweb.projects.models import Project
from tests.annotations.recipes.made_studies import (
    gestures,
    motion,
    runs,
    table,
    timed,
    two_devices,
    walks,
)
from tests.made_files import write_files

ANKLE = """
[[files]]
path = "**/{subject}_day{trial}_{stream}.txt"
rate_hz = 50
time_column = "none"
label_column = 11
streams = [
  { name = "ankle", columns = [2, 3, 4], quantity = "acceleration", unit = "mg" },
  { name = "ankle", columns = [5, 6, 7], quantity = "angular_velocity", unit = "deg/s" },
  { name = "hip", placement = "belt", columns = [8, 9, 10], quantity = "acceleration", unit = "g" },
]
[labels]
0 = "ignored"
1 = "null"
2 = "fall"
3 = "fall"
"""
ANKLE_ROWS = table([7] * 200, motion(200, sensors=3), runs(0, 1, 2, 3), separator=" ")
WALKS = '[[files]]\npath = "Walks/{subject}-{trial}_{placement}.csv"\n'


def rule(path, *more):
    return "\n".join(["[[files]]", f'path = "{path}"', *more])


def labels(trial):
    rows = trial.tracks.get(is_truth=True).labels.order_by("start_us")
    return [
        (r.start_us / 1e6, r.end_us / 1e6, r.activity.name if r.activity else r.kind) for r in rows
    ]


def streams(project):
    return {str(trial): [s.name for s in trial.streams.all()] for trial in project.trials.all()}


def test_columns_make_streams_and_codes_make_labels(project, ingest):
    report = ingest({"raw/anna_day2_imu.txt": ANKLE_ROWS, "other.csv": timed()}, ANKLE)
    trial = project.trials.get()
    ankle, hip = trial.streams.all()
    assert (str(trial), ankle.name, hip.placement, hip.name) == ("anna/2", "ankle", "belt", "hip")
    described = [(c["quantity"][:3], c["axis"], c["unit"]) for c in ankle.channels]
    assert described == [(q, a, u) for q, u in (("acc", "mg"), ("ang", "deg/s")) for a in "xyz"]
    assert store_of(hip).samples.values[0] == pytest.approx(motion(200, sensors=3)[0, 6:])
    assert labels(trial) == [(0, 1, "ignored"), (2, 4, "fall")]
    assert "No rule" in report.outcomes[0].entry.reason


def test_files_of_several_devices_each_get_the_listed_streams(project, ingest):
    ingest({"a_day1_left.txt": ANKLE_ROWS, "a_day1_right.txt": ANKLE_ROWS + ANKLE_ROWS}, ANKLE)
    assert streams(project) == {"a/1": ["left_ankle", "left_hip", "right_ankle", "right_hip"]}


def test_a_label_in_the_path_covers_its_trial_once_and_parts_trials_of_one_name(project, ingest):
    files = {
        f"{code}/s1/1_{sensor}.csv": timed(count, seed=count + len(code))
        for code in ("wlk", "idle")
        for sensor, count in (("acc", 100), ("gyro", 150))
    }
    ingest(
        files,
        rule("{label}/{subject}/{trial}_{stream}.csv", "[labels]", 'wlk = "walk"', 'idle = "null"'),
    )
    found = {str(trial): (trial.tracks.count(), labels(trial)) for trial in project.trials.all()}
    assert found == {"s1/idle_1": (1, []), "s1/wlk_1": (1, [(0, 3, "walk")])}


def test_with_no_trial_in_the_rule_each_file_of_a_stream_is_a_trial(project, ingest):
    files = {f"sit/p1/part{number}.csv": timed(seed=number) for number in (1, 2)}
    ingest(files, rule("{label}/{subject}/*.csv"))
    assert streams(project) == {"p1/sit_part1": ["sensor"], "p1/sit_part2": ["sensor"]}


def test_parts_with_no_clock_are_joined_in_the_order_of_their_numbers(project, ingest):
    files = {f"p1/am/hip_{n}.txt": table(motion(50, n), runs(min(n, 9))) for n in (2, 9, 10)}
    recipe = rule("{subject}/{trial}/{stream}_*.txt", "rate_hz = 50", "label_column = 4")
    ingest(files, recipe)
    trial = project.trials.get()
    values = store_of(trial.streams.get()).samples.values
    assert values[::50, 0] == pytest.approx([motion(50, n)[0, 0] for n in (2, 9, 10)])
    assert (labels(trial), trial.originals.count()) == ([(0, 1, "2"), (1, 3, "9")], 3)
    assert {outcome.status for outcome in ingest(files, recipe).outcomes} == {"duplicate"}


def test_parts_with_a_clock_are_joined_by_it_and_keep_their_gap(project, ingest):
    files = {"p1_am_b.csv": timed(seed=1), "p1_am_a.csv": timed(first_s=5)}
    ingest(files, rule("{subject}_{trial}_*.csv"))
    stream = project.trials.get().streams.get()
    assert (stream.sample_count, stream.duration_us, stream.health["gaps"]) == (200, 7_000_000, 1)


def test_a_file_for_each_axis_makes_one_stream(project, ingest):
    files = {f"p1/am/acc_{axis}.txt": table(motion(50)[:, n]) for n, axis in enumerate("xyz")}
    ingest(files, rule("{subject}/{trial}/{stream}_*.txt", "rate_hz = 50"))
    stream = project.trials.get().streams.get()
    assert ([c["axis"] for c in stream.channels], stream.sample_count) == (["x", "y", "z"], 50)


def test_label_files_follow_the_rule_and_its_codes(project, ingest):
    files = {"p1/am/hip.csv": timed(), "p1/am/labels.csv": "start,end,label\n0,1,0\n1,2,4\n"}
    ingest(files, rule("{subject}/{trial}/{stream}.csv", "[labels]", '0 = "ignored"', '4 = "sit"'))
    assert labels(project.trials.get()) == [(0, 1, "ignored"), (1, 2, "sit")]


def test_one_devices_label_column_is_chosen(project, ingest):
    ingest(two_devices(), rule("**/{subject}_{trial}_{stream}.csv", 'labels_from = "sw"'))
    trial = project.trials.first()
    assert (trial.tracks.count(), labels(trial)) == (1, [(0, 1, "SEATED"), (1, 2, "WALKING")])


def test_the_project_keeps_its_recipe_and_still_guesses_other_files(project, ingest):
    ingest(walks(), WALKS)
    ingest({"Walks/9-1_lb.csv": timed()})
    ingest({"s1/t1/acc.csv": timed(seed=1)})
    assert list(streams(project)) == ["1/1", "1/2", "8/6", "9/1", "s1/t1"]


def test_recordings_are_read_with_no_database(tmp_path):
    recipe = parse_recipe(
        rule("**/{subject}-{trial}/{trial2}.txt", "rate_hz = 200", "label_column = 9")
    )
    found = read_recordings(write_files(tmp_path / "in", gestures()), tmp_path / "out", recipe)
    assert (len(found), found[0].name, found[0].duration_us) == (9, "2718/1_0", 1_000_000)
    assert found[0].streams[0].samples.values.shape == (200, 8)


def test_a_dry_run_prints_what_would_be_made_and_stores_nothing(transactional_db, tmp_path, capsys):
    write_files(tmp_path, {"in/anna_day2_imu.txt": ANKLE_ROWS, "r.toml": ANKLE})
    command = ("ingest", tmp_path / "in", "--project", "New", "--recipe", tmp_path / "r.toml")
    call_command(*command, "--dry-run")
    assert "labels: fall 2.00 s, ignored 1.00 s" in capsys.readouterr().out
    call_command(*command, "--dry-run", "--json")
    (trial,) = json.loads(capsys.readouterr().out)["trials"]
    assert (trial["subject"], trial["seconds"], len(trial["streams"])) == ("anna", 4, 2)
    assert not Project.objects.exists()


def test_a_recipe_that_matches_nothing_says_so(transactional_db, tmp_path):
    write_files(tmp_path, {"in/a.csv": timed(), "r.toml": ANKLE})
    with pytest.raises(CommandError, match=r"No rule matches paths such as in/a\.csv"):
        call_command("ingest", tmp_path / "in", "--project", "N", "--recipe", tmp_path / "r.toml")
