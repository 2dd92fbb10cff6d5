"""Tune honestly: each subject is scored with the settings that were chosen on the others."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from annotations.core.names import name_key
from annotations.labels.track import Track
from evaluation.scoring import Score, pool, score_tracks
from evaluation.tuning.postprocessing.candidates import Candidates
from evaluation.tuning.postprocessing.goals import Goal
from evaluation.tuning.postprocessing.pipeline import ModelOutput, Pipeline
from evaluation.tuning.postprocessing.search import Search
from evaluation.tuning.postprocessing.settings import Settings
from evaluation.tuning.postprocessing.tallies import Scorer, Tallies
from harweb.errors import InputError

_MOST_LEFT_OUT_SINGLY = 8
_USUAL_FOLDS = 5
_FEWEST_UNBLOCKED = 4
_BLOCKS = 4
"""With fewer subjects, their spread says little, so the search weighs blocks of their time."""


@dataclass(frozen=True, eq=False)
class PredictedTrial:
    name: str
    subject: str
    truth: Track
    """Its known time is what is scored."""
    output: ModelOutput


@dataclass(frozen=True)
class Choice:
    """What a search found."""

    settings: Settings
    """For new recordings: chosen on all subjects, and the default where tuning does not help."""
    held_out: tuple[Settings, ...]
    """For each trial: chosen without its subject."""
    helps: bool
    verdict: str


class Tuner:
    """One model's trials, to search settings for and to try settings on."""

    def __init__(self, trials: Sequence[PredictedTrial]) -> None:
        if not any(len(trial.truth.known) for trial in trials):
            raise InputError("No time is both labelled and predicted, so there is nothing to tune.")
        self.trials = trials
        self.pipeline = Pipeline([trial.output for trial in trials])
        self.candidates = Candidates(self.pipeline)
        subjects = [trial.subject for trial in trials]
        self._unit = "subject" if len(set(subjects)) > 1 else "trial"
        keys = subjects if self._unit == "subject" else [trial.name for trial in trials]
        self._groups: list[int] = np.unique(keys, return_inverse=True)[1].tolist()
        self._count = max(self._groups) + 1

    @cached_property
    def scorer(self) -> Scorer:
        blocks = _BLOCKS if self._count < _FEWEST_UNBLOCKED else 1
        return Scorer(self.pipeline, [trial.truth for trial in self.trials], self._groups, blocks)

    @cached_property
    def before(self) -> Score:
        return self.score([trial.output.labels for trial in self.trials])

    def score(self, tracks: Sequence[Track]) -> Score:
        return pool(
            {
                trial.name: score_tracks(trial.truth, replace(track, known=trial.truth.known))
                for trial, track in zip(self.trials, tracks, strict=True)
            }
        )

    def tracks(self, settings: Sequence[Settings]) -> list[Track]:
        """Apply to each trial its own settings."""
        made = {each: self.pipeline.tracks(each) for each in set(settings)}
        return [made[each][position] for position, each in enumerate(settings)]

    def choose(
        self,
        goal: Goal,
        folds: int | None = None,
        report: Callable[[float, str], None] | None = None,
    ) -> Choice:
        scorer = self.scorer
        goal = self._spelt_as_predicted(goal)
        if self._count == 1:
            verdict = "One trial leaves nothing to check settings on, so none were chosen."
            return Choice(Settings(), (Settings(),), False, verdict)
        folds = self._folds(folds)
        everyone = range(self._count)

        def search(left_out: int | None) -> Settings:
            if report:
                done = folds if left_out is None else left_out
                report(done / (folds + 1), f"Trying settings, round {done + 1} of {folds + 1}")
            groups = [group for group in everyone if group % folds != left_out]
            return Search(scorer, self.candidates, goal, groups).run()

        by_fold = [search(fold) for fold in range(folds)]
        sums = [
            scorer.sums(by_fold[row // scorer.blocks % folds])[row] for row in range(scorer.rows)
        ]
        after = Tallies(np.sum(sums, axis=0), scorer.classes)
        helps = bool(goal.loss(after) < goal.loss(scorer.tallies(Settings())))
        held_out = tuple(by_fold[group % folds] for group in self._groups)
        verdict = self._verdict(goal, helps, after, is_unchanged=set(by_fold) == {Settings()})
        return Choice(search(None) if helps else Settings(), held_out, helps, verdict)

    def _folds(self, asked: int | None) -> int:
        if asked is None:
            return self._count if self._count <= _MOST_LEFT_OUT_SINGLY else _USUAL_FOLDS
        if asked < 2:
            raise InputError("Give 2 folds or more, so that each can be checked on another.")
        return min(asked, self._count)

    def _spelt_as_predicted(self, goal: Goal) -> Goal:
        if not goal.activity:
            return goal
        predicted = {name_key(name): name for name in self.pipeline.activities}
        if name_key(goal.activity) not in predicted:
            raise InputError(
                f"The model never answers {goal.activity!r}. Choose from: "
                f"{', '.join(predicted.values())}."
            )
        return replace(goal, activity=predicted[name_key(goal.activity)])

    def _verdict(self, goal: Goal, helps: bool, after: Tallies, is_unchanged: bool) -> str:
        unit = self._unit
        if helps:
            text = f"Tuning helps. Each {unit} is scored with settings chosen on other {unit}s."
        elif is_unchanged:
            text = f"Nothing helps: no remedy gains reliably over the {unit}s."
        else:
            text = f"Nothing helps: settings chosen on some {unit}s do no better on the others."
        text += goal.outcome(after)
        if unit == "trial":
            text += " All trials are one subject's, so this says nothing about other people."
        return text
