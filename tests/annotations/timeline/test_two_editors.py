"""The timeline's own editing and saving scripts, run by Node against the real API."""

import json
import subprocess
from pathlib import Path

import pytest

SCRIPTS = Path(__file__).parent / "js"


@pytest.fixture
def run(as_owner, trial):
    """Run a script and answer its requests. Return what it counted, if anything."""
    track = trial.tracks.get()
    given = {"track": track.pk, "activities": dict(track.tier.activities.values_list("name", "pk"))}

    def answer(method, url, body=""):
        response = as_owner.generic(method, url, body, "application/json")
        return {"status": response.status_code, "text": response.text}

    def run_script(name, **arguments):
        command, counts = ["node", SCRIPTS / name, json.dumps(given | arguments)], None
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "encoding": "utf-8"}
        with subprocess.Popen(command, **pipes) as node:
            for line in node.stdout:
                request = json.loads(line)
                counts = request.get("counts")
                print(json.dumps({} if counts else answer(**request)), file=node.stdin, flush=True)
        assert node.returncode == 0, "The script failed: see its standard error."
        return counts

    return run_script


@pytest.mark.parametrize(
    "story",
    [
        "only what clashes is asked about and given up",
        "undo after Keep mine brings the other version back",
        "an edit that was given up is no step to undo",
        "done up to does not overwrite finished",
        "nor does undo",
    ],
)
def test_two_tabs(run, story):
    run("stories.js", story=story)


@pytest.mark.parametrize("seed", [1, 3])
def test_no_edit_vanishes_unless_it_was_shown_and_discarded(run, seed):
    counts = run("random-session.js", seed=seed, steps=250)
    assert all(counts.values()), f"The session must meet every case: {counts}"
