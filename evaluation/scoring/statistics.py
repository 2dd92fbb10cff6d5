"""Spread and significance, over subjects and events. Frames are not independent, so never those."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from evaluation.scoring.classes import unify
from evaluation.scoring.result import Score
from evaluation.scoring.terms import NULL_INDEX

Bounds = tuple[float, float]
"""The least and the greatest value that a measure can take."""


@dataclass(frozen=True)
class Spread:
    """A mean with its confidence interval, which takes at least two values."""

    count: int
    mean: float | None
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class PairedTest:
    """Two-sided tests of the second less the first. A p-value is None where none is defined."""

    difference: Spread
    t_test_p: float | None
    wilcoxon_p: float | None


@dataclass(frozen=True, eq=False)
class McNemarTest:
    """Over the truth's activity events that both scores hold."""

    both_right: int
    both_wrong: int
    only_first: NDArray[np.intp]
    """The rows of the first score's `truth_events` that it alone gets right."""
    only_second: NDArray[np.intp]
    """The rows of the second score's `truth_events` that it alone gets right."""
    unshared: int
    """The events of either that the other lacks, since its trials or labels differ."""
    p: float | None
    """Exact and two-sided."""


def spread(
    values: Iterable[float], confidence: float = 0.95, *, bounds: Bounds | None = None
) -> Spread:
    """Return the mean of one value for each subject, with Student's interval in the same unit.

    With `bounds`, it is Wilson's interval at the effective sample size, which keeps within them.

    >>> found = spread([0.7, 0.8, 0.9])
    >>> round(found.mean, 2), round(found.low, 2), round(found.high, 2)
    (0.8, 0.55, 1.05)
    >>> found = spread([0.7, 0.8, 0.9], bounds=(0, 1))
    >>> round(found.mean, 2), round(found.low, 2), round(found.high, 2)
    (0.8, 0.49, 0.94)
    """
    from scipy.special import stdtrit

    sample = np.fromiter(values, dtype=float)
    count = len(sample)
    if count < 2:
        return Spread(count, float(sample[0]) if count else None)
    mean = float(sample.mean())
    reach = float(stdtrit(count - 1, (1 + confidence) / 2) * sample.std(ddof=1) / np.sqrt(count))
    if bounds is None:
        return Spread(count, mean, mean - reach, mean + reach)
    least, width = bounds[0], bounds[1] - bounds[0]
    share = (mean - least) / width
    if not (reach and 0 < share < 1):
        return Spread(count, mean, mean, mean)
    # Wilson's t squared over n, for the n at which a proportion would have this standard error.
    pull = (reach / width) ** 2 / (share * (1 - share))
    ends = share + pull / 2 + np.array([-1, 1]) * np.hypot(reach / width, pull / 2)
    low, high = np.clip(least + width * ends / (1 + pull), *bounds).tolist()
    return Spread(count, mean, min(low, mean), max(high, mean))


def paired_test(
    first: Mapping[str, float], second: Mapping[str, float], *, bounds: Bounds | None = None
) -> PairedTest:
    """Compare one measure, given by subject, over the subjects that both have.

    Returns the `difference` (second less first), and `t_test_p` and `wilcoxon_p`, both two-sided.
    The interval is the t-test's own, cut off where it passes what the measure's `bounds` allow.

    >>> found = paired_test({"s1": 0.5, "s2": 0.6}, {"s1": 0.6, "s2": 0.9, "s3": 1.0})
    >>> found.difference.count, round(found.difference.mean, 2)
    (2, 0.2)
    """
    from scipy import stats

    # Rounding lets differences that are equal but for float error tie.
    differences = np.round([second[name] - first[name] for name in first if name in second], 12)
    varies = len(set(differences.tolist())) > 1
    differs = len(differences) > 1 and differences.any()
    found = spread(differences)
    if bounds and found.low is not None and found.high is not None:
        width = float(bounds[1] - bounds[0])
        found = replace(found, low=max(found.low, -width), high=min(found.high, width))
    return PairedTest(
        found,
        float(stats.ttest_1samp(differences, 0).pvalue) if varies else None,
        float(stats.wilcoxon(differences).pvalue) if differs else None,
    )


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """Correct p-values for their number, by Holm's method. One that is None does not count.

    >>> holm([0.125, None, 0.0625, 0.5])
    [0.25, None, 0.1875, 0.5]
    """
    ranked = sorted((p, place) for place, p in enumerate(p_values) if p is not None)
    corrected, highest = list(p_values), 0.0
    for rank, (p, place) in enumerate(ranked):
        corrected[place] = highest = min(max(highest, (len(ranked) - rank) * p), 1.0)
    return corrected


def mcnemar_test(first: Score, second: Score) -> McNemarTest:
    """Compare two scores of the same trials by the activity events that each gets right.

    An event is right if its class is predicted for over half its time. Trials pair by name.

    >>> truth = [(0, 2, "sit"), (3, 5, "walk")]
    >>> found = mcnemar_test(score(truth, truth), score(truth, truth[:1]))
    >>> found.both_right, len(found.only_first), found.p
    (1, 1, 1.0)
    """
    from scipy.special import bdtr

    rows, others, unshared = _shared_events(first, second)
    right, other_right = (
        2 * score.truth_events.matched_us[chosen] > score.truth_events.length_us[chosen]
        for score, chosen in ((first, rows), (second, others))
    )
    only_first, only_second = rows[right & ~other_right], others[~right & other_right]
    fewer, more = sorted([len(only_first), len(only_second)])
    return McNemarTest(
        both_right=int(np.count_nonzero(right & other_right)),
        both_wrong=int(np.count_nonzero(~right & ~other_right)),
        only_first=only_first,
        only_second=only_second,
        unshared=unshared,
        p=min(1.0, 2 * float(bdtr(fewer, fewer + more, 0.5))) if len(rows) else None,
    )


def _shared_events(first: Score, second: Score) -> tuple[np.ndarray, np.ndarray, int]:
    _, recodings = unify([first.classes, second.classes])
    trial_ids: dict[tuple[str, int], int] = {}
    tables = []
    for side, (score, recoding) in enumerate(zip((first, second), recodings, strict=True)):
        ids = [trial_ids.setdefault(key, len(trial_ids)) for key in _trial_keys(score)]
        rows = np.flatnonzero(score.truth_events.label != NULL_INDEX)
        events = score.truth_events.take(rows)
        trials = np.array(ids, dtype=np.int64)[events.trial]
        identity = [trials, events.start_us, events.end_us, recoding[events.label]]
        tables.append(np.array([*identity, np.full(len(rows), side), rows]))
    both = np.concatenate(tables, axis=1)
    both = both[:, np.lexsort(both[4::-1])]
    pairs = np.flatnonzero((both[:4, 1:] == both[:4, :-1]).all(axis=0))
    return both[5, pairs], both[5, pairs + 1], both.shape[1] - 2 * len(pairs)


def _trial_keys(score: Score) -> list[tuple[str, int]]:
    """Trials without a name pair by position."""
    return [(name, 0 if name else position) for position, name in enumerate(score.trials)]
