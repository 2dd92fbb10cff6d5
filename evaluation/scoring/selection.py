"""From a number back to its moments: each bar and cell names a Pick, and a Pick finds its rows."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from annotations.core.names import name_key
from annotations.core.time import to_us
from evaluation.scoring import terms
from evaluation.scoring.events import boundary_offsets_us, correct_rows
from evaluation.scoring.result import Score
from evaluation.scoring.tables import ErrorColumns, Events, Segments
from evaluation.scoring.terms import BLOCKS, CELLS, NULL_INDEX, PARTS

PART_GROUPS = {
    **{part: (part,) for part in PARTS},
    "timing": terms.TIMING_PARTS,
    "serious": terms.SERIOUS_PARTS,
    "error": terms.ERROR_PARTS,
}

CHOICES: dict[str, tuple[str, ...]] = {
    "part": tuple(PART_GROUPS),
    "block": BLOCKS,
    "cell": (*CELLS, *terms.PART_OF_LETTER),
    "class_time": (*terms.TRUTH_TIMES, *terms.PREDICTED_TIMES[1:]),
    "truth_event": (*terms.TRUTH_OUTCOMES, "underfilled", "total"),
    "predicted_event": (*terms.PREDICTED_OUTCOMES, "overfilled", "total"),
    "edge": ("start", "end"),
}


@dataclass(frozen=True)
class Selection:
    """Conditions that all must hold. It picks events if it names an outcome or an edge."""

    part: str = ""
    block: str = ""
    cell: str = ""
    """A cell of the SET, or one letter for all the cells that have it."""
    truth: str = ""
    predicted: str = ""
    class_time: str = ""
    """A kind of time of one activity against the rest."""
    truth_event: str = ""
    predicted_event: str = ""
    edge: str = ""
    """Correct events whose offset at this edge, in seconds, is in [low, high)."""
    low: float | None = None
    high: float | None = None
    of_activity: str = ""
    """An event's class. For a segment, the truth's activity, or else the prediction's."""
    of_subject: str = ""
    of_trial: str = ""

    def parameters(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value not in ("", None)}

    @property
    def picks_events(self) -> bool:
        return bool(self.truth_event or self.predicted_event or self.edge)


def owners(verdicts: ErrorColumns) -> NDArray[np.int32]:
    """Return the activity to whose breakdown each row counts."""
    return np.where(verdicts.truth == NULL_INDEX, verdicts.predicted, verdicts.truth)


def select_rows(score: Score, pick: Selection) -> Segments | Events:
    """Return the rows in time order. `of_subject` and `of_trial` are for the caller to apply."""
    if pick.picks_events:
        return _events(score, pick)
    return score.segments.take(_segment_mask(score, pick))


def _is(codes: np.ndarray, name: str, score: Score) -> NDArray[np.bool_]:
    keys = [name_key(each) for each in score.classes]
    return codes == (keys.index(name_key(name)) if name_key(name) in keys else -1)


def _segment_mask(score: Score, pick: Selection) -> NDArray[np.bool_]:
    segments = score.segments
    mask = np.ones(len(segments), dtype=bool)
    if pick.part:
        mask &= np.array([part in PART_GROUPS[pick.part] for part in PARTS])[segments.part]
    if pick.block:
        mask &= segments.block == BLOCKS.index(pick.block)
    if pick.cell:
        mask &= np.array([*(pick.cell in cell for cell in CELLS), False])[segments.cell]
    if pick.truth:
        mask &= _is(segments.truth, pick.truth, score)
    if pick.predicted:
        mask &= _is(segments.predicted, pick.predicted, score)
    if pick.of_activity:
        mask &= _is(owners(segments), pick.of_activity, score)
    if pick.class_time in terms.TRUTH_TIMES:
        mask &= segments.truth_place == terms.TRUTH_TIMES.index(pick.class_time)
        mask &= segments.truth != NULL_INDEX
    elif pick.class_time:
        mask &= segments.predicted_place == terms.PREDICTED_TIMES.index(pick.class_time)
        mask &= segments.predicted != NULL_INDEX
    return mask


def _events(score: Score, pick: Selection) -> Events:
    events: Events = score.predicted_events if pick.predicted_event else score.truth_events
    outcomes = terms.PREDICTED_OUTCOMES if pick.predicted_event else terms.TRUTH_OUTCOMES
    outcome = pick.predicted_event or pick.truth_event
    if pick.edge:
        offsets = boundary_offsets_us(score)[pick.edge]
        low = -np.inf if pick.low is None else to_us(pick.low)
        high = np.inf if pick.high is None else to_us(pick.high)
        events = events.take(correct_rows(events)[(offsets >= low) & (offsets < high)])
    mask = (
        _is(events.label, pick.of_activity, score)
        if pick.of_activity
        else events.label != NULL_INDEX
    )
    if outcome in outcomes:
        mask &= events.outcome == outcomes.index(outcome)
    elif outcome in ("underfilled", "overfilled"):
        mask &= events.misfilled
    return events.take(mask)
