"""Sum up a study of placement as plain JSON."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from annotations.core.time import US_PER_S
from evaluation.placement.locating.study import Assignment, Evidence
from evaluation.recognition.parameters import Settings

_THRESHOLDS = 21
_LOWEST_THRESHOLD = -2.0


def report(evidence: Sequence[Evidence], settings: Settings) -> dict[str, Any]:
    threshold = settings["threshold"]
    answers = [one.answer(threshold) for one in evidence]
    queries = [answer for one in evidence for answer in one.query_answers]
    positions = sorted({name for one in evidence for name in one.stretch.positions})
    pairs = Counter(pair for answer in queries if answer for pair in answer.found.items())
    lowest = np.clip(min((one.fit for one in queries if one), default=0), _LOWEST_THRESHOLD, 0)
    return {
        "trials": len(evidence),
        **_tally(answers),
        "by_trial": [
            _trial(one, answer, settings) for one, answer in zip(evidence, answers, strict=True)
        ],
        "queries": len(queries),
        "positions": positions,
        "confusion": [[pairs[recorded, found] for found in positions] for recorded in positions],
        "thresholds": [
            {"threshold": level, **_tally([one for one in queries if one and one.fit >= level])}
            for level in np.linspace(np.floor(lowest), 1, _THRESHOLDS).round(3).tolist()
        ],
    }


def verdict(answer: Assignment | None) -> str:
    if answer is None:
        return "undecided"
    return "agrees" if answer.agrees else "differs"


def _tally(answers: Sequence[Assignment | None]) -> dict[str, int]:
    given = [answer for answer in answers if answer]
    return {"answered": len(given), "correct": sum(answer.agrees for answer in given)}


def _differences(found: Mapping[str, str]) -> list[dict[str, str]]:
    return [{"recorded": was, "found": now} for was, now in sorted(found.items()) if was != now]


def _trial(evidence: Evidence, answer: Assignment | None, settings: Settings) -> dict[str, Any]:
    starts_s = evidence.stretch.starts_us / US_PER_S
    decisions = evidence.follow(settings["threshold"], settings["votes"])
    return {
        "name": evidence.stretch.trial,
        "start": float(starts_s[0]),
        "end": float(starts_s[-1]) + settings["query_s"],
        "queries": len(starts_s),
        "verdict": verdict(answer),
        "fit": answer.fit if answer else None,
        "differences": _differences(answer.found) if answer else [],
        "decisions": [
            {"at": at_us / US_PER_S, "differences": _differences(found)}
            for at_us, found in decisions
        ],
    }
