"""Which of a table's columns is the prediction. Beside the truth, a wrong guess scores 100%."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from annotations.core.ambiguity import AmbiguityError
from annotations.core.dialect import Row
from annotations.core.headings import heading_words
from annotations.core.names import NULL_KEYS, name_key
from annotations.core.numbers import is_missing, is_number, parse_number
from annotations.labels.columns import Columns
from evaluation.predictions.probabilities import adds_up
from harweb.spreadsheet_text import unguard

PROBABILITIES, LOGITS = "probabilities", "logits"
"""Stand in place of a heading, for all the columns of the classes together."""

_TITLES = {PROBABILITIES: "the class probabilities", LOGITS: "the class scores, as logits"}
_PREDICTED = {"pred", "preds", "predicted", "prediction", "predictions", "hat", "yhat", "ypred"}
_TRUE = {"true", "truth", "target", "gt", "actual", "gold", "ytrue", "reference", "expected"}
_CODED = {"id", "code", "index", "idx"}
_CERTAINTY = {"p", "prob", "proba", "probs", "probability", "score", "confidence", "conf"}
_NO_CLASS = {"start", "end", "time", "correct", "entropy", "margin", "rank", "count", *_CERTAINTY}
_BOOKKEEPING = {"fold", "split", "index", "idx", "id", "unnamed", "row", "true", "truth", "target"}
_MARK = "(?:probability|proba|probs|prob|score|logits?|pred|p)"
_MARKED_NAME = (
    re.compile(rf"{_MARK}\s*[(\[](.+)[)\]]", re.IGNORECASE),
    re.compile(rf"{_MARK}[_ .:-]+(.+)", re.IGNORECASE),
    re.compile(rf"(.+?)[_ .:-]+{_MARK}", re.IGNORECASE),
)


@dataclass(frozen=True)
class ColumnChoice:
    """What was read as the prediction, and what could be."""

    chosen: str = ""
    options: dict[str, str] = field(default_factory=dict)
    """Each one's title, by the value that chooses it."""

    @property
    def title(self) -> str:
        return self.options.get(self.chosen, "")


@dataclass(frozen=True)
class ColumnChooser:
    header: Row
    sample: Sequence[Row]
    columns: Columns

    def choose(self, asked: str = "") -> ColumnChoice:
        """Take the column that is asked for, or else the only one that can be the prediction."""
        options = {heading: f"the column “{heading}”" for heading in self.labels}
        if self.classes:
            kind = LOGITS if self._values(self.classes).min(initial=0) < -0.01 else PROBABILITIES
            options[kind] = _TITLES[kind]
        if asked and options:
            if found := [each for each in options if name_key(each) == name_key(asked)]:
                return ColumnChoice(found[0], options)
            question = f"It has no column {asked!r}. Which is the prediction?"
            raise AmbiguityError(question, "column", options)
        likely = self._likely(options)
        if len(likely) > 1:
            raise AmbiguityError("Which column is the prediction?", "column", options)
        return ColumnChoice(likely[0], options) if likely else ColumnChoice()

    def _likely(self, options: dict[str, str]) -> list[str]:
        if named := [h for h, at in self.labels.items() if self._is_named_predicted(at)]:
            return [h for h in named if not self._words(self.labels[h]) & _CODED] or named
        if PROBABILITIES in options or (LOGITS in options and self.columns.has("label")):
            return list(options)[-1:]
        if LOGITS in options:
            return [PROBABILITIES]  # Reading refuses them, since they may be no classes at all.
        usual = self.columns.places.get("label")
        # A column that is headed by a class holds its scores, in a form that is not read.
        answers = set() if usual is None else set(self._cells(usual))
        alike = [
            heading
            for heading, place in self.labels.items()
            if place == usual
            or name_key(heading) in answers
            or any(self._shares_classes(place, other) for other in self._rivals(place, usual))
        ]
        return [h for h in alike if not self._words(self.labels[h]) & _TRUE] or alike

    def _rivals(self, place: int, usual: int | None) -> list[int]:
        return [at for at in self.labels.values() if at != place] if usual is None else [usual]

    def _words(self, place: int) -> set[str]:
        return set(heading_words(self.header.cell(place)))

    def _cells(self, place: int) -> list[str]:
        return [name_key(row.cell(place)) for row in self.sample]

    def _shares_classes(self, place: int, other: int) -> bool:
        own, others = (set(self._cells(at)) - {""} for at in (place, other))
        return 2 * len(own & others) >= max(len(own), 1)

    def _is_named_predicted(self, place: int) -> bool:
        return is_prediction_heading(self.header.cell(place))

    @cached_property
    def _unclaimed(self) -> list[int]:
        taken = set(self.columns.places.values())
        return [at for at, cell in enumerate(self.header.cells) if cell and at not in taken]

    @cached_property
    def labels(self) -> dict[str, int]:
        """The columns that could hold a class in each row, by heading."""
        places = [
            place
            for place in self._unclaimed
            if place not in self.classes.values()
            and not holds_fractions(self.sample, place)
            and (self._is_named_predicted(place) or not self._words(place) & _BOOKKEEPING - _TRUE)
        ]
        places += [self.columns.places["label"]] if self.columns.has("label") else []
        return {unguard(self.header.cell(place)): place for place in sorted(places)}

    @cached_property
    def classes(self) -> dict[str, int]:
        """The column of each class's probability or logit."""
        numeric = [place for place in self._unclaimed if holds_numbers(self.sample, place)]
        whole = [place for place in numeric if not holds_fractions(self.sample, place)]
        coded = [place for place in whole if self._is_named_predicted(place)]
        if adds_up(self._values(dict(enumerate(coded)))):
            coded = []  # They are one-hot.
        free = [p for p in numeric if p not in whole or not self._words(p) & _BOOKKEEPING]
        free = [place for place in free if place not in coded]
        places = [p for p in free if not self._words(p) or self._words(p) - _CERTAINTY - {"max"}]
        labels = [p for p in self._unclaimed if p in coded or p not in numeric]
        labels = [place for place in labels if self._is_named_predicted(place)]
        labels += [self.columns.places["label"]] if self.columns.has("label") else []
        if not labels:
            lone = [place for place in places or free if place not in whole]
            return self._named(places if len(places) > 1 else lone)[0]
        classes, is_marked = self._named(places)
        answers = {cell for place in labels for cell in self._cells(place)}
        if len(classes) < 2:
            return {}
        if is_marked or adds_up(self._values(classes)):
            return classes
        if not (answers - NULL_KEYS) & set(map(name_key, classes)):
            return {}  # Such as an entropy and a margin.
        return {n: p for n, p in classes.items() if p not in whole or name_key(n) in answers}

    def _named(self, places: list[int]) -> tuple[dict[str, int], bool]:
        """Where some headings are marked, as `p_walk` is, the others are no classes."""
        headings = {place: unguard(self.header.cells[place]) for place in places}
        for pattern in _MARKED_NAME:
            marked = {hit[1]: p for p, text in headings.items() if (hit := pattern.fullmatch(text))}
            if len(marked) > 1 or (marked and len(headings) == 1):
                return marked, True
        return {name: place for place, name in headings.items()}, False

    def _values(self, classes: dict[str, int] | dict[int, int]) -> np.ndarray:
        rows = [[number_in(row.cell(p)) or 0 for p in classes.values()] for row in self.sample]
        return np.array(rows, dtype=float).reshape(len(rows), len(classes))


def is_prediction_heading(heading: str) -> bool:
    words = set(heading_words(heading))
    return bool(words & _PREDICTED) and not words & _NO_CLASS


def number_in(cell: str) -> float | None:
    value = parse_number(cell.removesuffix("%").rstrip().replace(",", "."))
    return value / 100 if value and cell.endswith("%") else value


def is_numeric(cell: str) -> bool:
    return is_number(cell.removesuffix("%").rstrip())


def holds_numbers(rows: Sequence[Row], place: int) -> bool:
    """A footer, or a broken cell that reading will report, does not make a column text."""
    cells = [cell for row in rows if not is_missing(cell := row.cell(place))]
    return 2 * sum(map(is_numeric, cells)) > len(cells)


def holds_fractions(rows: Sequence[Row], place: int) -> bool:
    """Class numbers are whole, even where they are written 3.0."""
    fractions = (re.search(r"[.,]\d*[1-9]|%|\de-", row.cell(place), re.I) for row in rows)
    return any(fractions) and holds_numbers(rows, place)
