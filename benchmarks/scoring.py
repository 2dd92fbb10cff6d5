"""The scorer beside ward-metrics, on a million events a side, and as a command."""

import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.harness import Measurement, in_fresh_process, timed
from evaluation.scoring import score

SECONDS_PER_EVENT = 10


def random_events(count: int, classes: int, seed: int) -> tuple[np.ndarray, ...]:
    """Return starts, ends and labels. No edge meets another, so segments are as many as can be."""
    random = np.random.default_rng(seed)
    edges = np.cumsum(random.uniform(0.01, SECONDS_PER_EVENT, 2 * count))
    names = np.array([f"activity {number}" for number in range(classes)])
    return edges[::2], edges[1::2], names[random.integers(0, classes, count)]


def _score_a_million() -> float:
    truth, prediction = (random_events(1_000_000, 9, seed) for seed in (1, 2))
    return timed(lambda: score(truth, prediction).to_dict())[1]


def _command_seconds(*arguments: str | Path) -> float:
    start = partial(subprocess.run, [sys.executable, *arguments], check=True, capture_output=True)
    return statistics.median(timed(start)[1] for _ in range(5))


def _commands() -> Iterator[Measurement]:
    beside = f"Python importing NumPy alone: {_command_seconds('-c', 'import numpy'):.2f} s"
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder) / f"{seed}.csv" for seed in (1, 2)]
        for seed, file in enumerate(files):
            rows = zip(*random_events(100, 9, seed), strict=True)
            file.write_text("start,end,label\n" + "".join(f"{a},{b},{n}\n" for a, b, n in rows))
        commands: dict[str, list[str | Path]] = {
            "`harweb --help`": ["--help"],
            "`harweb score` on 100 events a side": ["score", *files],
        }
        for what, arguments in commands.items():
            seconds = _command_seconds("-m", "harweb", *arguments)
            yield Measurement(what, seconds, "s", at_most=1, beside=beside)


def run() -> Iterator[Measurement]:
    from wardmetrics.core_methods import eval_segments

    sides = [
        list(zip(*(column.tolist() for column in random_events(10_000, 1, seed)), strict=True))
        for seed in (1, 2)
    ]
    ours = min(timed(lambda: score(sides[0], sides[1]).to_dict())[1] for _ in range(5))
    pairs = [[row[:2] for row in side] for side in sides]
    _, theirs = timed(lambda: eval_segments(*pairs))
    yield Measurement(
        "Scoring 10,000 events a side, as tuples: speed-up",
        theirs / ours,
        "×",
        at_least=1000,
        beside=f"{ours * 1000:.0f} ms against {theirs:.1f} s for ward-metrics' eval_segments",
    )
    seconds, peak_mb = in_fresh_process(_score_a_million)
    what = "Scoring a million events a side, as arrays, with every linear measure"
    yield Measurement(what, seconds, "s", at_most=2)
    yield Measurement(f"{what}: peak memory", peak_mb, "MB", at_most=1000)
    yield from _commands()
