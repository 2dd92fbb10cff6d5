"""What a score says, in a few plain sentences."""

from typing import NamedTuple

import numpy as np

from annotations.core.time import US_PER_S
from evaluation.reports.grid import counted, show
from evaluation.reports.study import Study
from evaluation.scoring import Score
from evaluation.scoring.selection import Selection, owners
from evaluation.scoring.tally import totals
from evaluation.scoring.terms import ERROR_PARTS, PARTS, SERIOUS_PARTS, TIMING_PARTS


class Sentence(NamedTuple):
    text: str
    selection: Selection | None = None
    """The moments that it is about."""


def sentences(study: Study) -> list[Sentence]:
    if not study.score.duration_us:
        return [*filter(None, [Sentence("There is no time to score."), unsampled_sentence(study)])]
    writers = [_weakest_activity, _events, _timing]
    if not study.score.per_class:
        writers = [
            _overall,
            unsampled_sentence,
            _costliest,
            _most_confused,
            *writers,
            _weakest_subject,
        ]
    return [sentence for write in writers if (sentence := write(study))]


def _seconds(length_us: int | np.integer) -> str:
    return show(length_us / US_PER_S, "seconds")


def _overall(study: Study) -> Sentence:
    score = study.score
    if score.accuracy == 1:
        return Sentence(f"All {_seconds(score.duration_us)} are right.")

    def share(length_us: int) -> str:
        return show(length_us / score.duration_us, "share")

    timing_us, serious_us = (
        sum(score.parts_us[part] for part in parts) for parts in (TIMING_PARTS, SERIOUS_PARTS)
    )
    between_us = score.shifted_boundary_us
    text = (
        f"Of {_seconds(score.duration_us)}, {share(timing_us + between_us)} goes to shifted "
        f"boundaries and {share(serious_us - between_us)} to "
    )
    if between_us:
        text += (
            f"other errors. Shifts between two activities ({share(between_us)}) are substitution, "
            "and so count in the serious error level."
        )
    else:
        text += "serious errors."
    baseline = study.document["baseline_accuracy"]
    if score.focus is None and baseline > score.accuracy:
        text += f" Always answering the commonest class would do better: {show(baseline, 'share')}."
    return Sentence(text, Selection(part="error"))


def unsampled_sentence(study: Study) -> Sentence | None:
    lengths = study.score.unsampled_by_trial_us
    if not lengths.any():
        return None
    count, most = int(np.count_nonzero(lengths)), study.trials[int(lengths.argmax())].title
    where = most if count == 1 else f"{counted(count, 'trial')}, most of it in {most}"
    return Sentence(
        f"Not scored, since no stream has samples: {_seconds(lengths.sum())} in {where}."
    )


class CostliestError(NamedTuple):
    activity: str
    part: str
    length_us: int
    segments: int
    is_mostly_shifted: bool
    """Whether it is substitution that mostly shifts the boundaries between activities."""


def costliest_error(score: Score) -> CostliestError | None:
    """Return the pair of an activity and a kind of error that takes most time."""
    wrong = score.tally.take(score.tally.truth != score.tally.predicted)
    if not len(wrong):
        return None
    shape = len(score.classes), len(PARTS)
    lengths = totals((owners(wrong), wrong.part), shape, wrong.length_us)
    code, part = np.unravel_index(lengths.argmax(), shape)
    own = wrong.take((owners(wrong) == code) & (wrong.part == part))
    length_us, shifted_us = int(lengths.max()), int(own.length_us[own.is_shifted_boundary].sum())
    return CostliestError(
        score.classes[code],
        PARTS[part],
        length_us,
        int(own.segments.sum()),
        2 * shifted_us > length_us,
    )


def _costliest(study: Study) -> Sentence | None:
    if (error := costliest_error(study.score)) is None:
        return None
    share = error.length_us / sum(study.score.parts_us[each] for each in ERROR_PARTS)
    shifted = ", mostly at shifted boundaries" * error.is_mostly_shifted
    return Sentence(
        f"The costliest error is {error.part} of “{error.activity}”{shifted}: "
        f"{_seconds(error.length_us)} in {counted(error.segments, 'segment')}, "
        f"{show(share, 'share')} of all wrong time.",
        Selection(part=error.part, of_activity=error.activity),
    )


def _most_confused(study: Study) -> Sentence | None:
    classes, tally = study.score.classes, study.score.tally
    wrong = tally.take(tally.part == PARTS.index("substitution"))
    if not len(wrong):
        return None
    lengths = totals((wrong.truth, wrong.predicted), (len(classes),) * 2, wrong.length_us)
    true, predicted = (classes[code] for code in np.unravel_index(lengths.argmax(), lengths.shape))
    return Sentence(
        f"The longest confusion is “{true}” taken for “{predicted}”: {_seconds(lengths.max())}.",
        Selection(truth=true, predicted=predicted),
    )


def _weakest_activity(study: Study) -> Sentence | None:
    f1 = {name: measures["f1"] for name, measures in study.document["classes"].items()}
    if len(set(f1.values())) < 2:
        return None
    name = min(f1, key=f1.__getitem__)
    text = f"The weakest activity is “{name}”, with F1 {show(f1[name], 'ratio')}."
    return Sentence(text, Selection(part="error", of_activity=name))


def _events(study: Study) -> Sentence | None:
    true, predicted = study.document["events"]["activities"].values()
    if not true["total"] + predicted["total"]:
        return None
    outcomes = {
        "correct": true["correct"],
        "fragmented": true["fragmented"] + true["fragmented_merged"],
        "merged": true["merged"],
        "deleted": true["deleted"],
    }
    listed = ", ".join(f"{count:,} {name}" for name, count in outcomes.items() if count)
    text = f"Of {counted(true['total'], 'true event')}: {listed}." if listed else ""
    if predicted["inserted"]:
        text += f" The prediction inserts {counted(predicted['inserted'], 'event')}."
    return Sentence(text.strip(), Selection(truth_event="total") if listed else None)


def _timing(study: Study) -> Sentence | None:
    medians = [summary["median"] for summary in study.document["boundary_offsets"].values()]
    if not any(medians):
        return None
    start, end = (
        f"{show(abs(median), 'seconds')} {'late' if median > 0 else 'early'}"
        if median
        else "on time"
        for median in medians
    )
    return Sentence(
        f"At the median, a found event starts {start} and ends {end}.", Selection(edge="start")
    )


def _weakest_subject(study: Study) -> Sentence | None:
    if len(study.by_subject.names) < 2:
        return None
    levels = study.by_subject.measure("serious_error_level")
    if len(set(levels.values())) < 2:
        return None
    worst = max(levels, key=levels.__getitem__)
    return Sentence(
        f"The serious error level runs from {show(min(levels.values()), 'share')} to "
        f"{show(levels[worst], 'share')} over subjects, and is highest for “{worst}”.",
        Selection(part="serious", of_subject=worst),
    )
