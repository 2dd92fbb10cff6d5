"""A model that was saved gives the same events in every later release.

A change that fails here alters users' frozen models. Keep the old behaviour for their version.
"""

import json

import pytest

import harweb
from tests.evaluation.saved_models.examples import CASES
from tests.releases.models.keep import HERE, samples_in

FILES = sorted(HERE.glob("*/*.harweb"))


def test_every_method_has_a_stored_model():
    assert set(CASES) <= {file.stem for file in FILES}


@pytest.mark.parametrize("file", FILES, ids=lambda file: f"{file.parent.name}/{file.stem}")
def test_a_stored_model_gives_the_events_that_it_gave(file):
    then = json.loads((file.parent / "events.json").read_text())[file.stem]
    now = harweb.load_model(file).predict(samples_in(file.parent))
    # Processors round sums differently.
    assert [list(event) for event in now] == [pytest.approx(event, abs=2e-3) for event in then]
    assert now
