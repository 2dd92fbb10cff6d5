"""What an import would do, and what stands in its way. Nothing is left out without a word."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import NamedTuple

import numpy as np

from annotations.core.names import NULL_KEYS, name_key
from annotations.core.time import US_PER_S
from annotations.labels.label import Label
from annotations.labels.track import Track
from annotations.layouts.synchronisation import TrialClock
from evaluation.predictions.files import Delivery, RecordingPrediction
from evaluation.predictions.matching import Match, TrialMatcher
from evaluation.predictions.prediction import ImportedPrediction, Renaming
from evaluation.scoring import score_tracks
from evaluation.scoring.terms import Place
from harweb.errors import InputError

MOST_UNKNOWN_CLASSES = 500
_FAR_OFF = 0.1
"""The share of a trial by which frames may fall short of its end, or pass it, unremarked."""
_ALIKE = 0.7
_ROUNDED_US = 10_000
_NULL_WORDS = {"background", "other", "idle", "unknown", "nothing", "sil", "silence", "nan", "-1"}


class CandidateTrial(NamedTuple):
    """A trial that a prediction may be about."""

    subject: str
    name: str
    clock: TrialClock

    def __str__(self) -> str:
        return f"{self.subject}/{self.name}"


class AlignedPrediction(NamedTuple):
    source: str
    prediction: ImportedPrediction
    """On its trial's clock."""


class UnknownClass(NamedTuple):
    name: str
    is_mapped: bool
    activity: str | None
    """What it is mapped to, or else a guess. None is NULL; an empty name, no guess."""


@dataclass
class Review:
    placed: dict[int, AlignedPrediction] = field(default_factory=dict)
    """By the position of the trial."""
    unmatched: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    problems: list[InputError] = field(default_factory=list)
    warnings: list[tuple[str, str]] = field(default_factory=list)
    renaming: dict[str, str | None] = field(default_factory=dict)
    unknown: list[UnknownClass] = field(default_factory=list)

    @property
    def has_probabilities(self) -> bool:
        return any(each.prediction.has_probabilities for each in self.placed.values())

    @property
    def default_thresholds(self) -> list[float]:
        """Start with the one that gives the model's own answer."""
        if not self.has_probabilities:
            return []
        predictions = (each.prediction for each in self.placed.values())
        first = max(each.own_threshold for each in predictions if each.has_probabilities)
        return list(dict.fromkeys([first, *(tenths / 10 for tenths in range(1, 10))]))

    def refuse_if_unready(self) -> None:
        if self.problems:
            raise self.problems[0]
        if not self.placed:
            example = f", such as {self.unmatched[0]}" if self.unmatched else ""
            raise InputError(
                f"No prediction matches a trial{example}. Name each SUBJECT/TRIAL, give the "
                "table the columns subject and trial, or assign them under `trials`."
            )
        if names := [repr(each.name) for each in self.unknown if not each.is_mapped]:
            raise InputError(
                f"These classes are not activities of the project: {', '.join(names[:20])}. Map "
                "each under `classes`: to an activity, to null for NULL, or to itself to keep it."
            )


def place(
    delivery: Delivery, targets: Sequence[CandidateTrial], assigned: Mapping[str, str | None]
) -> Review:
    """Find each piece's trial. `assigned` names it for a source, or with None leaves that out."""
    sources = [*(each.source for each in delivery.pieces), *(e.file for e in delivery.problems)]
    left_out = [source for source in sources if assigned.get(source, "") is None]
    review = Review(
        left_out=[*left_out, *delivery.others],
        problems=[error for error in delivery.problems if error.file not in left_out],
        warnings=list(delivery.warnings),
    )
    matcher = TrialMatcher([target[:2] for target in targets])
    claims: dict[int, list[tuple[int, RecordingPrediction]]] = defaultdict(list)
    for piece in delivery.pieces:
        if (name := assigned.get(piece.source, "")) is None:
            continue
        match = matcher.match("", name) if name else matcher.match(piece.path, piece.recording)
        if match:
            match = Match(-1, match.position) if name else match
            claims[match.position].append((match.doubt, piece))
        elif name:
            problem = f"There is no trial {name}. Write it as SUBJECT/TRIAL."
            review.problems.append(InputError(problem, file=piece.source))
        else:
            review.unmatched.append(piece.source)
    for position, claimants in sorted(claims.items()):
        _settle(review, position, targets[position], claimants)
    return review


def _settle(
    review: Review,
    position: int,
    target: CandidateTrial,
    claims: list[tuple[int, RecordingPrediction]],
) -> None:
    least = min(doubt for doubt, _ in claims)
    best = [piece for doubt, piece in claims if doubt == least]
    review.unmatched += [piece.source for doubt, piece in claims if doubt > least]
    if len(best) > 1:
        for piece, rival in zip(best, best[1:] + best[:1], strict=True):
            problem = f"It is about {target}, and so is {rival.source}. Leave one of them out."
            review.problems.append(InputError(problem, file=piece.source))
        return
    [piece] = best
    try:
        prediction, notes = _on_clock(piece.prediction, target)
    except InputError as error:
        error.file = piece.source
        review.problems.append(error)
        return
    review.placed[position] = AlignedPrediction(piece.source, prediction)
    review.warnings += [(piece.source, note) for note in notes]


def _on_clock(
    prediction: ImportedPrediction, target: CandidateTrial
) -> tuple[ImportedPrediction, list[str]]:
    if prediction.span_us is None:
        return prediction, ["It predicts no activity, and so is NULL throughout."]
    zero_us = target.clock.zero_of(
        replace(prediction.origin, labels=(Label(*prediction.span_us, ""),))
    )
    start, end = ((time_us - zero_us) / US_PER_S for time_us in prediction.span_us)
    duration = target.clock.duration_us / US_PER_S
    runs = f"It runs from {start:,.6g} to {end:,.6g} s, and {target} lasts {duration:,.6g} s."
    if end <= 0 or start >= duration:
        raise InputError(f"{runs} Check the trial, and the rate or the unit of time.")
    notes = []
    if end > duration * (1 + _FAR_OFF):
        notes.append(f"{runs} The rest is cut off. Check the rate or the unit of time.")
    elif prediction.is_stepwise and end - start < duration * (1 - _FAR_OFF):
        notes.append(f"{runs} The rest counts as NULL. Check the rate.")
    return prediction.shifted(zero_us), notes


def name_classes(
    review: Review, activities: Sequence[str], mapping: Renaming, earlier: Renaming
) -> None:
    """Say what each predicted class stands for. `earlier` mappings only serve as guesses."""
    known: dict[str, str | None] = dict.fromkeys(NULL_KEYS)
    known |= {name_key(name): name for name in activities}
    given = {name_key(name): target for name, target in mapping.items()}
    names = dict.fromkeys(n for each in review.placed.values() for n in each.prediction.classes)
    unknown = [name for name in names if name_key(name) not in known]
    if len(unknown) > MOST_UNKNOWN_CLASSES:
        raise InputError(
            f"The predictions name {len(unknown):,} unknown classes, such as {unknown[-1][:40]!r}. "
            "Head the column that holds the classes 'prediction'."
        )
    for name in names:
        key = name_key(name)
        target = given.get(key, name)
        if name_key(target or "") in known:
            review.renaming[name] = known[name_key(target or "")]
        elif key in given and name_key(target or "") == key:
            review.renaming[name] = name.strip()
        elif key in given:
            raise InputError(
                f"{name!r} is mapped to {target!r}, which is no activity. Choose from: "
                f"{', '.join(activities)}."
            )
    # A model that also answers "walk" does not mean that by "walk up".
    named = {name_key(name) for name in names}
    spare = {name_key(name): name for name in activities if name_key(name) not in named}
    for name in sorted(unknown, key=_numbers_first):
        is_mapped = name in review.renaming
        activity = review.renaming[name] if is_mapped else _guess(name, spare, earlier)
        review.unknown.append(UnknownClass(name, is_mapped, activity))


def repeats_truth(prediction: ImportedPrediction, renaming: Renaming, truth: Track) -> bool:
    """Whether it is the truth itself, but for edges that are rounded to its frames."""
    names = {name: renaming.get(name, name) for name in prediction.classes}
    [track] = prediction.tracks(names, truth.duration_us, [prediction.own_threshold])
    score = score_tracks(truth, track)
    wrong = score.segments.take(score.segments.truth_place != Place.MATCH)
    lengths_us = prediction.ends_us - prediction.starts_us
    step_us = np.median(lengths_us) if prediction.is_stepwise and len(lengths_us) else _ROUNDED_US
    is_rounding = (np.minimum(wrong.truth_place, wrong.predicted_place) >= Place.START) & (
        wrong.length_us < step_us
    )
    return bool(score.activities) and bool(is_rounding.all())


def _numbers_first(name: str) -> tuple[float, str]:
    return float(name) if name.isdecimal() else math.inf, name_key(name)


def _guess(name: str, spare: Mapping[str, str], earlier: Renaming) -> str | None:
    if name in earlier and earlier[name] in (None, name, *spare.values()):
        return earlier[name]
    key = name_key(name)
    if key in _NULL_WORDS:
        return None
    alike = [each for each in spare if each.startswith(key) or key.startswith(each)]
    if len(alike) != 1:
        alike = get_close_matches(key, list(spare), 1, _ALIKE)
    return spare[alike[0]] if alike and not key.isdecimal() else ""
