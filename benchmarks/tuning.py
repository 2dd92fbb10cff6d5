"""What tuning gains on other people's models, what harm it does, and how quickly it answers."""

import json
import time
import zipfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import harweb
from benchmarks import commands
from benchmarks.harness import SHARED_DATA, Measurement
from benchmarks.outside_models import outside_predictions

STEPS_S = {
    "gait": 0.1,
    "up-and-go": 0.25,
    "stereotypy": 0.5,
    "emg": 0.25,
    "pocket": 0.5,
    "two-mics": 0.5,
    "sports": 1,
}
_FEW_SUBJECTS = 3


def run() -> Iterator[Measurement]:
    if not (SHARED_DATA / "hapt-forest.zip").exists():
        return
    with commands.data_folder() as folder:
        zipfile.ZipFile(SHARED_DATA / "hapt-forest.zip").extractall(folder / "forest")
        yield from _forest(folder / "forest")
        yield from _slider(folder / "forest")
    for name, step_s in STEPS_S.items():
        yield _other_set(name, step_s)


def _forest(folder: Path) -> Iterator[Measurement]:
    done = commands.harweb("tune", folder / "truth", folder / "probabilities", "--json")
    sides = done.json["before"], done.json["after"]
    old, new = (side["macro_f1"] for side in sides)
    yield Measurement("hapt-forest: gain in macro F1", new - old, "", 0.07, None, f"from {old:.3f}")
    old, new = (side["serious_error_level"] for side in sides)
    cut = 100 * (1 - new / old)
    yield Measurement("Cut in the serious error level", cut, "%", 18, None, f"from {old:.1%}")
    yield Measurement("`harweb tune`, processor time", done.cpu_seconds, "s", at_most=10)


def _slider(folder: Path) -> Iterator[Measurement]:
    """Time the whole request that one move of a slider makes, on 4 hours at 2 Hz."""
    commands.start_django()
    from django.test import Client

    from annotations.activities.services import main_tier
    from annotations.layouts.archives import files_under
    from evaluation.imports.services import Import, ImportOptions
    from evaluation.predictions.files import PredictionOptions, read_files
    from harweb.accounts.models import User
    from harweb.projects.models import Member
    from harweb.projects.services import project_named
    from harweb.roles import Role

    commands.harweb("ingest", SHARED_DATA / "hapt.zip", "--project", "hapt")
    project, user = project_named("hapt"), User.objects.create(username="benchmark")
    Member.objects.create(project=project, user=user, role=Role.OWNER)
    delivery = read_files(files_under(folder / "probabilities"), PredictionOptions())
    draft = Import(main_tier(project), delivery, choices=ImportOptions(thresholds=[0]))
    url = f"{draft.save(user).results.get().get_absolute_url()}tune/outcome/"
    client = Client(SERVER_NAME="localhost")
    client.force_login(user)
    spent_ms = []
    for tenths in range(12):
        settings = {"source": "probabilities", "switch_cost_s": tenths / 10, "dip": 0.3}
        began = time.process_time()
        reply = client.get(url, {"settings": json.dumps(settings | {"shortest_s": 1})})
        spent_ms.append(1000 * (time.process_time() - began))
        if reply.status_code != 200:
            raise RuntimeError(f"The slider's request gave {reply.status_code}.")
    beside = f"the first, which loads the result, {spent_ms[0]:.0f} ms"
    yield Measurement("A slider's request", median(spent_ms[1:]), "ms", at_most=100, beside=beside)


def _other_set(name: str, step_s: float) -> Measurement:
    """The worst of two models, of labels alone, and of few subjects."""
    truths, forest = outside_predictions(SHARED_DATA / f"{name}.zip", step_s, "forest")
    few = sorted({trial.split("/")[0] for trial in truths})[:_FEW_SUBJECTS]
    cases = {
        "forest": forest,
        "linear": outside_predictions(SHARED_DATA / f"{name}.zip", step_s, "linear")[1],
        "labels only": harweb.apply_tuning({}, forest),
        f"{len(few)} subjects": {n: each for n, each in forest.items() if n.split("/")[0] in few},
    }
    gains = {}
    for case, predictions in cases.items():
        tuned = harweb.tune({trial: truths[trial] for trial in predictions}, predictions)
        gains[case] = (tuned.after.macro_f1 or 0) - (tuned.before.macro_f1 or 0)
    beside = ", ".join(f"{case} {gain:+.3f}" for case, gain in gains.items())
    return Measurement(f"{name}: least gain in F1", min(gains.values()), "", -0.01, None, beside)
