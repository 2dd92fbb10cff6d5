"""A score: the segments and events of some trials, and the measures that they give."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from annotations.core.names import name_key
from annotations.core.time import US_PER_S
from evaluation.scoring import document, measures
from evaluation.scoring.tables import Events, Segments, TruthEvents
from evaluation.scoring.tally import Tally, totals
from evaluation.scoring.terms import NULL_INDEX, PARTS, RIGHT_PARTS, SERIOUS_PARTS, Place, ratio

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Score:
    """What `score` and `pool` return. Print it, or ask for `to_dict()` or `figures()`.

    Amounts of time are seconds, but for names that end in `_us`. Shares run from 0 to 1, and a
    share of nothing is None.

    >>> result = score([(0, 4, "walk")], [(0, 4, "run")], duration=8)
    >>> result.duration, result.accuracy, result.serious_error_level
    (8.0, 0.5, 0.5)
    """

    classes: tuple[str, ...]
    """NULL, then the activities. The tables' class codes index this."""
    trials: tuple[str, ...]
    """The tables' `trial` columns index this."""
    scored_us: NDArray[np.int64]
    """Each trial's scored time."""
    segments: Segments
    truth_events: TruthEvents
    predicted_events: Events
    per_class: bool = False
    """Each class was scored against its absence, so the tables cover the time once per class."""
    focus: tuple[int, ...] | None = None
    """The classes that `select` kept."""
    warnings: tuple[str, ...] = ()
    unsampled_us: NDArray[np.int64] | None = None
    """Each trial's labelled time that was left out, since no stream has samples in it."""

    @property
    def duration(self) -> float:
        """The scored seconds."""
        return self.duration_us / US_PER_S

    @property
    def duration_us(self) -> int:
        return int(self.scored_us.sum())

    @property
    def unsampled(self) -> float:
        """The labelled seconds that were left out, since no stream has samples in them."""
        return int(self.unsampled_by_trial_us.sum()) / US_PER_S

    @property
    def unsampled_by_trial_us(self) -> NDArray[np.int64]:
        return np.zeros_like(self.scored_us) if self.unsampled_us is None else self.unsampled_us

    @property
    def accuracy(self) -> float | None:
        return self.share(RIGHT_PARTS)

    @property
    def serious_error_level(self) -> float | None:
        return self.share(SERIOUS_PARTS)

    @property
    def macro_f1(self) -> float | None:
        return measures.macro_means(self)["macro_f1"]

    def share(self, parts: Iterable[str]) -> float | None:
        """Return the share of the scored time that these parts of the breakdown take."""
        if self.per_class:
            return None
        return ratio(sum(self.parts_us[part] for part in parts), self.duration_us)

    @cached_property
    def tally(self) -> Tally:
        return Tally.of(self.segments, len(self.classes))

    @cached_property
    def parts_us(self) -> dict[str, int]:
        """The breakdown of all time into its nine parts."""
        lengths = totals((self.tally.part,), (len(PARTS),), self.tally.length_us)
        return dict(zip(PARTS, lengths.tolist(), strict=True))

    @property
    def shifted_boundary_us(self) -> int:
        """The part of substitution that only shifts the boundary between two activities."""
        return int(self.tally.length_us[self.tally.is_shifted_boundary].sum())

    @cached_property
    def truth_us(self) -> NDArray[np.int64]:
        """Shape (classes, places): each class's time in the truth."""
        return self._by_place(self.tally.truth, self.tally.truth_place)

    @cached_property
    def predicted_us(self) -> NDArray[np.int64]:
        """Shape (classes, places): each class's time in the prediction."""
        return self._by_place(self.tally.predicted, self.tally.predicted_place)

    def _by_place(self, codes: np.ndarray, places: np.ndarray) -> NDArray[np.int64]:
        return totals((codes, places), (len(self.classes), len(Place)), self.tally.length_us)

    @cached_property
    def activities(self) -> list[int]:
        """The codes of the activities in focus that are present on either side."""
        present = np.flatnonzero(self.truth_us.any(axis=1) | self.predicted_us.any(axis=1))
        return [code for code in present.tolist() if code != NULL_INDEX and self.in_focus(code)]

    def in_focus(self, code: int) -> bool:
        return self.focus is None or code in self.focus

    def select(
        self, *, trials: Iterable[int] | None = None, activities: Iterable[str] | None = None
    ) -> Self:
        """Keep some trials, by position, and the time in which either side is one of `activities`.

        Every segment and event keeps its verdict. "NULL" may be among the activities.
        """
        chosen = self if trials is None else self._of_trials(sorted(set(trials)))
        return chosen if activities is None else chosen._of_activities(activities)

    def _of_trials(self, positions: list[int]) -> Self:
        renumbered = np.full(len(self.trials), -1, dtype=np.int32)
        renumbered[positions] = np.arange(len(positions))
        tables = {}
        for name in ("segments", "truth_events", "predicted_events"):
            table = getattr(self, name)
            kept = table.take(renumbered[table.trial] >= 0)
            tables[name] = replace(kept, trial=renumbered[kept.trial])
        names = tuple(self.trials[position] for position in positions)
        return replace(
            self,
            trials=names,
            scored_us=self.scored_us[positions],
            unsampled_us=self.unsampled_by_trial_us[positions],
            **tables,
        )

    def _of_activities(self, activities: Iterable[str]) -> Self:
        keys = {name_key(name) for name in activities}
        wanted = np.array([name_key(name) in keys for name in self.classes])
        kept = self.segments.take(wanted[self.segments.truth] | wanted[self.segments.predicted])
        kept_us = totals((kept.trial,), (len(self.trials),), kept.length_us)
        return replace(
            self,
            scored_us=self.scored_us if self.per_class else kept_us,
            segments=kept,
            truth_events=self.truth_events.take(wanted[self.truth_events.label]),
            predicted_events=self.predicted_events.take(wanted[self.predicted_events.label]),
            focus=tuple(np.flatnonzero(wanted).tolist()),
        )

    def to_dict(
        self, *, parents: Mapping[str, str] | None = None, edit_distance: bool = False
    ) -> dict[str, Any]:
        """Return every measure as plain JSON, in seconds.

        Args:
            parents: each activity's parent group, to tell major errors from minor ones.
            edit_distance: add the measures whose cost is quadratic in a trial's events.
        """
        return document.as_dict(self, parents, edit_distance)

    # The reports build on this package, so they are imported only when one is asked for.

    def figures(self, **view: str) -> dict[str, "Figure"]:
        """Return the Plotly figures by name, such as "breakdown", "set" and "confusion".

        `view` takes the explorer's URL parameters, such as `by="trial"` or `set="full"`.
        """
        from evaluation.reports.notebook import plotly_figures

        return plotly_figures(self, **view)

    def to_html(self, title: str = "Score") -> str:
        """Return the whole interactive report as one self-contained page."""
        from evaluation.reports.standalone import standalone_html
        from evaluation.reports.study import Study

        return standalone_html(Study.of(self), title)

    def __repr__(self) -> str:
        from evaluation.reports.terminal import as_text

        return as_text(self)

    def _repr_html_(self) -> str:
        from evaluation.reports.notebook import notebook_html

        return notebook_html(self)
