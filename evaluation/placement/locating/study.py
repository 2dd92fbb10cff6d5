"""Locate the sensors of one stretch, or of every trial with one subject left out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np

from evaluation.placement.locating.ensemble import EnsembleLocator
from evaluation.placement.locating.locator import Costs, Locator, QueryAssignment
from evaluation.placement.locating.settings import parse_groups
from evaluation.placement.locating.stretches import Stretch
from evaluation.placement.locating.svd import SvdLocator
from evaluation.placement.locating.voting import decisions
from evaluation.recognition.parameters import Settings
from harweb.errors import InputError

_LOCATORS: dict[str, type[Locator]] = {"svd": SvdLocator, "ensemble": EnsembleLocator}


@dataclass(frozen=True)
class Assignment:
    found: dict[str, str]
    """Each sensor's recorded position, and the position that it seems to have."""
    fit: float
    """That of the group that fits worst."""

    @property
    def agrees(self) -> bool:
        return all(recorded == found for recorded, found in self.found.items())


@dataclass(frozen=True, eq=False)
class _Part:
    """One group's sensors in one stretch."""

    recorded: tuple[str, ...]
    locator: Locator
    costs: Costs


@dataclass(frozen=True, eq=False)
class Evidence:
    """What the locators made of one stretch, ready to be decided at any threshold."""

    stretch: Stretch
    parts: Sequence[_Part]

    def answer(self, threshold: float) -> Assignment | None:
        return self._join([part.locator.decide(part.costs, threshold) for part in self.parts])

    @cached_property
    def query_answers(self) -> list[Assignment | None]:
        """Each query's own best assignment, however badly it fits."""
        votes = [map(part.locator.assign, part.costs) for part in self.parts]
        return [self._join(assignments) for assignments in zip(*votes, strict=True)]

    def follow(self, threshold: float, votes: int) -> list[tuple[int, dict[str, str]]]:
        """Vote through the stretch; return when, in µs, each new decision falls."""
        cast = (
            tuple(answer.found.items()) if answer and answer.fit >= threshold else None
            for answer in self.query_answers
        )
        runs = groupby(decisions(cast, votes), key=lambda decision: decision[1])
        return [(int(self.stretch.starts_us[next(run)[0]]), dict(found)) for found, run in runs]

    def _join(self, assignments: Sequence[QueryAssignment | None]) -> Assignment | None:
        given = [assignment for assignment in assignments if assignment]
        if not given or len(given) < len(assignments):
            return None
        recorded = [position for part in self.parts for position in part.recorded]
        found = [position for assignment in given for position in assignment.positions]
        return Assignment(
            dict(zip(recorded, found, strict=True)), min(assignment.fit for assignment in given)
        )


def weigh(
    training: Sequence[Stretch], tested: Sequence[Stretch], method: str, settings: Settings
) -> list[Evidence]:
    """Learn from `training` and weigh each tested stretch.

    A sensor at a position that no training stretch has cannot be judged, and is left out.
    """
    learnt = {position for stretch in training for position in stretch.positions}
    everywhere = learnt.union(*(stretch.positions for stretch in tested))
    parts: list[list[_Part]] = [[] for _ in tested]
    for group in parse_groups(settings["groups"], everywhere):
        examples = [part for stretch in training if (part := stretch.only(group)).positions]
        if not examples:
            continue
        locator = _LOCATORS[method](examples, settings)
        for stretch, own in zip(tested, parts, strict=True):
            if (part := stretch.only(group & learnt)).positions:
                own.append(_hidden(part, locator))
    return [Evidence(stretch, own) for stretch, own in zip(tested, parts, strict=True)]


def _hidden(stretch: Stretch, locator: Locator) -> _Part:
    # In their recorded order, sensors that the locator cannot tell apart would come out right.
    seed = [len(stretch.queries), *stretch.trial.encode()]
    order = np.random.default_rng(seed).permutation(len(stretch.positions))
    recorded = tuple(stretch.positions[place] for place in order)
    return _Part(recorded, locator, locator.costs(stretch.queries[:, order]))


def leave_subjects_out(
    stretches: Sequence[Stretch],
    method: str,
    settings: Settings,
    progress: Callable[[float], None] = lambda share: None,
) -> list[Evidence]:
    subjects = sorted({stretch.subject for stretch in stretches})
    if len(subjects) < 2:
        raise InputError(
            "Leaving one subject out needs this activity from two subjects or more, "
            f"and {len(subjects)} can be used. Label it in another subject's trial."
        )
    evidence = []
    for done, subject in enumerate(subjects):
        progress(done / len(subjects))
        training = [stretch for stretch in stretches if stretch.subject != subject]
        tested = [stretch for stretch in stretches if stretch.subject == subject]
        evidence += weigh(training, tested, method, settings)
    return evidence
