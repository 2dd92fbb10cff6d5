"""An experiment's stages. Each finds its work in the cache or does it, so any order is right."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from annotations.core.spans import Spans, intersect, unite
from annotations.labels.track import Track
from annotations.signals.recording import Recording
from evaluation.recognition.method import Example, Features, Observation, Training
from evaluation.recognition.outputs import Log, Prediction
from evaluation.recognition.parameters import Settings, Stage
from evaluation.recognition.registry import get_method
from evaluation.recognition.running.blocks import tested_part, trained_part
from evaluation.recognition.running.cache import Arrays, Cache, digest, versions_of
from evaluation.recognition.running.classes import ClassMapping, event_spans
from evaluation.recognition.running.cropping import cropped_prediction, joined_prediction
from evaluation.recognition.running.design import Design, Protocol
from evaluation.recognition.running.options import settings_up_to
from evaluation.recognition.running.protocols import Fold
from evaluation.recognition.running.sampled_only import SampledOnly, splice_of
from harweb.errors import is_disk_full

WHOLE_STAGE = ""
"""The step under which a log holds the time of its whole stage."""


@dataclass(frozen=True, eq=False)
class TrialInput:
    """One trial, as an experiment pinned it."""

    name: str
    subject: str
    truth: Track
    fingerprint: str
    """Changes with the samples, their description or their alignment, but not with the labels."""
    open: Callable[[], Recording]


@dataclass(frozen=True, eq=False)
class TrialPrediction:
    """What a model made of one test trial."""

    prediction: Prediction
    """Without its lanes and probabilities, which are large. The cache has the whole one."""
    key: str
    """Of the whole prediction."""
    log: Log


@dataclass(frozen=True, eq=False)
class FoldResult:
    answers: list[TrialPrediction]
    training: Log
    observed: dict[str, Any] | None


@dataclass(frozen=True, eq=False)
class Stages:
    design: Design
    sources: Sequence[TrialInput]
    classes: ClassMapping
    cache: Cache
    _digests: dict[tuple[str, int], str] = field(default_factory=dict, init=False)

    @cached_property
    def method(self) -> SampledOnly[Any]:
        return SampledOnly(get_method(self.design.method))

    def truth(self, settings: Settings, at: int) -> Track:
        return self.classes.apply(self.sources[at].truth, settings["target"])

    def training_truth(self, settings: Settings, fold: Fold, at: int) -> Track:
        return trained_part(self.truth(settings, at), fold.blocks, self.design.margin_s)

    def sampled(self, settings: Settings, at: int) -> Spans:
        return splice_of(self.features(settings, at)[0]).sampled

    def _key(self, stage: Stage, settings: Settings, *inputs: object) -> str:
        code = self.design.method, versions_of(type(self.method.method))
        own = settings_up_to(stage, self.method, settings)
        return f"{stage.name.lower()}-{digest(code, own, *inputs)}"

    def _examples_digest(self, settings: Settings, trials: Sequence[int]) -> str:
        for at in trials:
            if (settings["target"], at) not in self._digests:
                source, truth = self.sources[at], self.truth(settings, at)
                labels = truth.starts_us, truth.ends_us, truth.codes, truth.names, truth.known
                described = digest(source.name, source.fingerprint, labels)
                self._digests[settings["target"], at] = described
        return digest(*(self._digests[settings["target"], at] for at in trials))

    def features_key(self, settings: Settings, at: int) -> str:
        return self._key(Stage.FEATURES, settings, self.sources[at].fingerprint)

    def features(self, settings: Settings, at: int) -> tuple[Features, Log]:
        source = self.sources[at]

        def extract() -> tuple[Arrays, Log]:
            log = Log()
            with log.timing(WHOLE_STAGE):
                return self.method.extract(source.open(), settings, log), log

        arrays, log = self.cache.arrays(self.features_key(settings, at), extract)
        return Features(source.name, source.subject, source.truth.duration_us, arrays), log

    def _training(self, fold: Fold) -> Training:
        adapted = self.design.protocol == Protocol.USER_ADAPTED
        return Training(self.design.seed, self.sources[fold.test[0]].subject if adapted else None)

    def _model_key(self, settings: Settings, fold: Fold) -> str:
        training = self._training(fold)
        examples = self._examples_digest(settings, fold.train)
        blocks = (fold.blocks, self.design.margin_s) if fold.blocks else None
        return self._key(Stage.FIT, settings, examples, training.seed, training.adapt_to, blocks)

    def _fit(self, settings: Settings, fold: Fold) -> tuple[Any, Log]:
        log = Log()
        examples = [
            Example(self.features(settings, at)[0], self.training_truth(settings, fold, at))
            for at in fold.train
        ]
        with log.timing(WHOLE_STAGE):
            return self.method.fit(examples, settings, self._training(fold), log), log

    def tested(self, settings: Settings, fold: Fold) -> FoldResult:
        """Fit on a fold's training trials, and predict its test trials."""
        return next(self.tested_under([settings], fold))

    def tested_under(self, runs: Iterable[Settings], fold: Fold) -> Iterator[FoldResult]:
        """Like `tested` for each, keeping a model in memory for as long as it is shared."""
        held_key, held = "", (None, Log())
        for settings in runs:
            model_key = self._model_key(settings, fold)
            tests = self._examples_digest(settings, fold.test)
            key = self._key(
                Stage.PREDICT, settings, model_key, tests, self.design.isolated, self.classes.groups
            )
            found = self.cache.get(key)
            if found is None or not all(self.cache.get(answer.key) for answer in found.answers):
                if held_key != model_key:
                    fit = partial(self._fit, settings, fold)
                    held_key, held = model_key, self.cache.value(model_key, fit)
                self.cache.put(key, found := self._test(*held, settings, fold, key))
            yield found

    def attempted(self, runs: Sequence[Settings], fold: Fold) -> Iterator[FoldResult | Exception]:
        """Like `tested_under`, but a run that fails gives its error, and the others go on."""
        results = self.tested_under(runs, fold)
        for done in range(1, len(runs) + 1):
            try:
                found: FoldResult | Exception = next(results)
            except Exception as error:
                if is_disk_full(error):
                    raise
                found, results = error, self.tested_under(runs[done:], fold)
            yield found

    def joined(self, parts: Sequence[tuple[Fold, TrialPrediction]]) -> TrialPrediction:
        """Make one answer of those for a trial's blocks, which are in order."""
        if len(parts) == 1:
            return parts[0][1]
        key = f"predict-{digest([answer.key for _, answer in parts])}"

        def join() -> Prediction:
            wholes = [self.cache.get(answer.key) for _, answer in parts]
            return joined_prediction(wholes, np.array([fold.blocks[0] for fold, _ in parts]))

        return TrialPrediction(_slim(self.cache.value(key, join)), key, Log())

    def _test(
        self, model: Any, training: Log, settings: Settings, fold: Fold, key: str
    ) -> FoldResult:
        answers, scored, predictions = [], [], []
        for place, at in enumerate(fold.test):
            truth = tested_part(self.truth(settings, at), fold.blocks)
            example = Example(self.features(settings, at)[0], truth)
            prediction, log = self._predict(model, example, settings)
            if fold.blocks:
                prediction = cropped_prediction(prediction, unite(fold.blocks[0]))
            self.cache.put(f"{key}-{place}", prediction)
            answers.append(TrialPrediction(_slim(prediction), f"{key}-{place}", log))
            if len(intersect(example.truth.known, prediction.track.known)):
                scored.append(example)
                predictions.append(prediction)
        seen = Observation(scored, predictions, self.classes.groups)
        observed = self.method.observe(model, seen, settings) if scored else None
        return FoldResult(answers, training, observed)

    def _predict(self, model: Any, example: Example, settings: Settings) -> tuple[Prediction, Log]:
        log = Log()
        with log.timing(WHOLE_STAGE):
            if self.design.isolated:
                events = event_spans(example.truth)
                return self.method.classify(model, example.features, events, settings, log), log
            return self.method.predict(model, example.features, settings, log), log


def _slim(prediction: Prediction) -> Prediction:
    return replace(prediction, probabilities=None, lanes=())
