"""Rank labels by how confidently a model that never trained on them disagrees."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from annotations.core.spans import Spans, intersect, subtract, unite
from annotations.core.time import to_us
from annotations.labels.track import Track
from evaluation.recognition.method import Example, Method, Training
from evaluation.recognition.outputs import Curves, Log
from evaluation.recognition.parameters import Settings
from harweb.errors import InputError

DOUBTFUL = 0.5
"""Above this score the model prefers another class."""

_NULL_NAME = "NULL"
_SHORTEST_STRETCH_US = to_us(3)
"""Briefer disagreement within a label or a pause is mostly a loose boundary."""


@dataclass(frozen=True)
class Doubt:
    kind: Literal["label", "part", "unlabelled"]
    """A whole label, a stretch inside one that is otherwise sound, or a stretch of NULL."""
    start_us: int
    end_us: int
    label: str | None
    """What the truth says. None is NULL, here and in `suggested`."""
    suggested: str | None
    """The likeliest other class."""
    confidence: float
    """The mean probability of `suggested`."""
    score: float
    """From 0, where the model is sure of the label, to 1, where it is sure of `suggested`."""


@dataclass(frozen=True, eq=False)
class DoubtFold:
    """Trials are given by their position."""

    train: Mapping[int, Track]
    """The truth to learn from, with the judged time no longer known."""
    judge: Mapping[int, Spans]


def doubt_folds(
    truths: Sequence[Track], subjects: Sequence[str], count: int = 5
) -> list[DoubtFold]:
    """Split so that all known time is judged once: by subject, or failing that by trial or event.

    Where an activity belongs to one subject or trial only, no model could learn it without them,
    and the next finer split is used.
    """
    if sum(map(len, truths)) < 2:
        raise InputError("It takes at least two labels to check one against another.")
    for units in (list(subjects), [f"{at:09}" for at in range(len(truths))]):
        order = {unit: at % count for at, unit in enumerate(sorted(set(units)))}
        homes = [order[unit] for unit in units]
        if len(order) >= count and _all_learnable(truths, homes):
            judged = [
                {at: truths[at].known for at, home in enumerate(homes) if home == fold}
                for fold in range(count)
            ]
            break
    else:
        judged = _stratify_events(truths, count)
    return [DoubtFold(_hide(truths, judge), judge) for judge in judged if judge]


def rank_doubts(truth: Track, probabilities: Curves, within: Spans) -> list[Doubt]:
    """Judge the known time `within`, most doubtful first.

    Every label appears, except one with no sensor data or of a class that the model never learnt.
    Parts and unlabelled stretches appear only where the model disagrees.
    """
    doubts: list[Doubt] = []
    within = intersect(within, truth.known)
    for start_us, end_us, label in _events(truth):
        spans = intersect(unite([start_us, end_us]), within)
        if (
            not len(spans)
            or len(probabilities.names) < 2
            or _name(label) not in probabilities.names
        ):
            continue
        if label is not None:
            whole = _judge("label", spans, label, probabilities)
            doubts += [replace(whole, start_us=start_us, end_us=end_us)] if whole else []
            if not whole or whole.score > DOUBTFUL:
                continue
        for stretch in _disputed(spans, label, probabilities):
            part = _judge("unlabelled" if label is None else "part", stretch, label, probabilities)
            doubts += [part] if part and part.score > DOUBTFUL else []
    return sorted(doubts, key=lambda doubt: -doubt.score)


def judge_fold(
    method: Method[Any], examples: Sequence[Example], fold: DoubtFold, settings: Settings, log: Log
) -> list[tuple[int, Doubt]]:
    """Train one fold's model and return (trial's position, doubt). The method must give odds."""
    training = [Example(examples[at].features, truth) for at, truth in fold.train.items()]
    model = method.fit(training, settings, Training(), log)
    found = []
    for at, spans in fold.judge.items():
        probabilities = method.predict(model, examples[at].features, settings, log).probabilities
        if probabilities is None:
            raise InputError(f"{method.name} gives no probabilities. Use ensemble.")
        found += [(at, doubt) for doubt in rank_doubts(examples[at].truth, probabilities, spans)]
    return found


def _name(label: str | None) -> str:
    return _NULL_NAME if label is None else label


def _events(truth: Track) -> list[tuple[int, int, str | None]]:
    """The labels and the known pauses between them, in order."""
    pauses = subtract(truth.known, unite(np.column_stack([truth.starts_us, truth.ends_us])))
    events = [*truth.rows(), *((start, end, None) for start, end in pauses.tolist())]
    return sorted(events, key=lambda event: event[0])


def _all_learnable(truths: Sequence[Track], homes: Sequence[int]) -> bool:
    """Whether every activity with several labels occurs in several folds."""
    found = [(row[2], home) for t, home in zip(truths, homes, strict=True) for row in t.rows()]
    labels, folds = Counter(name for name, _ in found), Counter(name for name, _ in set(found))
    return all(folds[name] > 1 for name, number in labels.items() if number > 1)


def _stratify_events(truths: Sequence[Track], count: int) -> list[dict[int, Spans]]:
    """Spread the events over the folds class by class, so that each fold can learn every class."""
    events = [(at, *event) for at, truth in enumerate(truths) for event in _events(truth)]
    folds: list[dict[int, list[tuple[int, int]]]] = [{} for _ in range(count)]
    for place, (at, start_us, end_us, _) in enumerate(sorted(events, key=lambda e: _name(e[3]))):
        folds[place % count].setdefault(at, []).append((start_us, end_us))
    return [{at: unite(pairs) for at, pairs in fold.items()} for fold in folds]


def _hide(truths: Sequence[Track], judged: Mapping[int, Spans]) -> dict[int, Track]:
    left = {
        at: replace(truth, known=subtract(truth.known, judged.get(at, unite([]))))
        for at, truth in enumerate(truths)
    }
    return {at: truth for at, truth in left.items() if len(truth.known)}


def _steps(spans: Spans, probabilities: Curves) -> NDArray[np.intp]:
    """The steps in these spans. A span between two steps takes the later."""
    bounds = np.searchsorted(probabilities.times_us, spans)
    firsts = np.minimum(bounds[:, 0], len(probabilities.times_us) - 1)
    return np.concatenate(list(map(np.arange, firsts, np.maximum(bounds[:, 1], firsts + 1))))


def _judge(
    kind: Literal["label", "part", "unlabelled"],
    spans: Spans,
    label: str | None,
    probabilities: Curves,
) -> Doubt | None:
    values = probabilities.values[_steps(spans, probabilities)]
    values = values[np.isfinite(values).all(axis=1)]
    if not len(values):
        return None
    means, own = values.mean(axis=0), probabilities.names.index(_name(label))
    rival = int(np.where(np.arange(len(means)) == own, -1, means).argmax())
    name, confidence = probabilities.names[rival], float(means[rival])
    suggested = None if name == _NULL_NAME else name
    # Mostly the odds against the label, so that a model torn between two others still counts.
    score = (confidence + 0.01) / (confidence + float(means[own]) + 0.02)
    return Doubt(kind, int(spans[0, 0]), int(spans[-1, 1]), label, suggested, confidence, score)


def _disputed(spans: Spans, label: str | None, probabilities: Curves) -> Iterator[Spans]:
    """The long stretches in which one other class leads throughout."""
    steps = np.unique(_steps(spans, probabilities))
    leaders = np.nan_to_num(probabilities.values[steps]).argmax(axis=1)
    leaders[np.isnan(probabilities.values[steps, 0])] = -1
    leaders[leaders == probabilities.names.index(_name(label))] = -1
    end_us = int(spans[-1, 1])
    runs = Track.from_steps(probabilities.times_us[steps], leaders, probabilities.names, end_us)
    for run in np.column_stack([runs.starts_us, runs.ends_us]):
        for stretch in intersect(run[None], spans):
            if stretch[1] - stretch[0] >= _SHORTEST_STRETCH_US:
                yield stretch[None]
