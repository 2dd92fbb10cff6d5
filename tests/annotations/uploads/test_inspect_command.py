import json

import pytest

from harweb.cli import main
from tests.annotations.signals.made_files import CLEAN, VALUES, table
from tests.made_files import LABELS, zipped


@pytest.fixture
def inspect(tmp_path, capsys):
    def inspect(text, *flags):
        (tmp_path / "wrist.csv").write_text(text, encoding="utf-8")
        status = main(["inspect", str(tmp_path / "wrist.csv"), *flags])
        return status, *capsys.readouterr()

    return inspect


def test_json_gives_samples_rate_channels_and_warnings(inspect):
    status, output, errors = inspect(CLEAN[:-4], "--json")
    found = json.loads(output)
    assert (status, found["samples"], found["rate_hz"]) == (0, 119, 50)
    assert [(c["name"], c["unit"]) for c in found["channels"]] == [
        (f"acc_{a}", "m/s²") for a in "xyz"
    ]
    assert [c["mean"] for c in found["channels"]] == pytest.approx(VALUES[:-1].mean(axis=0), 1e-5)
    assert found["warnings"][0] in errors


def test_the_top_level_pools_the_streams_of_a_split_file(inspect):
    found = json.loads(
        inspect(table("user,t,x", lambda i: f"{i // 90},{{s}},{i // 90}.5"), "--json")[1]
    )
    assert (found["samples"], found["channels"][0]["mean"], len(found["streams"])) == (120, 0.75, 2)


def test_sensors_that_share_columns_are_not_pooled(inspect):
    text = table("sensor,t,x", lambda i: f"{'ab'[i % 2]},{i // 2 / 50},{i % 2}.5")
    channels = json.loads(inspect(text, "--json")[1])["channels"]
    assert [(c["name"], c["mean"]) for c in channels] == [("a x", 0.5), ("b x", 1.5)]


def test_a_label_file_is_described_as_labels(inspect):
    found = json.loads(inspect(LABELS, "--json")[1])
    assert (found["samples"], found["activities"]) == (0, [["walk", 1], ["sit", 1]])


def test_an_apps_zip_is_read_whole(tmp_path, capsys):
    files = {"Light.csv": table("t,lux", "{s},3", 9), "Motion.csv": CLEAN, "meta/device.csv": "a,b"}
    (tmp_path / "walk.zip").write_bytes(zipped(files))
    assert main(["inspect", str(tmp_path / "walk.zip"), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["samples"], [s["name"] for s in found["streams"]]) == (120, ["Motion", "Light"])


def test_a_question_names_its_flag_which_settles_it(inspect):
    status, output, errors = inspect(table("x,y,z", "{xyz}"))
    assert (status, output) == (1, "")
    assert "wrist.csv: There is no time column" in errors
    assert "--rate HZ" in errors
    assert "120 samples at 30 Hz" in inspect(table("x,y,z", "{xyz}"), "--rate", "30")[1]
