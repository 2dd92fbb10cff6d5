"""Summarising a tier's ground truth or predictions, as far as a user may see them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from django.db.models import prefetch_related_objects

from annotations.activities.models import Tier
from annotations.core.dates import parse_zone
from annotations.services.tracks import blind_trial_ids
from annotations.trial_selection import listing, select
from annotations.trials.models import Trial
from annotations.trials.services.loading import load_tracks, sampled_spans, truth_tracks
from evaluation.arrivals.services.storage import Activities, load_events, predictions_in
from evaluation.experiments.services.snapshots import no_labels
from evaluation.reports.figures import Figure
from evaluation.reports.grid import Grid, counted
from evaluation.reports.static_images import IMAGE_SUFFIXES, static_image
from evaluation.reports.table_files import TABLE_SUFFIXES, Notes, table_file
from evaluation.results.models import Result
from evaluation.results.services.access import require_result
from evaluation.saved_models.models import SavedModel
from evaluation.saved_models.portable.events import Predicted
from evaluation.saved_models.services.using import trained_trials
from evaluation.summaries import figures, tables
from evaluation.summaries.bouts import Bouts
from evaluation.summaries.diary import Diary, Kind, TrialFacts, diary_of
from evaluation.summaries.totals import ATTRIBUTE, GROUPINGS, Group, summarise
from harweb.accounts.models import User
from harweb.errors import InputError
from harweb.projects.access import require
from harweb.roles import Role

FILE_NAMES = (
    *(f"totals.{suffix}" for suffix in (*TABLE_SUFFIXES, *IMAGE_SUFFIXES)),
    *(f"diary.{suffix}" for suffix in IMAGE_SUFFIXES),
    *("bouts.csv", "bouts.xlsx"),
)
ROWS_A_FIGURE = 40
_MOST_XLSX_ROWS = 1_048_575


@dataclass(frozen=True)
class Summary:
    tier: Tier
    user: User | None
    source: SavedModel | Result | None = None
    """Whose predictions to summarise, in place of the ground truth."""
    by: str = "trial"
    only: Sequence[str] = ()
    without: Sequence[str] = ()

    def __post_init__(self) -> None:
        if self.user:
            require(self.user, self.tier.project_id, Role.VIEWER)
            if isinstance(self.source, Result):
                require_result(self.user, self.source, Role.VIEWER)
        if self.by not in self.groupings:
            raise InputError(
                f"A summary cannot be by {self.by!r}. Choose from: {listing(self.groupings)}."
            )

    @cached_property
    def groupings(self) -> list[str]:
        described = self.tier.project.subjects.values_list("attributes", flat=True)
        names = sorted({name for attributes in described for name in attributes})
        return [*GROUPINGS, *(ATTRIBUTE + name for name in names)]

    @property
    def title(self) -> str:
        return f"Predicted by {self.source}" if self.source else "Ground truth"

    @cached_property
    def _hidden(self) -> set[int]:
        return blind_trial_ids(self.user, self.tier.project_id) if self.user else set()

    @cached_property
    def trials(self) -> list[Trial]:
        every = list(self.tier.project.trials.select_related("subject"))
        chosen = select([*map(_facts, every)], self.only, self.without)
        kept = [trial for at, trial in enumerate(every) if at in chosen]
        return [trial for trial in kept if trial.pk not in self._hidden]

    @cached_property
    def bouts(self) -> Bouts:
        prefetch_related_objects(self.trials, "streams")
        return Bouts(self._predicted() if self.source else self._labelled())

    @cached_property
    def groups(self) -> list[Group]:
        return summarise(self.bouts, self.by)

    @cached_property
    def days(self) -> list[figures.DiaryRow]:
        return figures.diary_rows(self.bouts)

    @cached_property
    def colours(self) -> dict[str, str]:
        return dict(self.tier.activities.values_list("name", "colour"))

    @property
    def cautions(self) -> list[str]:
        undated = sum(trial.started_at is None for trial in self.trials)
        counts = {
            "Left out, since you label them blind": len(self._hidden),
            "With no date, and so in no day or hour": undated * (self.by in ("day", "hour")),
        }
        if isinstance(self.source, SavedModel):
            trained = set(trained_trials(self.source)).intersection(self.trials)
            failed = self.source.predictions.filter(trial__in=self.trials).exclude(error="")
            counts["Trained on, so that the model repeats their labels"] = len(trained)
            counts["Could not be predicted"] = failed.count()
        return [f"{what}: {counted(count, 'trial')}." for what, count in counts.items() if count]

    @property
    def unpredicted(self) -> list[Trial]:
        """The trials that the saved model has yet to try."""
        if not isinstance(self.source, SavedModel):
            return []
        tried = set(self.source.predictions.filter(requests=0).values_list("trial", flat=True))
        return [trial for trial in self.trials if trial.pk not in tried]

    def to_json(self) -> list[dict[str, Any]]:
        return [row for group in self.groups for row in group.to_json()]

    def diary_figure(self, days: Sequence[figures.DiaryRow]) -> Figure:
        return figures.diary_figure(self.bouts, days, self.colours)

    def totals_figure(self, groups: Sequence[Group]) -> Figure:
        return figures.totals_figure(groups, self.colours)

    def file(self, name: str, page: int = 1) -> bytes:
        """A table has all rows, and a figure those of one page."""
        part, _, suffix = name.partition(".")
        if suffix not in IMAGE_SUFFIXES:
            return table_file([self._grid(part, suffix)], suffix, Notes("", self._notes))
        rows = slice((page - 1) * ROWS_A_FIGURE, page * ROWS_A_FIGURE)
        if not (self.days if part == "diary" else self.groups)[rows]:
            raise InputError(f"There is nothing to draw on page {page}.")
        if part == "diary":
            return static_image(self.diary_figure(self.days[rows]), suffix, self._notes)
        return static_image(self.totals_figure(self.groups[rows]), suffix, self._notes)

    @property
    def _notes(self) -> list[str]:
        return [f"{self.title}{', model-labelled' * bool(self.source)}.", *self.cautions]

    def _grid(self, part: str, suffix: str) -> Grid:
        if part == "totals":
            return tables.totals_grid(self.groups)
        count = sum(len(diary.codes) for diary in self.bouts.diaries)
        if suffix == "xlsx" and count > _MOST_XLSX_ROWS:
            raise InputError(f"{count:,} bouts do not fit a sheet. Take the CSV, or fewer trials.")
        return tables.bouts_grid(self.bouts.diaries)

    def _labelled(self) -> list[Diary]:
        tracks = truth_tracks(self.tier)
        if self.only:
            tracks = tracks.filter(trial__in=self.trials)
        loaded = {row.trial_id: (row, labels) for row, labels in load_tracks(tracks)}

        def diary(trial: Trial) -> Diary:
            row, labels = loaded.get(trial.pk) or (None, no_labels(trial.duration_us))
            done_us = row.done_us(trial.duration_us) if row else 0
            return diary_of(_facts(trial), labels, sampled_spans(trial), done_us)

        return [*map(diary, self.trials)]

    def _predicted(self) -> list[Diary]:
        found, nothing = self._predictions(), Predicted(no_labels(0), np.empty(0))

        def diary(trial: Trial) -> Diary:
            own, facts = found.get(trial.pk, nothing), _facts(trial)
            sampled, end_us = sampled_spans(trial), own.track.duration_us
            return diary_of(facts, own.track, sampled, end_us, Kind.NOT_PREDICTED, own.confidences)

        return [*map(diary, self.trials)]

    def _predictions(self) -> dict[int, Predicted]:
        if isinstance(self.source, Result):
            return predictions_in(self.source, self.trials)
        assert self.source
        activities = Activities(self.tier.pk)
        rows = self.source.predictions.filter(trial__in=self.trials, requests=0, error="")
        return {row.trial_id: load_events(row, activities) for row in rows}


def _facts(trial: Trial) -> TrialFacts:
    return TrialFacts(
        trial.pk,
        trial.subject.name,
        str(trial),
        trial.duration_us,
        trial.subject.attributes,
        trial.started_at,
        parse_zone(trial.zone) if trial.zone else None,
    )
