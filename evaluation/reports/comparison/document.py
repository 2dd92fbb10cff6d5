"""A comparison as plain JSON, in seconds."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from evaluation.reports.comparison.compared import ComparedResult, ComparedResults, ResultPair, less
from evaluation.reports.comparison.findings import cautions, sentences
from evaluation.reports.comparison.grids import settings_that_differ
from evaluation.scoring.statistics import spread


def as_dict(compared: ComparedResults) -> dict[str, Any]:
    settings = settings_that_differ(compared, unshared=True)
    return {
        "warnings": [caution.text for caution in cautions(compared)],
        "results": [*map(_result, compared.results)],
        "differences": [*map(_pair, compared.pairs)],
        "settings": [{"name": name, "values": values} for name, values in settings.items()],
    }


def _result(result: ComparedResult) -> dict[str, Any]:
    document = result.study.document
    return {
        "result": result.key,
        "letter": result.letter,
        "title": result.title,
        "trials": len(result.scored_us),
        "scores": result.headline,
        **{key: document[key] for key in ("duration", "time", "set")},
        "f1": {name: measures["f1"] for name, measures in document["classes"].items()},
        "over_subjects": {
            name: {**asdict(spread(values.values())), "subjects": values}
            for name, values in result.by_subject.items()
        },
    }


def _pair(pair: ResultPair) -> dict[str, Any]:
    first, second = pair.reference.study.document, pair.other.study.document
    events = pair.over_events
    return {
        "result": pair.other.key,
        "sentences": sentences(pair),
        "scores": pair.differences,
        **{key: _subtract(second[key], first[key]) for key in ("time", "set")},
        "over_subjects": {name: asdict(test) for name, test in pair.over_subjects.items()},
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
