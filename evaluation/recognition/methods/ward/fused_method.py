"""What Ward's three methods share: rank segments by sound and by motion, then fuse."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from annotations.core.spans import Spans, unite
from annotations.labels.track import NULL, Track
from evaluation.recognition.method import Example, Features, Method, Observation, Training
from evaluation.recognition.methods.ward import fusion, lda_picture
from evaluation.recognition.methods.ward.frames import FRAME_RATE_HZ, Floats, Ranges, frame_ranges
from evaluation.recognition.methods.ward.fusion import Codes, Ranks
from evaluation.recognition.methods.ward.motion_classifier import (
    ClassSequences,
    MotionClassifier,
    fit_hmms,
)
from evaluation.recognition.methods.ward.parameters import class_models, code_of, listed
from evaluation.recognition.methods.ward.sound_classifier import segment_costs
from evaluation.recognition.methods.ward.training import Classifiers, TrainingScheme, learn
from evaluation.recognition.methods.ward.training_set import motion_columns, motion_frames
from evaluation.recognition.outputs import Bands, Curves, Log, Picture, Prediction
from evaluation.recognition.parameters import Settings

_RANKS_SHOWN = 9


class FusedMethod(Method[Classifiers]):
    motion_step = "motion classifier (HMM)"

    def cut(self, events: Ranges, settings: Settings) -> Ranges:
        """Return the frames of the segments that `predict` would find in these events."""
        return events

    def fit_motion(
        self,
        frames: Floats,
        training_sets: Sequence[ClassSequences],
        names: Sequence[str],
        settings: Settings,
        log: Log,
    ) -> Sequence[MotionClassifier]:
        shapes = [(settings["states"], settings["mixtures"])] * len(names)
        for name, shape in class_models(settings).items():
            for code in _codes([name], names, "class_models", log):
                shapes[code] = shape
        return fit_hmms(frames, training_sets, shapes, settings["iterations"])

    def fit(
        self, examples: Sequence[Example], settings: Settings, training: Training, log: Log
    ) -> Classifiers:
        scheme = TrainingScheme(
            sound_rate_hz(settings),
            settings["sound_vote"],
            lambda events: self.cut(events, settings),
            lambda frames, training_sets, names: self.fit_motion(
                frames, training_sets, names, settings, log
            ),
        )
        return learn(examples, scheme, log)

    def classify(
        self, model: Classifiers, features: Features, events: Spans, settings: Settings, log: Log
    ) -> Prediction:
        ranks = self.rank(
            model, features, self.sound_distances(model, features, log), events, settings, log
        )
        return self.fuse(model, features, ranks, events, settings, log, join=False)

    def observe(self, model: Classifiers, fold: Observation, settings: Settings) -> dict[str, Any]:
        return {"lda": lda_picture.observe(model, fold.tested, sound_rate_hz(settings))}

    def pictures(self, observed: Sequence[Mapping[str, Any]], settings: Settings) -> list[Picture]:
        return lda_picture.draw([fold["lda"] for fold in observed])

    def sound_distances(self, model: Classifiers, features: Features, log: Log) -> Floats:
        """Return each sound frame's distance to each class."""
        with log.timing("sound classifier (LDA)"):
            return model.sound.distances(model.sound.project(features.arrays["spectra"]))

    def rank(
        self,
        model: Classifiers,
        features: Features,
        distances: Floats,
        segments: Spans,
        settings: Settings,
        log: Log,
    ) -> tuple[Ranks, Ranks]:
        with log.timing("sound classifier (LDA)"):
            ranges = frame_ranges(segments, len(distances), sound_rate_hz(settings))
            sound = fusion.rank(segment_costs(distances, ranges, settings["sound_vote"]))
        with log.timing(self.motion_step):
            frames = model.scaling.apply(motion_frames(features, model.scaling.columns))
            motion = fusion.rank(model.motion.costs(frames, frame_ranges(segments, len(frames))))
        if unknown := set(motion_columns(features)) - set(model.scaling.columns):
            sensors = ", ".join(sorted({column.rpartition("/")[0] for column in unknown}))
            log.warn(f"No training trial has {sensors}, so it is not used. Check the placements.")
        for ranks, data in ((sound, "sound"), (motion, "usable motion data")):
            if not ranks.all():
                log.warn(f"Some segments have no {data}. Fusions comp and lr call them NULL.")
        return sound, motion

    def fuse(
        self,
        model: Classifiers,
        features: Features,
        ranks: tuple[Ranks, Ranks],
        spans: Spans,
        settings: Settings,
        log: Log,
        *,
        join: bool = True,
        earlier_lanes: tuple[Curves | Bands, ...] = (),
    ) -> Prediction:
        """Give each span its segment's class under every fusion; `join` unites like neighbours."""
        sound, motion = ranks
        strict = _codes(listed(settings["needs_agreement"]), model.names, "needs_agreement", log)
        with log.timing("fusion"):
            answers = {
                "sound": fusion.first_choice(sound),
                "motion": fusion.first_choice(motion),
                "comp": fusion.comp(sound, motion),
                "highest-rank": fusion.highest_rank(sound, motion),
                "borda": fusion.borda(sound, motion),
                "lr": model.regression.choose(sound, motion, settings["lr_threshold"], strict),
            }

        def track(codes: Codes, join: bool) -> Track:
            return labelled(spans, codes, model.names, features.duration_us, join=join)

        variants = {name: track(codes, join) for name, codes in answers.items()}
        headline = variants[settings["fusion"]]
        lanes = (
            *earlier_lanes,
            Bands(
                "Sound classifier", track(answers["sound"], False), _rankings(sound, model.names)
            ),
            Bands(
                "Motion classifier", track(answers["motion"], False), _rankings(motion, model.names)
            ),
            Bands(f"Fused ({settings['fusion']})", headline),
        )
        return Prediction(headline, variants, lanes=lanes)


def sound_rate_hz(settings: Settings) -> float:
    return settings.get("sound_rate_hz", FRAME_RATE_HZ)


def labelled(
    spans: Spans, codes: Codes, names: Sequence[str], duration_us: int, *, join: bool = False
) -> Track:
    kept = codes != NULL
    starts, ends, codes = spans[kept, 0], spans[kept, 1], codes[kept]
    if join and len(codes):
        apart = (codes[1:] != codes[:-1]) | (starts[1:] > ends[:-1])
        opens, closes = np.r_[True, apart], np.r_[apart, True]
        starts, ends, codes = starts[opens], ends[closes], codes[opens]
    known = unite([0, duration_us])
    return Track(starts, ends, codes.astype(np.int32), tuple(names), duration_us, known)


def _rankings(ranks: Ranks, names: Sequence[str]) -> tuple[str, ...]:
    orders = np.argsort(ranks[ranks.any(axis=1)], axis=1)[:, :_RANKS_SHOWN].tolist()
    return tuple(
        ", ".join(f"{place}. {names[code]}" for place, code in enumerate(order, start=1))
        for order in orders
    )


def _codes(wanted: Sequence[str], names: Sequence[str], parameter: str, log: Log) -> list[int]:
    codes = {name: code_of(name, names) for name in wanted}
    if unknown := [name for name, code in codes.items() if code is None]:
        log.warn(f"{parameter} names {', '.join(unknown)}, of which there is no training event.")
    return [code for code in codes.values() if code is not None]
