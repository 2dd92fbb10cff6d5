"""Searching for settings, and trying some by hand. Nothing is stored but in the cache."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

from evaluation.experiments.services.snapshots import stage_cache
from evaluation.recognition.running.cache import digest
from evaluation.results.models import Result
from evaluation.scoring import Score
from evaluation.tuning.postprocessing.goals import Goal
from evaluation.tuning.postprocessing.settings import PROBABILITIES, Settings
from evaluation.tuning.postprocessing.validation import Choice, Tuner
from evaluation.tuning.services.loading import tuner_of
from harweb import __version__

BY_HAND = "These settings were chosen on test data, so the figures may flatter them."


class CurvePoint(NamedTuple):
    value: float
    timing_error_level: float
    serious_error_level: float
    macro_f1: float
    caught: float | None
    false_alarms_per_hour: float | None


@dataclass(frozen=True, eq=False)
class Proposal:
    """A result under the settings that serve a goal, or under those given by hand."""

    result: Result
    goal: Goal
    folds: int | None = None
    by_hand: Settings | None = None

    @cached_property
    def tuner(self) -> Tuner:
        return tuner_of(self.result)

    @cached_property
    def choice(self) -> Choice:
        tuner = self.tuner
        if self.by_hand is not None:
            before, after = (tuner.scorer.tallies(each) for each in (Settings(), self.by_hand))
            helps = bool(self.goal.loss(after) < self.goal.loss(before))
            verdict = BY_HAND + self.goal.outcome(after)
            return Choice(self.by_hand, (self.by_hand,) * len(tuner.trials), helps, verdict)
        return self.search(lambda share, message: None)

    def search(self, report: Callable[[float, str], None]) -> Choice:
        tuner = self.tuner
        inputs = [trial.name for trial in tuner.trials], tuner.pipeline.has_probabilities
        key = digest(__version__, self.result.key.hex, inputs, self.goal.to_json(), self.folds)
        cache = stage_cache(self.result.experiment.project_id)
        return cache.value(f"tuning-{key}", partial(tuner.choose, self.goal, self.folds, report))

    @property
    def before(self) -> Score:
        return self.tuner.before

    @cached_property
    def after(self) -> Score:
        if self.by_hand is not None:
            return self.tuner.scorer.score(self.by_hand)
        return self.tuner.score(self.tuner.tracks(self.choice.held_out))

    def curve(self, remedy: str, activity: str = "") -> list[CurvePoint]:
        """Move one setting through its range, on all subjects, and leave the others."""
        settings = self.choice.settings
        if remedy == "bias":
            settings = Settings(PROBABILITIES, settings.values)
        stops = {*self.tuner.candidates.slider_stops(remedy), settings.get(remedy, activity)}
        return [
            self.point(settings.changed(activity, **{remedy: stop}), stop) for stop in sorted(stops)
        ]

    def point(self, settings: Settings, value: float = 0) -> CurvePoint:
        tallies, catching = self.tuner.scorer.tallies(settings), self.goal.activity
        return CurvePoint(
            value,
            float(tallies.timing),
            float(tallies.serious),
            float(tallies.macro_f1),
            float(tallies.caught(catching)) if catching else None,
            float(tallies.false_alarms_per_hour(catching)) if catching else None,
        )
