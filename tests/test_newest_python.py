"""Which Python `make test-newest` finds, and that the image is built on it."""

import re
import shutil
import subprocess

import pytest

from tests.servers import ROOT

FAKE_PYTHON = """#!/bin/sh
case "$*" in
  *minor*) echo {minor};;
  --version) echo Python 3.{minor}.0;;
  *) echo "$0";;
esac
"""


def test_the_image_is_built_on_the_python_that_ci_tests():
    tested = re.findall(r"^NEWEST_PYTHON := (.*)", (ROOT / "Makefile").read_text(), re.MULTILINE)
    images = re.findall(r"^FROM python:([\d.]+)", (ROOT / "Dockerfile").read_text(), re.MULTILINE)
    assert images == tested * 2 != []
    assert "make test-newest" in (ROOT / ".ci/run").read_text().splitlines()


@pytest.fixture
def find(tmp_path):
    def run(*minors):
        """Ask for 3.14 on a machine that has only these, the first of them as `python3`."""
        for name, minor in {"python3": minors[0], **{f"python3.{m}": m for m in minors}}.items():
            (tmp_path / name).write_text(FAKE_PYTHON.format(minor=minor))
            (tmp_path / name).chmod(0o755)
        command = [shutil.which("bash"), ROOT / ".ci/newest-python", "3.14", tmp_path / "fetched"]
        return subprocess.run(command, env={"PATH": str(tmp_path)}, capture_output=True, text=True)

    return run


def test_the_version_of_the_image_comes_first(find, tmp_path):
    done = find(11, 13, 14, 15)
    assert done.stdout == f"{tmp_path}/python3.14\n"
    assert done.stderr == "Testing on Python 3.14.0, from PATH.\n"


def test_another_version_stands_in_with_a_warning(find, tmp_path):
    done = find(11, 12, 13)
    assert done.stdout == f"{tmp_path}/python3.13\n"
    assert "Python 3.14, which the image uses, is NOT tested." in done.stderr


def test_having_no_newer_python_is_a_failure(find):
    done = find(12, 11)
    assert (done.returncode, done.stdout) == (1, "")
    assert "micromamba or uv" in done.stderr
