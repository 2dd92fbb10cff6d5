import json

import pytest

from harweb.cli import main
from tests.evaluation.scoring.frame_by_frame import flatten
from tests.shared_data import shared_path

HEADER = "start,end,label\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Write the files, run the command in their folder, and return its status and output."""
    monkeypatch.chdir(tmp_path)

    def run_with(files, *arguments):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        status = main(["score", *map(str, arguments)])
        out, err = capsys.readouterr()
        return status, json.loads(out) if "--json" in arguments and not status else out, err

    return run_with


def test_it_prints_a_table_or_json_and_writes_a_report(run, tmp_path):
    files = {"t.csv": HEADER + "0,4,saw\n", "p.csv": HEADER + "0.5,5,Saw\n"}
    _, table, _ = run(files, "t.csv", "p.csv", "--duration", 10, "--edit-distance")
    assert "accuracy 85.0%" in table
    assert "Segment Error Table" in table
    assert "event error rate" in table
    _, found, _ = run({}, "t.csv", "p.csv", "--json", "--html", "report.html")
    assert (found["duration"], found["time"]["overfill"]) == (5, 1)
    assert "Segment Error Table" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize("nothing", ["", HEADER, "\n\n"])
def test_empty_files_are_valid(run, nothing):
    files = {"t.csv": HEADER + "0,4,saw\n", "p.csv": nothing}
    assert run(files, "t.csv", "p.csv", "--json")[1]["time"]["deletion"] == 4
    assert run({}, "p.csv", "p.csv", "--json")[1]["accuracy"] is None


def test_null_names_and_zero_lengths(run):
    files = {"t.csv": HEADER + "0,4,SIL\n4,5,0\n9,9,saw\n", "p.csv": ""}
    _, found, warnings = run(files, "t.csv", "p.csv", "--null", "sil", "--null", 0, "--json")
    assert (found["accuracy"], found["duration"]) == (1, 5)
    assert "Zero-length" in warnings


def test_an_overlap_is_refused_by_its_rows_unless_a_rule_is_given(run):
    files = {"t.csv": HEADER + "0,4,saw\n8,9,saw\n3,6,drill\n", "p.csv": ""}
    status, _, message = run(files, "t.csv", "p.csv")
    assert status == 1
    assert all(words in message for words in ("t.csv", "row 2", "row 4", "--overlap"))
    found = run({}, "t.csv", "p.csv", "--overlap", "last", "--json")[1]
    assert found["classes"]["drill"]["time"]["deletion"] == 3


def test_folders_pair_by_path_and_nothing_is_dropped_in_silence(run):
    labels = HEADER + "0,4,saw\n"
    files = dict.fromkeys(["t/s1/a.csv", "t/s2/a.csv", "t/.hidden.csv", "p/extra.csv"], labels)
    _, found, warnings = run(files | {"p/s1/a.txt": "0\t4\tsaw\n"}, "t", "p", "--json")
    assert (found["accuracy"], found["trials_without_prediction"]) == (0.5, ["s2/a.csv"])
    assert "No truth, so not scored: extra.csv" in warnings


def test_sensor_files_beside_the_labels_are_not_read_as_labels(run):
    files = dict.fromkeys(["t/s1/a/labels.csv", "p/s1/a/labels.csv"], HEADER + "0,4,saw\n")
    _, found, warnings = run(files | {"t/s1/a/wrist_acc.csv": "x,y,z\n1,0,0\n"}, "t", "p", "--json")
    assert (found["accuracy"], warnings) == (1, "")


def test_an_export_is_the_truth_for_what_predict_writes(run):
    files = {
        "t/s1/a/labels.csv": HEADER + "0,4,saw\n",
        "p/s1/a.csv": "start,end,label,confidence\n0,2,saw,0.9\n",
    }
    _, found, warnings = run(files, "t", "p", "--json")
    assert (found["accuracy"], warnings) == (0.5, "")


def test_every_worked_case_passes_as_files(run):
    cases = json.loads(shared_path("scoring-cases.json").read_text())
    assert cases
    for case in cases:
        files = {
            f"{side}.csv": HEADER + "".join(f"{a},{b},{name}\n" for a, b, name in case[side])
            for side in ("truth", "prediction")
        }
        found = flatten(run(files, *files, "--duration", case["duration"], "--json")[1])
        expected = flatten(case["expected"])
        assert {path: found[path] for path in expected} == pytest.approx(expected), case["name"]


def test_a_decimal_comma_can_be_named(run):
    files = {"t.csv": "start;end;label\n0;1,500;saw\n", "p.csv": ""}
    assert run(files, "t.csv", "p.csv", "--decimal", "comma", "--json")[1]["duration"] == 1.5


def test_recordings_in_one_file_are_scored_apart(run):
    header = "filename\tonset\toffset\tevent_label\n"
    files = {
        "t.tsv": header + "a.wav\t0\t2\tdog\nb.wav\t1\t3\tcat\n",
        "p.tsv": header + "b.wav\t1\t3\tcat\n",
    }
    found = run(files, "t.tsv", "p.tsv", "--json")[1]
    assert (found["duration"], found["time"]["deletion"]) == (5, 2)


def test_clock_times_count_from_the_earliest_label(run):
    files = {
        "t.csv": HEADER + "2024-05-01 10:00:00,2024-05-01 10:00:04,saw\n",
        "p.csv": HEADER + "2024-05-01 10:00:01,2024-05-01 10:00:04,saw\n",
    }
    assert run(files, "t.csv", "p.csv", "--json")[1]["accuracy"] == 0.75


def test_one_label_per_frame_needs_only_a_rate(run):
    files = {"t.txt": "saw\nsaw\nnull\nnull\n", "p.txt": "saw\nnull\nnull\nnull\n"}
    found = run(files, "t.txt", "p.txt", "--rate", 2, "--json")[1]
    assert (found["duration"], found["time"]["underfill"]) == (2, 0.5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["t.csv", "missing.csv"], "missing.csv: There is no such file"),
        (["t.csv", "."], "two files or two folders"),
        (["t.csv", "t.csv", "--duration", "nan"], "duration"),
        (["t.csv", "t.csv", "--html", "t.csv"], "overwrite"),
    ],
)
def test_bad_arguments_get_a_message(run, arguments, message):
    status, _, said = run({"t.csv": HEADER}, *arguments)
    assert status == 1
    assert message in said


def test_the_dcase_files_score_per_class(run):
    files = [shared_path(f"exports/dcase-{side}.txt") for side in ("truth", "detected")]
    found = run({}, *files, "--overlap", "per-class", "--json")[1]
    assert found["set"] is None
    for measures in found["classes"].values():
        assert sum(measures["time"].values()) == pytest.approx(found["duration"])
    assert 0 < found["macro_f1"] < 1
