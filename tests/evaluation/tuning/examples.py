"""A simulated model whose answers flicker, as those of a classifier of single windows do."""

import numpy as np

CLASSES = ("null", "saw", "drill")
TRUTH = ((2, 8, "saw"), (10, 14, "drill"), (16, 20, "saw"), (22, 28, "drill"))
STEP_S = 0.25


def flickering(seed, noise=1.0):
    """Return a table of probabilities for a trial of 30 s whose truth is TRUTH."""
    times = np.arange(0, 30, STEP_S)
    logits = np.random.default_rng(seed).normal(0, noise, (len(times), len(CLASSES)))
    for step, time in enumerate(times):
        name = next((name for start, end, name in TRUTH if start <= time < end), "null")
        logits[step, CLASSES.index(name)] += 1.8
    odds = np.exp(logits)
    return {"time": times, **dict(zip(CLASSES, (odds.T / odds.sum(axis=1)).round(3), strict=True))}


def study(subjects=4, noise=1.0):
    """Return truths and predictions by trial."""
    predictions = {f"s{n}/t1": flickering(n, noise) for n in range(1, subjects + 1)}
    return dict.fromkeys(predictions, TRUTH), predictions


def as_csv(table):
    rows = [table, *zip(*table.values(), strict=True)]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)
