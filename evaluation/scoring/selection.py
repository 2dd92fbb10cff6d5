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
    """Conditions that all must hold. It selects events if it names an outcome or an edge."""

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
    def selects_events(self) -> bool:
        return bool(self.truth_event or self.predicted_event or self.edge)

    picks_events = selects_events  # Its name in 0.1.0.


def owners(verdicts: ErrorColumns) -> NDArray[np.int32]:
    """Return the activity to whose breakdown each row counts."""
    return np.where(verdicts.truth == NULL_INDEX, verdicts.predicted, verdicts.truth)


def select_rows(score: Score, selection: Selection) -> Segments | Events:
    """Return the rows in time order. `of_subject` and `of_trial` are for the caller to apply."""
    if selection.selects_events:
        return _events(score, selection)
    return score.segments.take(_segment_mask(score, selection))


def _is(codes: np.ndarray, name: str, score: Score) -> NDArray[np.bool_]:
    keys = [name_key(each) for each in score.classes]
    return codes == (keys.index(name_key(name)) if name_key(name) in keys else -1)


def _segment_mask(score: Score, selection: Selection) -> NDArray[np.bool_]:
    segments = score.segments
    mask = np.ones(len(segments), dtype=bool)
    if selection.part:
        mask &= np.array([part in PART_GROUPS[selection.part] for part in PARTS])[segments.part]
    if selection.block:
        mask &= segments.block == BLOCKS.index(selection.block)
    if selection.cell:
        mask &= np.array([*(selection.cell in cell for cell in CELLS), False])[segments.cell]
    if selection.truth:
        mask &= _is(segments.truth, selection.truth, score)
    if selection.predicted:
        mask &= _is(segments.predicted, selection.predicted, score)
    if selection.of_activity:
        mask &= _is(owners(segments), selection.of_activity, score)
    if selection.class_time in terms.TRUTH_TIMES:
        mask &= segments.truth_place == terms.TRUTH_TIMES.index(selection.class_time)
        mask &= segments.truth != NULL_INDEX
    elif selection.class_time:
        mask &= segments.predicted_place == terms.PREDICTED_TIMES.index(selection.class_time)
        mask &= segments.predicted != NULL_INDEX
    return mask


def _events(score: Score, selection: Selection) -> Events:
    events: Events = score.predicted_events if selection.predicted_event else score.truth_events
    outcomes = terms.PREDICTED_OUTCOMES if selection.predicted_event else terms.TRUTH_OUTCOMES
    outcome = selection.predicted_event or selection.truth_event
    if selection.edge:
        offsets = boundary_offsets_us(score)[selection.edge]
        low = -np.inf if selection.low is None else to_us(selection.low)
        high = np.inf if selection.high is None else to_us(selection.high)
        events = events.take(correct_rows(events)[(offsets >= low) & (offsets < high)])
    mask = (
        _is(events.label, selection.of_activity, score)
        if selection.of_activity
        else events.label != NULL_INDEX
    )
    if outcome in outcomes:
        mask &= events.outcome == outcomes.index(outcome)
    elif outcome in ("underfilled", "overfilled"):
        mask &= events.misfilled
    return events.take(mask)
