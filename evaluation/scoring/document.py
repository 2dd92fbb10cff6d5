"""A score as plain JSON. `docs/scoring.md` describes each key."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from annotations.core.time import US_PER_S
from evaluation.scoring import events, measures
from evaluation.scoring.edit_distance import edit_measures
from evaluation.scoring.terms import NULL_INDEX

if TYPE_CHECKING:
    from evaluation.scoring.result import Score


def as_dict(
    score: "Score", parents: Mapping[str, str] | None, edit_distance: bool
) -> dict[str, Any]:
    counts = events.EventCounts(score)
    offsets = events.boundary_offsets_us(score)
    document: dict[str, Any] = {
        "duration": score.duration,
        "unsampled": score.unsampled,
        "accuracy": score.accuracy,
        "serious_error_level": score.serious_error_level,
        **measures.macro_means(score),
        "time": None,
        "set": None,
        "classes": {
            score.classes[code]: {
                "time": measures.class_seconds(score, code),
                **counts.of([code]),
                **measures.class_ratios(score, code),
            }
            for code in score.activities
        },
        "events": {"activities": counts.of(score.activities), "null": None},
        "segmental_f1": events.segmental_f1(score),
        "boundary_offsets": {edge: events.distribution(us) for edge, us in offsets.items()},
    }
    if not score.per_class:
        document |= _one_class_at_a_time(score)
        document["events"]["null"] = counts.of([NULL_INDEX])
        if parents:
            document["major_minor"] = measures.major_and_minor(score, parents)
        if edit_distance:
            document["edit_distance"] = edit_measures(score)
    return document | {"warnings": list(score.warnings)}


def _one_class_at_a_time(score: "Score") -> dict[str, Any]:
    codes, matrix = measures.confusion_us(score)
    return {
        "time": {part: length / US_PER_S for part, length in score.parts_us.items()},
        "substitution": {
            "shifted_boundary": score.shifted_boundary_us / US_PER_S,
            "other": (score.parts_us["substitution"] - score.shifted_boundary_us) / US_PER_S,
        },
        **measures.set_views(score),
        "confusion": {
            "classes": [score.classes[code] for code in codes],
            "seconds": (matrix / US_PER_S).tolist(),
        },
        **measures.agreement(score),
        **measures.detection(score),
        "isolated_accuracy": events.isolated_accuracy(score),
    }
