"""Find the trial that a file's path, or its subject and trial columns, stand for."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from annotations.core.names import name_key

Words = tuple[str, ...]

_FILLERS = {
    *("pred", "preds", "predicted", "prediction", "predictions", "label", "labels", "output"),
    *("outputs", "prob", "probs", "proba", "probabilities", "frames", "y", "hat"),
    *("subject", "participant", "trial"),
}
_SUFFIXES = re.compile(r"(\.[a-z][a-z0-9]{1,7}){1,2}$", re.IGNORECASE)


class Match(NamedTuple):
    doubt: int
    """Of several files for one trial, that with the least is taken."""
    position: int


def _words(text: str) -> Words:
    """`S01_Trial-2` gives s, 1 and 2."""
    found = re.findall(r"\d+|[^\W\d_]+", name_key(text))
    return tuple(word.lstrip("0") or "0" for word in found if word not in _FILLERS)


def _numbers(words: Words) -> Words:
    return tuple(word for word in words if word.isdigit())


def _shape(words: Words) -> Words:
    return tuple("" if word.isdigit() else word for word in words)


def _parts(path: str) -> list[str]:
    return [part for part in _SUFFIXES.sub("", path).replace("\\", "/").split("/") if part]


class TrialMatcher:
    """A name that fits several trials equally well matches none."""

    def __init__(self, trials: Sequence[tuple[str, str]]) -> None:
        """`trials` are each a subject's name and a trial's."""
        self._trials = trials
        self._as_spelt = {f"{subject}/{name}": {at} for at, (subject, name) in enumerate(trials)}
        self._in_any_case: dict[str, set[int]] = defaultdict(set)
        for name, positions in self._as_spelt.items():
            self._in_any_case[name_key(name)] |= positions
        self._whole: dict[Words, set[int]] = defaultdict(set)
        self._alone: dict[Words, set[int]] = defaultdict(set)
        self._numbered: dict[Words, set[int]] = defaultdict(set)
        self._subjects = [_words(subject) for subject, _ in trials]
        for position, (subject, (_, name)) in enumerate(zip(self._subjects, trials, strict=True)):
            trial = _words(name)
            self._whole[subject + trial].add(position)
            if subject and trial and not (subject[0].isdigit() or trial[0].isdigit()):
                self._whole[trial + subject].add(position)
            self._alone[subject].add(position)
            self._alone[trial].add(position)
            self._numbered[_numbers(subject + trial)].add(position)
        self._subject_shapes = {_shape(words) for words in self._subjects if words}

    def match(self, path: str, recording: str = "") -> Match | None:
        """A recording that the file names itself counts before its path."""
        own = _parts(recording)
        for parts in ([own] if own else []) + [_parts(path) + own]:
            for doubt, found in self._candidates(parts, recording if parts is own else path):
                if len(found) == 1 and (parts is own or self._agrees(own, *found)):
                    return Match(doubt, *found)
                if found:
                    return None
        return self._by_one_name(_parts(path), own)

    def _agrees(self, recording: list[str], position: int) -> bool:
        """Rows about t9 in the file s1/t1.csv are not about s1/t1. Those about mic.wav are."""
        own, trials = (_words("/".join(names)) for names in (recording, self._trials[position]))
        return set(_numbers(own)) <= set(trials)

    def _candidates(self, parts: list[str], verbatim: str) -> Iterator[tuple[int, set[int]]]:
        """Yield the trials that fit, for ever looser ways to fit."""
        pairs = [f"{subject.strip()}/{trial.strip()}" for subject, trial in pairwise(parts)]
        for pair in (verbatim, *reversed(pairs)):
            yield 0, self._as_spelt.get(pair) or self._in_any_case.get(name_key(pair), set())
        placed = [(word, at) for at, part in enumerate(parts) for word in _words(part)]
        words = tuple(word for word, _ in placed)
        for length in range(len(words), 0, -1):
            for first in reversed(range(len(words) - length + 1)):
                last = first + length - 1
                trailing = [word for word, at in placed[last + 1 :] if at == placed[last][1]]
                if not _numbers(tuple(trailing[:1])):  # s1_t1_2 is not s1/t1.
                    yield 1 + len(trailing), self._whole.get(words[first : last + 1], set())
        if len(words) > 1 and words == _numbers(words):
            yield 1, self._numbered.get(words, set())

    def _by_one_name(self, path: list[str], own: list[str]) -> Match | None:
        """Take a trial's name that only one has, or that of a subject with only one trial."""
        names = [words for part in path + own if (words := _words(part))]
        if len(own) > 1 or not names:
            return Match(9, 0) if len(self._trials) == 1 and not own else None
        found = self._alone.get(names[-1], set())
        if len(found) != 1:
            is_bare = len(path) == 1 and not own and not _numbers(names[-1])
            return Match(9, 0) if len(self._trials) == 1 and is_bare else None
        [position] = found
        subject = self._subjects[position]
        names_another = any(n != subject and _shape(n) in self._subject_shapes for n in names[:-1])
        return None if names_another else Match(9, position)
