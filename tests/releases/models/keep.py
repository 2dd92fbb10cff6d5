"""`python -m tests.releases.models.keep` stores a small model of each method, with its events.

Run it at a release. What it stored for an earlier release never changes.
"""

import json
import sys
from pathlib import Path

import numpy as np

import harweb
from annotations.labels.track import Track
from tests.evaluation.saved_models.examples import CASES, arrays_of, trained, workshop

HERE = Path(__file__).parent
TUNING = {"version": 1, "source": "probabilities", "switch_cost_s": 1, "gap_s": 2, "end_s": -0.2}


def samples_in(folder):
    with np.load(folder / "samples.npz") as stored:
        return dict(stored)


def with_brief_events(trial):
    """For these `ensemble` takes a finer step, and short windows."""
    recording, truth = trial
    rows = [(start_us, start_us + 700_000, name) for start_us, _, name in truth.rows()]
    return recording, Track.from_rows(rows, truth.duration_us)


def keep(folder):
    folder.mkdir()
    samples = arrays_of(workshop(1, 1)[0])
    halved = {name: values.astype(np.float16) for name, values in samples.items()}
    np.savez_compressed(folder / "samples.npz", **halved)
    trials = [workshop(1, 2), workshop(2, 1)]
    models = {case: trained(*CASES[case], trials) for case in CASES}
    models["tuned"] = trained(*CASES["windows-lda"], trials, tuning=TUNING)
    method, parameters = CASES["ensemble"]
    models["ensemble-sound"] = trained(method, parameters | {"sensors": "sound"}, trials)
    models["ensemble-brief"] = trained(method, parameters, list(map(with_brief_events, trials)))
    lines = []
    for case, model in models.items():
        model.save(folder / f"{case}.harweb")
        lines.append(f'  "{case}": {json.dumps(model.predict(samples_in(folder)))}')
    (folder / "events.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    keep(HERE / (sys.argv[1] if sys.argv[1:] else harweb.__version__))
