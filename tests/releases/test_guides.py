"""The examples in the guides of 0.1.0 run unchanged, registered as those guides said."""

import json
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

from tests.servers import harweb

RELEASE = Path(__file__).parent / "0.1.0"
METHOD, VENDOR, READER, LABEL_FORMAT = (
    (RELEASE / "examples" / f"adding-a-{name}.txt").read_text()
    for name in ("method-1", "format-1", "format-2", "format-3")
)


@pytest.fixture
def add_module(tmp_path, monkeypatch):
    """Let a package find one more module, as if its file stood in the package's folder."""
    added = []

    def add(package, name, text):
        (tmp_path / f"{name}.py").write_text(text)
        monkeypatch.setattr(package, "__path__", [*package.__path__, str(tmp_path)])
        added.append(f"{package.__name__}.{name}")

    yield add
    for name in added:
        sys.modules.pop(name, None)


def test_the_method_runs_from_its_own_package(tmp_path):
    (tmp_path / "lab_methods.py").write_text(METHOD)
    (about := tmp_path / "lab_methods-1.dist-info").mkdir()
    (about / "METADATA").write_text("Name: lab-methods\nVersion: 1\n")
    (about / "entry_points.txt").write_text(
        "[harweb.methods]\nnearest-mean = lab_methods:NearestMean\n"
    )
    data = tmp_path / "data"
    environment = {"DATABASE_URL": "", "REDIS_URL": "", "PYTHONPATH": str(tmp_path)}
    harweb(data, "restore", RELEASE / "backup.zip", **environment).check_returncode()
    flags = "--project", "ours", "--method", "nearest-mean", "--workers", "1", "--json"
    done = harweb(data, "run", *flags, **environment)
    assert json.loads(done.stdout)["duration"] == 40


def test_the_reader_reads(tmp_path, add_module, monkeypatch):
    readers = import_module("annotations.signals.readers")
    add_module(readers, "acme", READER)
    monkeypatch.setitem(readers.READERS, "acme", (".acme",))
    np.tile(np.array([0, 0, 2048], "<i2"), 500).tofile(tmp_path / "wrist.acme")
    reading = readers.read_file(tmp_path / "wrist.acme", tmp_path / "read")
    assert reading.format == "Acme binary"
    assert [stream.placement for stream in reading.streams] == ["wrist"]


def test_the_vendor_is_asked(tmp_path, monkeypatch):
    vendors = import_module("annotations.signals.tables.vendors")
    known, names = vendors.VENDORS, dict(vars(vendors))
    exec(VENDOR, names)
    # The guide edits the tuple in its source, which every importer then sees.
    for module in (
        vendors,
        import_module("annotations.signals.readers.text"),
        *sys.modules.values(),
    ):
        if getattr(module, "__dict__", {}).get("VENDORS") is known:
            monkeypatch.setattr(module, "VENDORS", (*known, names["acme"]))
    rows = "".join(f"{at / 50},{at % 7},{at % 5},2048\n" for at in range(200))
    (tmp_path / "log.csv").write_text(f"Acme logger\n{rows}")
    read_file = import_module("annotations.signals.readers").read_file
    assert read_file(tmp_path / "log.csv", tmp_path / "read").format == "Acme"


def test_the_label_format_reads_and_writes(add_module, monkeypatch):
    files = import_module("annotations.labels.files")
    add_module(import_module("annotations.labels.formats"), "stopwatch", LABEL_FORMAT)
    added = files.LabelFormat("Stopwatch", ".txt", "stopwatch")
    monkeypatch.setattr(files, "FORMATS", {"stopwatch": added} | files.FORMATS)
    read = files.parse_labels(b"stopwatch\n0\t1500000\twalk\n")
    assert read.format == "stopwatch"
    for file in (read, files.parse_labels(added.module.write(read))):
        assert [(row.start_us, row.end_us, row.name) for row in file.rows] == [(0, 1500000, "walk")]
