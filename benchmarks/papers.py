"""The methods of Dhawan, Jolly, Sivakumar and Love through `harweb run` and `harweb locate`.

Each leaves one subject out at a time, with defaults. `sports.zip` is UCI 256 (Altun, Barshan and
Tunçel) and `pocket.zip` is MotionSense (Malekzadeh, Clegg, Cavallaro and Haddadi).
"""

from collections.abc import Iterator

from benchmarks.commands import data_folder, harweb
from benchmarks.harness import SHARED_DATA, Measurement

WINDOWS_ACCURACY = {"tree": 0.66, "svm": 0.73, "lda": 0.77}
LOCATED_TRIALS = {"svd": 11, "ensemble": 15}


def run() -> Iterator[Measurement]:
    with data_folder():
        for name, measure in (("sports", _sports), ("pocket", _pocket)):
            if (SHARED_DATA / f"{name}.zip").exists():
                harweb("ingest", SHARED_DATA / f"{name}.zip", "--project", name)
                yield from measure()


def _sports() -> Iterator[Measurement]:
    windows = _accuracies("sports", "windows", "classifier", *WINDOWS_ACCURACY)
    for name, least in WINDOWS_ACCURACY.items():
        yield Measurement(f"sports, `windows`, `{name}`: accuracy", windows[name], at_least=least)
    for name, accuracy in _accuracies("sports", "sax", "classifier", *windows).items():
        yield Measurement(
            f"sports, `sax`, `{name}`: accuracy",
            accuracy,
            at_least=round(windows[name] - 0.05, 3),
            beside=f"`windows`: {windows[name]:.3f}",
        )
    svd = harweb("run", "--project", "sports", "--method", "svd", "--json").json
    yield Measurement("sports, `svd`: accuracy", svd["accuracy"], at_least=0.66)
    for method, least in LOCATED_TRIALS.items():
        chosen = ("--project", "sports", "--activity", "walking", "--method", method)
        found = harweb("locate", *chosen, "--json").json
        yield Measurement(
            f"sports, walking, `locate` by `{method}`: correct",
            found["correct"],
            f"of {found['trials']} trials",
            at_least=least,
            beside=f"{found['answered']} answered",
        )


def _pocket() -> Iterator[Measurement]:
    accuracy = _accuracies("pocket", "quaternion-sax", "alphabet", "trained", "uniform")
    yield Measurement(
        "pocket, `quaternion-sax`, trained symbols: accuracy",
        accuracy["trained"],
        at_least=round(accuracy["uniform"] + 0.05, 3),
        beside=f"uniform symbols: {accuracy['uniform']:.3f}",
    )
    baseline = _accuracies("pocket", "magnitude-sax", "alphabet", "trained", "uniform")
    yield Measurement(
        "pocket, `magnitude-sax`, trained symbols: accuracy",
        baseline["trained"],
        beside=f"uniform symbols: {baseline['uniform']:.3f}",
    )


def _accuracies(project: str, method: str, parameter: str, *values: str) -> dict[str, float]:
    sweep = f"{parameter}={','.join(values)}"
    points = harweb("run", "--project", project, "--method", method, "--sweep", sweep, "--json")
    return {point["parameters"][parameter]: point["accuracy"] for point in points.json}
