"""Which trials an experiment uses, and which of them each fold trains and tests on."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from annotations.core.names import name_key
from annotations.labels.track import Track
from annotations.trial_selection import listing, matching, select
from evaluation.recognition.running.blocks import Span, cut_into_blocks
from evaluation.recognition.running.design import (
    LONGEST_MARGIN_S,
    MOST_BLOCKS,
    Design,
    Protocol,
    Split,
)
from harweb.errors import InputError

EXPLANATIONS = {
    Protocol.USER_INDEPENDENT: "Test on each subject, or group of subjects; train on the others.",
    Protocol.USER_DEPENDENT: "Test on each trial; train on that subject's other trials.",
    Protocol.USER_ADAPTED: "Test on each trial; train on all other trials.",
    Protocol.FIXED: "Train on trials that you choose and predict others, labelled or not.",
}


@dataclass(frozen=True)
class Candidate:
    """What a protocol may know of a trial."""

    name: str
    subject: str
    labelled: bool
    attributes: Mapping[str, object] = field(default_factory=dict)
    truth: Track | None = None
    """Only its known time is looked at, and only to cut it into blocks."""


@dataclass(frozen=True)
class Fold:
    """Trials are given by their position."""

    train: tuple[int, ...]
    test: tuple[int, ...]
    blocks: tuple[Span, ...] = ()
    """Where one trial is on both sides: none of these is trained on, and the first is tested."""


def natural_order(name: str) -> list[tuple[str, int, str]]:
    """Sort s2 before s10."""
    return [
        (text, len(digits.lstrip("0")), digits.lstrip("0"))
        for text, digits in re.findall("([^0-9]*)([0-9]*)", name_key(name))
    ]


def chosen_trials(trials: Sequence[Candidate], design: Design) -> list[int]:
    kept = select(trials, design.trials, design.without)
    return sorted(kept, key=lambda at: (natural_order(trials[at].name), trials[at].name))


def make_folds(trials: Sequence[Candidate], design: Design) -> list[Fold]:
    """Raise InputError if the protocol cannot be followed on these trials."""
    protocol = _protocol(design)
    chosen = chosen_trials(trials, design)
    labelled = [at for at in chosen if trials[at].labelled]
    if not labelled:
        which = "No chosen trial has" if design.trials or design.without else "No trial has"
        raise InputError(
            f"{which} labels, so there is nothing to learn from. Label a trial on its timeline, "
            "or upload a labels.csv beside its sensor files."
        )
    if protocol == Protocol.FIXED:
        return _fixed(trials, chosen, design.splits)
    subjects: defaultdict[str, list[int]] = defaultdict(list)
    for at in labelled:
        subjects[trials[at].subject].append(at)
    if protocol == Protocol.USER_DEPENDENT:
        return _user_dependent(trials, subjects, design)
    if protocol == Protocol.USER_ADAPTED:
        return _user_adapted(labelled)
    return _user_independent(subjects, design.folds)


def _protocol(design: Design) -> Protocol:
    if design.protocol not in list(Protocol):
        choices = ", ".join(Protocol)
        raise InputError(f"There is no protocol {design.protocol!r}. Choose from: {choices}.")
    if design.folds is not None and design.protocol != Protocol.USER_INDEPENDENT:
        raise InputError(
            f"Folds are groups of subjects, which only user-independent has. "
            f"Leave the number of folds out under {design.protocol}."
        )
    if design.blocks is not None and design.protocol != Protocol.USER_DEPENDENT:
        raise InputError(
            f"Only user-dependent cuts trials into blocks. Leave them out under {design.protocol}."
        )
    if design.blocks is not None and not 2 <= design.blocks <= MOST_BLOCKS:
        raise InputError(f"Take from 2 up to {MOST_BLOCKS} blocks, not {design.blocks}.")
    if not 0 <= design.margin_s <= LONGEST_MARGIN_S:
        raise InputError(
            f"The margin must be from 0 up to {LONGEST_MARGIN_S:,} s, not {design.margin_s:g}."
        )
    if design.splits and design.protocol != Protocol.FIXED:
        raise InputError(f"{design.protocol} makes its own split. Use fixed to choose one.")
    return Protocol(design.protocol)


def against_the_rest(tests: Iterable[Sequence[int]], among: Sequence[int]) -> list[Fold]:
    return [Fold(tuple(at for at in among if at not in test), tuple(test)) for test in tests]


def _user_independent(subjects: Mapping[str, list[int]], folds: int | None) -> list[Fold]:
    if len(subjects) < 2:
        raise InputError(
            f"user-independent needs labelled trials of at least two subjects, and only "
            f"{listing(subjects)} has any. Label another subject, or use user-dependent or a "
            "fixed split."
        )
    count = len(subjects) if folds is None else folds
    if not 2 <= count <= len(subjects):
        raise InputError(
            f"{len(subjects)} subjects have labels, so the number of folds must be from 2 up to "
            f"{len(subjects)}, not {count}."
        )
    owns = list(subjects.values())
    tests = ([at for own in owns[first::count] for at in own] for first in range(count))
    return against_the_rest(tests, [at for own in owns for at in own])


def _user_dependent(
    trials: Sequence[Candidate], subjects: Mapping[str, list[int]], design: Design
) -> list[Fold]:
    def in_blocks(at: int) -> list[Fold]:
        name, truth = trials[at].name, trials[at].truth
        assert truth is not None
        assert design.blocks
        blocks = cut_into_blocks(name, truth, design.blocks, design.margin_s)
        return [Fold((at,), (at,), (block,)) for block in blocks]

    alone = [subject for subject, own in subjects.items() if len(own) < 2]
    if alone and not design.blocks:
        raise InputError(
            f"user-dependent trains on a subject's other trials, but {listing(alone)} "
            f"{'has' if len(alone) == 1 else 'have'} only one labelled trial. Leave them out, "
            "label another trial of theirs, cut theirs into blocks of time (--blocks), or use "
            "user-adapted."
        )
    owns = subjects.values()
    return [fold for own in owns for fold in (_user_adapted(own) if own[1:] else in_blocks(*own))]


def _user_adapted(labelled: list[int]) -> list[Fold]:
    if len(labelled) < 2:
        raise InputError(
            "user-adapted needs two labelled trials, one to train on and one to test on, and "
            "there is only one. Label another."
        )
    return against_the_rest(([at] for at in labelled), labelled)


def _fixed(trials: Sequence[Candidate], chosen: list[int], splits: Sequence[Split]) -> list[Fold]:
    if not splits or not all(split.train or split.test for split in splits):
        raise InputError("A fixed split needs the trials to train on, those to test on, or both.")
    folds, tested = [], set[int]()
    for split in splits:
        train, test = matching(trials, split.train), matching(trials, split.test)
        train, test = train or set(chosen) - test, test or set(chosen) - train
        fold = Fold(
            tuple(at for at in chosen if at in train and trials[at].labelled),
            tuple(at for at in chosen if at in test),
        )
        if both := [trials[at].name for at in fold.test if at in train]:
            raise InputError(f"{listing(both)} cannot be both trained and tested on. Choose one.")
        if again := [trials[at].name for at in fold.test if at in tested]:
            raise InputError(f"{listing(again)} would be tested in two folds. Keep one of them.")
        if not fold.train:
            raise InputError("The split leaves no labelled trial to train on. Choose some.")
        if not fold.test:
            raise InputError("The split leaves no trial to test on. Train on fewer.")
        tested.update(fold.test)
        folds.append(fold)
    return folds
