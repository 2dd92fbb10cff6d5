"""Gather the folds of one run: predictions, warnings, pictures and what each stage cost."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from annotations.core.time import US_PER_S
from annotations.labels.track import Track
from annotations.trial_selection import listing
from evaluation.recognition.outputs import Log, Picture
from evaluation.recognition.parameters import Settings
from evaluation.recognition.running.protocols import Fold
from evaluation.recognition.running.stages import WHOLE_STAGE, Stages, TrialPrediction


@dataclass(frozen=True)
class StageTiming:
    stage: str
    step: str
    """Empty for the whole stage."""
    ms_per_s: float
    """Processor time for each second of the data that the stage was given."""


@dataclass(frozen=True, eq=False)
class Findings:
    """The mappings are by the position of each test trial."""

    truths: dict[int, Track]
    answers: dict[int, TrialPrediction]
    warnings: list[str]
    timings: list[StageTiming]
    pictures: list[Picture]

    @property
    def variants(self) -> list[str]:
        found = (name for answer in self.answers.values() for name in answer.prediction.variants)
        return list(dict.fromkeys(found))

    @property
    def headline(self) -> str:
        """The variant that the main prediction is, or empty if it is none of them."""
        predictions = [answer.prediction for answer in self.answers.values()]
        same = (v for v in self.variants if all(p.variants.get(v) is p.track for p in predictions))
        return next(same, "")

    def track(self, at: int, variant: str = "") -> Track | None:
        prediction = self.answers[at].prediction
        return prediction.variants.get(variant) if variant else prediction.track


def gather(stages: Stages, settings: Settings, folds: Sequence[Fold]) -> Findings:
    return gather_chosen(stages, [settings] * len(folds), folds)


def gather_chosen(stages: Stages, chosen: Sequence[Settings], folds: Sequence[Fold]) -> Findings:
    """Take each fold under its own settings. Pictures need them to be the same throughout."""
    sources = stages.sources
    tested = [stages.tested(*pair) for pair in zip(chosen, folds, strict=True)]
    parts: defaultdict[int, list[tuple[Fold, TrialPrediction]]] = defaultdict(list)
    used: dict[int, Settings] = {}
    for settings, fold, result in zip(chosen, folds, tested, strict=True):
        used |= dict.fromkeys((*fold.train, *fold.test), settings)
        for at, answer in zip(fold.test, result.answers, strict=True):
            parts[at].append((fold, answer))
    answers = {at: stages.joined(own) for at, own in sorted(parts.items())}

    def seconds(trials: Iterable[int]) -> float:
        return sum(sampled_us[at] for at in trials) / US_PER_S

    sampled_us = {at: int(np.diff(stages.sampled(used[at], at)).sum()) for at in used}
    extracting = [(sources[at].name, stages.features(used[at], at)[1]) for at in sorted(used)]
    fitting = [(f"Fold {number}", each.training) for number, each in enumerate(tested, start=1)]
    predicting = [(sources[at].name, answer.log) for at in answers for _, answer in parts[at]]
    observed = [each.observed for each in tested if each.observed is not None]
    is_uniform = all(settings == chosen[0] for settings in chosen)
    return Findings(
        {at: stages.truth(used[at], at) for at in answers},
        answers,
        _warnings([*extracting, *fitting, *predicting]),
        [
            *_timings("features", extracting, seconds(used)),
            *_timings("training", fitting, sum(seconds(fold.train) for fold in folds)),
            *_timings("prediction", predicting, sum(seconds(fold.test) for fold in folds)),
        ],
        stages.method.pictures(observed, chosen[0]) if observed and is_uniform else [],
    )


def _warnings(logs: Sequence[tuple[str, Log]]) -> list[str]:
    places: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for place, log in logs:
        for warning in log.warnings:
            places[warning][place] = None
    return [f"{listing(where)}: {warning}" for warning, where in places.items()]


def _timings(stage: str, logs: Sequence[tuple[str, Log]], data_s: float) -> list[StageTiming]:
    spent = Counter({WHOLE_STAGE: 0})
    for _, log in logs:
        spent.update(log.seconds)
    return [
        StageTiming(
            stage, step.removeprefix(f"{stage}: "), 1000 * spent_s / data_s if data_s else 0.0
        )
        for step, spent_s in spent.items()
        if step != stage
    ]
