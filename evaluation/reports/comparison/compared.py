"""The results that are compared, and what holds between the reference and each other one."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from string import ascii_uppercase

from evaluation.reports.study import Study
from evaluation.scoring.groups import HEADLINES
from evaluation.scoring.selection import Selection
from evaluation.scoring.statistics import McNemarTest, PairedTest, holm, mcnemar_test, paired_test

BETTER_WAY = {"accuracy": 1, "serious_error_level": -1, "macro_f1": 1}
_LONGEST_SHORT_NAME = 28


def letter_of(position: int) -> str:
    """Count as spreadsheets do their columns: A to Z, then AA."""
    rounds, rest = divmod(position, len(ascii_uppercase))
    return (letter_of(rounds - 1) if rounds else "") + ascii_uppercase[rest]


@dataclass(frozen=True)
class SelectionOfResult(Selection):
    of_result: int = 0


@dataclass(frozen=True, eq=False)
class ComparedResult:
    key: int
    """What links call the result."""
    position: int
    title: str
    study: Study
    setup: Mapping[str, str] = field(default_factory=dict)
    """Its method, protocol, seed and the like, in words."""
    parameters: Mapping[str, str] = field(default_factory=dict)
    revisions: Mapping[str, int | None] = field(default_factory=dict)
    """What stands for the labels that each trial was scored against, by the trial's key."""
    stale: Sequence[str] = ()
    """What has changed since it was scored, in sentences."""

    def __str__(self) -> str:
        return f"{self.letter}: {self.title}"

    @property
    def letter(self) -> str:
        return letter_of(self.position)

    @cached_property
    def headline(self) -> dict[str, float | None]:
        return {name: getattr(self.study.score, name) for name in HEADLINES}

    @cached_property
    def by_subject(self) -> dict[str, dict[str, float]]:
        """Each headline measure, by subject."""
        return {name: self.study.by_subject.measure(name) for name in HEADLINES}

    @cached_property
    def scored_us(self) -> dict[str, int]:
        """The scored time of each trial that has any, by its key."""
        lengths = zip(self.study.trials, self.study.score.scored_us.tolist(), strict=True)
        return {trial.key: length for trial, length in lengths if length}

    def own(self, selection: Selection) -> SelectionOfResult:
        return SelectionOfResult(**asdict(selection), of_result=self.key)


@dataclass(frozen=True, eq=False)
class ResultPair:
    reference: ComparedResult
    other: ComparedResult

    def __str__(self) -> str:
        return f"{self.other.letter} − {self.reference.letter}"

    @cached_property
    def differences(self) -> dict[str, float | None]:
        first, second = self.reference.headline, self.other.headline
        return {name: less(second[name], first[name]) for name in HEADLINES}

    @cached_property
    def over_subjects(self) -> dict[str, PairedTest]:
        first, second = self.reference.by_subject, self.other.by_subject
        return {name: paired_test(first[name], second[name], bounds=(0, 1)) for name in HEADLINES}

    @cached_property
    def over_events(self) -> McNemarTest:
        return mcnemar_test(self.reference.study.score, self.other.study.score)


@dataclass(frozen=True, eq=False)
class ComparedResults:
    results: Sequence[ComparedResult]

    @cached_property
    def pairs(self) -> list[ResultPair]:
        return [ResultPair(self.results[0], other) for other in self.results[1:]]

    def corrected(
        self, pair: ResultPair, p_of: Callable[[ResultPair], float | None]
    ) -> float | None:
        """Return one test's p-value for a pair, corrected for that test being made on all pairs."""
        return holm([*map(p_of, self.pairs)])[self.pairs.index(pair)]

    def corrected_over_subjects(self, pair: ResultPair, measure: str) -> list[float | None]:
        """Return the t-test's, then Wilcoxon's."""
        return [
            self.corrected(pair, lambda each: each.over_subjects[measure].t_test_p),
            self.corrected(pair, lambda each: each.over_subjects[measure].wilcoxon_p),
        ]

    def corrected_over_events(self, pair: ResultPair) -> float | None:
        return self.corrected(pair, lambda each: each.over_events.p)

    @property
    def has_time(self) -> bool:
        return any(each.scored_us for each in self.results)

    @cached_property
    def short_names(self) -> list[str]:
        """For a chart's axis: each name without the words that all begin or end with."""
        names = [each.title.split() for each in self.results]
        for edge in (-1, 0):
            while self.pairs and min(map(len, names)) > 1 and len({n[edge] for n in names}) == 1:
                names = [words[:-1] if edge else words[1:] for words in names]
        return [
            f"{each.letter}: {_elided(' '.join(words).rstrip(','))}"
            for each, words in zip(self.results, names, strict=True)
        ]

    def leaders(self, measure: str) -> list[ComparedResult]:
        """Return those with the best value, or nobody if all are level."""
        merits = {
            each: BETTER_WAY[measure] * value
            for each in self.results
            if (value := each.headline[measure]) is not None
        }
        best = max(merits.values(), default=0)
        leaders = [each for each, merit in merits.items() if merit == best]
        return leaders if len(leaders) < len(merits) else []


def _elided(name: str) -> str:
    """Keep the end too, where a variant stands."""
    if len(name) <= _LONGEST_SHORT_NAME:
        return name
    tail = min(len(name) - name.rfind("("), _LONGEST_SHORT_NAME - 10) * name.endswith(")")
    return f"{name[: _LONGEST_SHORT_NAME - tail - 1]}…{name[len(name) - tail :]}"


def less(value: float | None, other: float | None) -> float | None:
    """Subtract, rounding away the float error that would show equals as different."""
    return None if value is None or other is None else round(value - other, 12)
