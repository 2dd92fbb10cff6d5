"""What a comparison comes to, and why it may mislead, in plain sentences."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Literal, NamedTuple

from evaluation.reports.comparison.cells import Difference, PValue
from evaluation.reports.comparison.compared import ComparedResults, ResultPair, less
from evaluation.reports.glossary import TERMS
from evaluation.reports.grid import counted, some
from evaluation.scoring.statistics import mcnemar_test
from evaluation.scoring.terms import ERROR_PARTS

_SIGNIFICANT = 0.05

Cause = Literal["trials", "labels", "time"]


class Caution(NamedTuple):
    cause: Cause
    text: str


def cautions(compared: ComparedResults) -> list[Caution]:
    """Say where results were not scored as the reference was. Those alike share a sentence."""
    letters = defaultdict(list)
    for pair in compared.pairs:
        for caution in _mismatches(pair):
            letters[caution].append(pair.other.letter)
    return [Caution(cause, f"{', '.join(who)}: {text}") for (cause, text), who in letters.items()]


def _mismatches(pair: ResultPair) -> list[Caution]:
    first, second = pair.reference, pair.other
    titles = {trial.key: trial.title for each in (first, second) for trial in each.study.trials}

    def named(keys: Sequence[str]) -> str:
        return f"{counted(len(keys), 'trial')} ({some([titles[key] for key in keys])})"

    # A filter on activities keeps time by what was predicted, so scored time may differ under it.
    is_focused = first.study.score.focus is not None
    own, others = (each.revisions if is_focused else each.scored_us for each in (first, second))
    shared = [key for key in own if key in others]
    unshared = {
        "lacking": [key for key in own if key not in others],
        "adding": [key for key in others if key not in own],
    }
    found = []
    if gaps := [f"{verb} {named(keys)}" for verb, keys in unshared.items() if keys]:
        found.append(Caution("trials", f"not the same trials as A, {' and '.join(gaps)}."))
    # Merging activities makes a revision too, and yet leaves the same labels under today's names.
    if not _classes_or_time_differ(pair, shared, is_focused):
        return found
    if relabelled := [key for key in shared if first.revisions[key] != second.revisions[key]]:
        text = f"not the same labels as A in {named(relabelled)}. Re-score the older result."
        found.append(Caution("labels", text))
    else:
        text = (
            "the same labels as A, but other classes or stretches of them, as when activities are "
            "dropped or merged, or one run is isolated."
        )
        found.append(Caution("time", text))
    return found


def _classes_or_time_differ(pair: ResultPair, shared: Sequence[str], is_focused: bool) -> bool:
    first, second = pair.reference, pair.other
    if not is_focused and any(first.scored_us[key] != second.scored_us[key] for key in shared):
        return True
    if len(shared) == len(first.study.trials) == len(second.study.trials):
        return pair.over_events.unshared > 0
    scores = (each.study.filtered(trials=shared).score for each in (first, second))
    return bool(shared) and mcnemar_test(*scores).unshared > 0


def sentences(compared: ComparedResults, pair: ResultPair) -> list[str]:
    """Say how the other result stands against the reference."""
    return [*filter(None, [_accuracy(pair), _subjects(compared, pair), _events(pair)])]


def _accuracy(pair: ResultPair) -> str:
    gain = pair.differences["accuracy"]
    if not gain:
        return "" if gain is None else "As accurate as A."
    first, second = pair.reference.study.score, pair.other.study.score
    changes = {part: less(second.share([part]), first.share([part])) or 0 for part in ERROR_PARTS}
    part = min(changes, key=lambda each: changes[each] * gain)
    verdict, amount = ("More", "less") if gain > 0 else ("Less", "more")
    return (
        f"{verdict} accurate than A, above all through {amount} {TERMS[part].title} "
        f"({Difference(changes[part], 'share')})."
    )


def _subjects(compared: ComparedResults, pair: ResultPair) -> str:
    first, second = (each.by_subject["accuracy"] for each in (pair.reference, pair.other))
    gains = [less(second[name], first[name]) or 0 for name in first if name in second]
    if len(gains) < 2 or not any(gains):
        return ""
    ahead, behind = sum(gain > 0 for gain in gains), sum(gain < 0 for gain in gains)
    lead = f"Ahead for {ahead}" if sum(gains) > 0 else f"Behind for {behind}"
    p, _ = compared.corrected_over_subjects(pair, "accuracy")
    if p is None:
        return f"{lead} of {len(gains)} subjects."
    chance = "is unlikely to be chance" if p < _SIGNIFICANT else "could be chance"
    shown = str(PValue(p, "ratio")).replace("<", "< ")
    equals = "= " * shown[0].isdigit()
    name = "Holm's p" if len(compared.pairs) > 1 else "p"
    return f"{lead} of {len(gains)} subjects; the gap {chance} (t-test, {name} {equals}{shown})."


def _events(pair: ResultPair) -> str:
    test = pair.over_events
    won, lost = len(test.only_second), len(test.only_first)
    if not won + lost:
        return "" if test.p is None else "Gets the same events right as A."
    return f"Gets {counted(won, 'event')} right that A does not, and loses {lost:,}."
