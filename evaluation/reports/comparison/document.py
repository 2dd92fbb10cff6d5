"""A comparison as plain JSON, in seconds."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from evaluation.reports.comparison.compared import ComparedResult, ComparedResults, ResultPair, less
from evaluation.reports.comparison.findings import cautions, sentences
from evaluation.reports.comparison.grids import settings_that_differ
from evaluation.scoring.groups import headline_spread


def as_dict(compared: ComparedResults) -> dict[str, Any]:
    settings = settings_that_differ(compared, unshared=True)
    return {
        "warnings": [caution.text for caution in cautions(compared)],
        "results": [*map(_result, compared.results)],
        "differences": [_pair(compared, pair) for pair in compared.pairs],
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
        **{key: document[key] for key in ("duration", "unsampled", "time", "substitution", "set")},
        "stale": list(result.stale),
        "f1": {name: measures["f1"] for name, measures in document["classes"].items()},
        "over_subjects": {
            name: {**asdict(headline_spread(values)), "subjects": values}
            for name, values in result.by_subject.items()
        },
    }


def _pair(compared: ComparedResults, pair: ResultPair) -> dict[str, Any]:
    first, second = pair.reference.study.document, pair.other.study.document
    events = pair.over_events
    return {
        "result": pair.other.key,
        "sentences": sentences(compared, pair),
        "scores": pair.differences,
        **{key: _subtract(second[key], first[key]) for key in ("time", "substitution", "set")},
        "over_subjects": {
            name: asdict(test) | {"t_test_holm_p": t_test_p, "wilcoxon_holm_p": wilcoxon_p}
            for name, test in pair.over_subjects.items()
            for t_test_p, wilcoxon_p in [compared.corrected_over_subjects(pair, name)]
        },
        "over_events": {
            "both_right": events.both_right,
            "only_reference": len(events.only_first),
            "only_result": len(events.only_second),
            "both_wrong": events.both_wrong,
            "unshared": events.unshared,
            "p": events.p,
            "holm_p": compared.corrected_over_events(pair),
        },
    }


def _subtract(amounts: Any, others: Any) -> Any:
    if isinstance(amounts, Mapping):
        return {key: _subtract(amounts[key], others[key]) for key in amounts}
    return less(amounts, others)
