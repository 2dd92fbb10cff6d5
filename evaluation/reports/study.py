"""A score with what reports need to know around it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from evaluation.reports.palette import ACTIVITIES
from evaluation.scoring import Score
from evaluation.scoring.groups import Groups
from evaluation.scoring.selection import Selection, select_rows
from evaluation.scoring.tables import Events, Segments


class TrialInfo(NamedTuple):
    key: str
    """What links call the trial."""
    title: str
    subject: str


@dataclass(frozen=True, eq=False)
class Study:
    score: Score
    trials: Sequence[TrialInfo]
    """In the order of the score's."""
    colours: Mapping[str, str] = field(default_factory=dict)
    parents: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, score: Score) -> Self:
        """Take what comes before the first slash in a trial's name as its subject."""
        trials = [
            TrialInfo(str(index), name or f"trial {index + 1}", name.split("/")[0] * ("/" in name))
            for index, name in enumerate(score.trials)
        ]
        return cls(score, trials)

    def filtered(
        self,
        subjects: Collection[str] = (),
        trials: Collection[str] = (),
        activities: Collection[str] | None = None,
    ) -> Self:
        """Keep the trials that pass both lists, where an empty list passes all."""
        subjects, trials = set(subjects), set(trials)
        kept = [
            position
            for position, trial in enumerate(self.trials)
            if (not subjects or trial.subject in subjects) and (not trials or trial.key in trials)
        ]
        positions = kept if len(kept) < len(self.trials) else None
        score = self.score.select(trials=positions, activities=activities)
        return replace(self, score=score, trials=[self.trials[position] for position in kept])

    @cached_property
    def document(self) -> dict[str, Any]:
        return self.score.to_dict(parents=self.parents)

    @cached_property
    def by_subject(self) -> Groups:
        return Groups(self.score, [trial.subject for trial in self.trials])

    @cached_property
    def by_trial(self) -> Groups:
        return Groups(self.score, [trial.key for trial in self.trials])

    def colour(self, code: int) -> str:
        return self.colours.get(self.score.classes[code], ACTIVITIES[(code - 1) % len(ACTIVITIES)])

    def rows(self, selection: Selection) -> Segments | Events:
        """Return the segments or events behind a number, in time order."""
        rows = select_rows(self.score, selection)
        if not (selection.of_subject or selection.of_trial):
            return rows
        wanted = [
            selection.of_subject in ("", trial.subject) and selection.of_trial in ("", trial.key)
            for trial in self.trials
        ]
        return rows.take(np.array(wanted, dtype=bool)[rows.trial])
