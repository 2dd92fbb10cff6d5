"""harweb as a user installs it: in a new venv, with the checkout out of reach."""

import os
import re
import sys
import urllib.request
from urllib.parse import urljoin

import pytest

from tests.remote_study import RemoteStudy
from tests.servers import ROOT, Server, run_command, wait_until

pytestmark = [pytest.mark.slow, pytest.mark.timeout(900)]


def run(*command):
    run_command(command, os.environ).check_returncode()


def wheel(folder):
    run(sys.executable, "-m", "build", "--outdir", folder / "dist", ROOT)
    return next((folder / "dist").glob("*.whl"))


def last_commit(_folder):
    return f"git+{ROOT.as_uri()}"


def static_files():
    """Those that the last commit and the work tree both hold, and so either source must."""
    listed = run_command(
        ["git", "-C", ROOT, "ls-tree", "-r", "--name-only", "HEAD", "static"], os.environ
    )
    listed.check_returncode()
    return [name for name in listed.stdout.splitlines() if (ROOT / name).exists()]


class Visitor:
    def __init__(self, server):
        self.url = server.url
        handlers = (urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor())
        self._opener = urllib.request.build_opener(*handlers)

    def read(self, path):
        with self._opener.open(urljoin(self.url, path), timeout=120) as reply:
            return reply.read()

    def open_with_assets(self, path):
        page = self.read(path).decode()
        assets = set(re.findall(r'"(/static/[^"]+)"', page))
        assert assets
        assert all(map(self.read, assets))
        return page


@pytest.mark.parametrize("source", [wheel, last_commit])
def test_it_serves_the_demo_and_does_the_main_job(source, tmp_path):
    venv, pins = tmp_path / "venv", ("-c", ROOT / "requirements.txt")
    run(sys.executable, "-m", "venv", venv)
    expected = static_files()
    run(venv / "bin/pip", "install", "-q", "--no-compile", *pins, source(tmp_path))

    arguments = ("--demo", "--workers", "2")
    program = [venv / "bin/harweb"]
    with Server(tmp_path / "data", *arguments, program=program, PYTHONPATH="") as server:
        visitor = Visitor(server)
        link = wait_until(lambda: re.search(r"http\S+key=\S+", server.log.read_text()), "the link")
        assert "Demo workshop" in visitor.open_with_assets(link[0])
        assert all(visitor.read(f"/{name}") for name in expected)

        api = server.admin_api()
        (demo,) = api("GET", "projects/")["results"]
        study = RemoteStudy(api).upload()
        study.mark(study.track_path(), "seen")
        study.finish(study.start_experiment())
        (result,), trial = study.listed("results"), study.listed("trials")[0]
        visitor.open_with_assets(f"/trials/{trial['id']}/timeline/")
        assert "Segment Error Table" in visitor.open_with_assets(result["url"])

        study.finish(api("GET", f"projects/{demo['id']}/jobs/")["results"][-1]["id"])
        assert api("GET", f"projects/{demo['id']}/experiments/")["results"]
        assert api("GET", "server/")["failures"] == []
