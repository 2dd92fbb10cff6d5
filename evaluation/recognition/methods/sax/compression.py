"""What the symbols save, and what they cost, beside the accuracy that is left."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from annotations.core.time import US_PER_S
from evaluation.recognition.method import Features, Observation
from evaluation.recognition.outputs import Log, PictureTable
from evaluation.recognition.parameters import Settings
from evaluation.scoring import pool, score_tracks

_SAMPLE_BITS = 32


def observe_compression(
    fold: Observation, recognise: Callable[[Features, Log], object]
) -> dict[str, float]:
    """Score a fold, and time its way from block means to classes."""
    log, scored_s, correct_s = Log(), 0.0, 0.0
    for example, prediction in zip(fold.tested, fold.predictions, strict=True):
        recognise(example.features, log)
        score = pool([score_tracks(example.truth, prediction.track)])
        scored_s += score.duration
        correct_s += score.duration * (score.accuracy or 0)
    return {
        "scored_s": scored_s,
        "correct_s": correct_s,
        "data_s": sum(example.features.duration_us for example in fold.tested) / US_PER_S,
        "compute_s": sum(log.seconds.values()),
    }


def compression(settings: Settings, values_per_symbol: int) -> float:
    """Return the bits of a block's samples over the bits of its symbol."""
    symbol_bits = math.ceil(math.log2(settings["symbols"]))
    return settings["block"] * values_per_symbol * _SAMPLE_BITS / symbol_bits


def compression_table(
    observed: Sequence[Mapping[str, Any]], settings: Settings, values_per_symbol: int
) -> PictureTable:
    def ratio(part: str, whole: str, factor: float = 1) -> float | None:
        top, bottom = (sum(fold["compression"][key] for fold in observed) for key in (part, whole))
        return factor * top / bottom if bottom else None

    row = (
        settings["alphabet"],
        settings["block"],
        settings["symbols"],
        ratio("correct_s", "scored_s"),
        round(compression(settings, values_per_symbol), 1),
        ratio("compute_s", "data_s", 1000),
    )
    return PictureTable(
        "Accuracy, compression and compute time",
        f"Compression is against {_SAMPLE_BITS}-bit samples. Compute time is the processor's, "
        "from block means to classes.",
        ("Alphabet", "Block", "Symbols", "Accuracy", "Compression (×)", "ms per s of data"),
        (row,),
    )
