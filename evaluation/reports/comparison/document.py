"""A comparison as plain JSON, in seconds."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from evaluation.reports.comparison.compared import ComparedResult, ComparedResults, ResultPair, less
from evaluation.reports.comparison.findings import cautions, sentences
from evaluation.reports.comparison.grids import settings_that_differ
from evaluation.scoring.statistics import spread


def as_dict(contest: ComparedResults) -> dict[str, Any]:
    settings = settings_that_differ(contest, unshared=True)
    return {
        "warnings": [caution.text for caution in cautions(contest)],
        "results": [*map(_contender, contest.contenders)],
        "differences": [*map(_duel, contest.duels)],
        "settings": [{"name": name, "values": values} for name, values in settings.items()],
    }


def _contender(contender: ComparedResult) -> dict[str, Any]:
    document = contender.study.document
    return {
        "result": contender.key,
        "letter": contender.letter,
        "title": contender.title,
        "trials": len(contender.scored_us),
        "scores": contender.headline,
        **{key: document[key] for key in ("duration", "time", "set")},
        "f1": {name: measures["f1"] for name, measures in document["classes"].items()},
        "over_subjects": {
            name: {**asdict(spread(values.values())), "subjects": values}
            for name, values in contender.by_subject.items()
        },
    }


def _duel(duel: ResultPair) -> dict[str, Any]:
    first, second = duel.reference.study.document, duel.other.study.document
    events = duel.over_events
    return {
        "result": duel.other.key,
        "sentences": sentences(duel),
        "scores": duel.differences,
        **{key: _subtract(second[key], first[key]) for key in ("time", "set")},
        "over_subjects": {name: asdict(test) for name, test in duel.over_subjects.items()},
        "over_events": {
            "both_right": events.both_right,
            "only_reference": len(events.only_first),
            "only_result": len(events.only_second),
            "both_wrong": events.both_wrong,
            "unshared": events.unshared,
            "p": events.p,
        },
    }


def _subtract(amounts: Any, others: Any) -> Any:
    if isinstance(amounts, Mapping):
        return {key: _subtract(amounts[key], others[key]) for key in amounts}
    return less(amounts, others)
