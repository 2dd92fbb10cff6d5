"""The true events that one result gets right and another does not."""

from dataclasses import dataclass

import numpy as np

from annotations.core.time import US_PER_S
from evaluation.reports.comparison.compared import ComparedResult, ResultPair
from evaluation.reports.grid import Cell, Grid, Heading
from evaluation.reports.strips import of_trial
from evaluation.reports.study import TrialInfo
from evaluation.scoring.terms import PARTS


@dataclass(frozen=True)
class DecidingEvent:
    trial: TrialInfo
    start_us: int
    end_us: int
    activity: str
    taken_for: str
    """The class that the result which is wrong predicts for longest in its place."""
    kind: str
    """The part of the breakdown that most of that time counts to."""

    @property
    def seconds(self) -> float:
        return (self.end_us - self.start_us) / US_PER_S


@dataclass(frozen=True, eq=False)
class Advantage:
    """Where `right` beats `wrong`."""

    right: ComparedResult
    wrong: ComparedResult
    rows: np.ndarray
    """Of the truth events of `right`."""

    def __len__(self) -> int:
        return len(self.rows)

    def __str__(self) -> str:
        return f"Right in {self.right.letter}, wrong in {self.wrong.letter}"

    def events(self, offset: int = 0, limit: int | None = None) -> list[DecidingEvent]:
        """Return them longest first."""
        study = self.right.study
        events = study.score.truth_events.take(self.rows)
        page = events.take(np.argsort(-events.length_us, kind="stable")[offset:][:limit])
        places = {trial.key: position for position, trial in enumerate(self.wrong.study.trials)}
        columns = (page.trial, page.start_us, page.end_us, page.label)
        return [
            DecidingEvent(
                study.trials[trial],
                start_us,
                end_us,
                study.score.classes[label],
                *self._mistake(places[study.trials[trial].key], start_us, end_us),
            )
            for trial, start_us, end_us, label in np.column_stack(columns).tolist()
        ]

    def _mistake(self, position: int, start_us: int, end_us: int) -> tuple[str, str]:
        score = self.wrong.study.score
        segments = score.segments.take(of_trial(score.segments, position))
        during = segments.take(slice(*np.searchsorted(segments.start_us, [start_us, end_us])))
        wrong_us = during.length_us * (during.truth != during.predicted)
        predicted = np.bincount(during.predicted, wrong_us).argmax()
        part = np.bincount(during.part, wrong_us * (during.predicted == predicted)).argmax()
        return score.classes[predicted], PARTS[part]

    def grid(self) -> Grid:
        events = self.events()
        cells = [
            [
                *(Cell(time_us / US_PER_S, "seconds") for time_us in (each.start_us, each.end_us)),
                *map(Cell.of_text, (each.activity, each.taken_for, each.kind)),
            ]
            for each in events
        ]
        columns = [*map(Heading, ("start", "end", "activity", "taken for", "kind"))]
        return Grid(str(self), "trial", columns, [Heading(e.trial.title) for e in events], cells)


def advantages(pair: ResultPair) -> tuple[Advantage, Advantage]:
    """Return the reference's, then the other's."""
    test = pair.over_events
    return (
        Advantage(pair.reference, pair.other, test.only_first),
        Advantage(pair.other, pair.reference, test.only_second),
    )
