"""The format guide's examples, installed through real entry points beside some broken ones."""

import gzip
import json
import re
import sys

import numpy as np
import pytest

from annotations.labels.files import FORMATS, parse_labels, write_labels
from annotations.layouts.file_kinds import use_of
from annotations.layouts.planning import LAYOUT_PLUGINS, plan_files
from annotations.signals.readers import READER_PLUGINS
from annotations.signals.tables.vendors import VENDOR_PLUGINS
from evaluation.predictions import files as predictions
from harweb import formats
from tests.releases.guides import versions_of
from tests.servers import harweb

BROKEN = """
from acme_binary import AcmeReader
from stopwatch import Stopwatch

class TakesCsv(AcmeReader):
    suffixes = (".csv",)

class Faulty(Stopwatch):
    def matches(self, source):
        raise KeyError

class Greedy(Stopwatch):
    def matches(self, source):
        return True

def faulty(*arguments):
    raise KeyError

def vague(*arguments):
    return True
"""
BROKEN_POINTS = """
[harweb.vendors]
a = broken:faulty
aa = broken:vague
[harweb.readers]
a = not_installed:Reader
aa = broken:TakesCsv
[harweb.label_formats]
a = broken:Faulty
aa = broken:faulty
csv = broken:Greedy
[harweb.layouts]
a = broken:faulty
aa = broken:nothing
"""
LAPS = b"stopwatch\n0\t1500000\twalk\n"
SAMPLES = np.tile(np.array([0, 0, 2048], "<i2"), 500).tobytes()


def forget_plugins():
    for registry in (FORMATS, READER_PLUGINS, VENDOR_PLUGINS, LAYOUT_PLUGINS):
        registry.forget_plugins()


def install(site, package, entry_points):
    (about := site / f"{package}-1.dist-info").mkdir()
    (about / "METADATA").write_text(f"Name: {package}\nVersion: 1\n")
    (about / "entry_points.txt").write_text(entry_points)
    forget_plugins()


def examples_in(guide):
    return dict(re.findall(r"```python\n# (\w+)\.py\n(.*?)```", guide, re.DOTALL))


@pytest.fixture(params=versions_of("adding-a-format"))
def guide(request):
    return request.param


@pytest.fixture(autouse=True)
def site(guide, tmp_path, monkeypatch):
    (site := tmp_path / "site").mkdir()
    modules = examples_in(guide) | {"broken": BROKEN}
    for name, text in modules.items():
        (site / f"{name}.py").write_text(text)
    entry_points = guide.split("```toml")[1].split("```")[0]
    install(site, "acme", re.sub(r'project\.entry-points\.|"', "", entry_points))
    install(site, "broken", BROKEN_POINTS)
    monkeypatch.syspath_prepend(site)
    yield site
    forget_plugins()
    for name in modules:
        sys.modules.pop(name, None)


@pytest.fixture
def command(site, tmp_path):
    def run(*arguments):
        environment = {"DATABASE_URL": "", "REDIS_URL": "", "PYTHONPATH": str(site)}
        done = harweb(tmp_path / "data", *arguments, **environment)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


def saved(path, content):
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(content)
    return path


def test_the_guide_imports_nothing_internal(guide):
    examples = examples_in(guide)
    assert len(examples) == guide.count("```python") == 4
    imported = set(re.findall(r"^(?:from|import) ([\w.]+)", "".join(examples.values()), re.M))
    ours = {name for name in imported if name.startswith(("harweb", "annotations", "evaluation"))}
    assert ours == {"harweb", "harweb.formats"}


def test_the_vendor_gives_names_units_and_scale(tmp_path):
    rows = "".join(f"{at / 50},{at % 7},{at % 5},2048\n" for at in range(200))
    path = saved(tmp_path / "log.csv", f"Acme logger\n{rows}".encode())
    reading = formats.read_file(path, tmp_path / "read")
    (stream,) = reading.streams
    assert (reading.format, stream.channels[2].unit, stream.means[2]) == ("Acme", "g", 1)


@pytest.mark.parametrize(
    ("name", "pack"), [("wrist.ACME", bytes), ("wrist.acme.gz", gzip.compress)]
)
def test_the_reader_reads(tmp_path, name, pack):
    path = saved(tmp_path / name, pack(SAMPLES))
    assert use_of(formats.FoundFile(name, path))[0] == formats.Use.SENSOR
    (stream,) = formats.read_file(path, tmp_path / "read").streams
    assert (stream.count, stream.placement, stream.means) == (500, "wrist", (0, 0, 1))


def test_a_plugins_refusal_names_the_file(tmp_path):
    with pytest.raises(formats.InputError, match=r"cut\.acme: The file ends inside"):
        formats.read_file(saved(tmp_path / "cut.acme", SAMPLES[:-1]), tmp_path / "read")
    with pytest.raises(formats.InputError, match=r"a\.laps, row 3: Write a start"):
        parse_labels(LAPS + b"x\t5\tsit\n", name="a.laps")


def test_the_label_format_reads_and_writes():
    file = parse_labels(LAPS)
    assert (file.format, file.labels[0][:3]) == ("stopwatch", (0, 1_500_000, "walk"))
    assert write_labels(file, "stopwatch") == LAPS


def test_predictions_may_come_in_the_label_format(tmp_path):
    path = saved(tmp_path / "a.laps", LAPS)
    found, _ = predictions.read_file(path, predictions.PredictionOptions())
    assert found[""].origin.format == "stopwatch"


def test_broken_plugins_are_named_and_replace_nothing(caplog):
    assert list(READER_PLUGINS) == ["acme"]
    assert [name for name, known in FORMATS.items() if known.plugin] == ["a", "stopwatch"]
    assert parse_labels(b"start,end,label\n0,1,walk\n").format == "csv"
    for reason in ("not_installed", "has the suffix .csv", "name is taken", "must be a subclass"):
        assert reason in caplog.text


def test_a_plugin_takes_no_file_that_names_a_built_in_format(site):
    install(site, "greedy", "[harweb.label_formats]\ngreedy = broken:Greedy")
    file = formats.LabelFile.of([formats.Label(0, 1000, "walk")])
    assert parse_labels(write_labels(file, "elan")).format == "elan"


def test_a_folder_that_no_layout_knows_is_guessed(tmp_path):
    files = [
        formats.FoundFile(f"s1/t1/{name}", saved(tmp_path / name, content))
        for name, content in (("hip.acme", SAMPLES), ("timed.laps", LAPS))
    ]
    plan = plan_files(files)
    assert (plan.layout, [entry.use for entry in plan.entries]) == ("folder", ["sensor", "labels"])


def test_inspect_and_score_use_plugins(tmp_path, command):
    inspected = command("inspect", saved(tmp_path / "hip.acme", SAMPLES), "--json")
    assert json.loads(inspected)["samples"] == 500
    saved(tmp_path / "truth" / "a.laps", LAPS)
    saved(tmp_path / "predicted" / "a.csv", b"start,end,label\n0,0.75,walk\n")
    scored = command("score", tmp_path / "truth", tmp_path / "predicted", "--json")
    assert json.loads(scored)["accuracy"] == 0.5


def test_a_study_is_ingested_by_its_layout_and_exported_in_its_format(tmp_path, command):
    saved(tmp_path / "study" / "ACME-0102.acme", SAMPLES)
    saved(tmp_path / "study" / "ACME-0102.laps", LAPS)
    command("ingest", tmp_path / "study", "--project", "acme")
    assert "subject01 visit02 hip" in (printed := command("shell", "-c", EXPORT))
    assert repr(LAPS) in printed
    assert "in the menu: True" in printed


EXPORT = """
from django.contrib.auth import get_user_model
from django.test import Client
from annotations.models import Trial

trial, client = Trial.objects.get(), Client(headers={"host": "localhost"})
user = get_user_model().objects.create(username="demo-owner")
trial.project.members.create(user=user, role="owner")
client.force_login(user)
print(trial.subject.name, trial.name, trial.streams.get().placement)
print(client.get(f"/api/v1/trials/{trial.pk}/label-file/?format=stopwatch").getvalue())
print("in the menu:", b"Stopwatch" in client.get(trial.get_absolute_url()).content)
"""
