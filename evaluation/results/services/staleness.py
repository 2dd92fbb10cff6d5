"""Whether a result is still what a fresh score would give, and if not, why."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from django.db.models import F, Q

from annotations.activities.models import Activity
from annotations.core.spans import subtract, unite
from annotations.tracks.models import Revision
from annotations.trials.models import Stream, Trial
from evaluation.reports.grid import counted, some
from evaluation.reports.strips import of_trial
from evaluation.results.models import Result, ResultTrial
from evaluation.results.services.sampled_time import (
    Alignments,
    sampled_for,
    streams_digest,
    trials_with_streams,
)
from evaluation.results.services.storage import ScoredTrial, new_names
from evaluation.scoring.archive import read_score
from harweb.errors import DamageError


@dataclass(frozen=True)
class Changes:
    """What has happened since a result was scored."""

    relabelled: list[ScoredTrial] = field(default_factory=list)
    binned: list[ScoredTrial] = field(default_factory=list)
    restored: list[ScoredTrial] = field(default_factory=list)
    """Those that were in the bin when it was scored."""
    resampled: list[ScoredTrial] = field(default_factory=list)
    """Those whose scored time is not the time that has samples."""
    renamed: Mapping[str, str] = field(default_factory=dict)
    """Today's name of each activity that was renamed or merged."""
    realigned: list[ScoredTrial] = field(default_factory=list)
    """Those whose streams have shifted since the prediction. Only a new run helps."""
    still_binned: list[ScoredTrial] = field(default_factory=list)
    """Those that it leaves out for being in the bin. They do not make it stale."""

    @property
    def trials(self) -> list[ScoredTrial]:
        """Those that re-scoring would score differently."""
        return [*dict.fromkeys([*self.relabelled, *self.binned, *self.restored, *self.resampled])]

    @property
    def reasons_to_rescore(self) -> list[str]:
        about_trials = {
            "The labels have moved on in {}.": self.relabelled,
            "It counts {}, now in the bin.": self.binned,
            "It lacks {}, restored from the bin.": self.restored,
            "The time that it scores is not the time that has samples in {}.": self.resampled,
        }
        reasons = [text.format(_named(trials)) for text, trials in about_trials.items() if trials]
        if self.renamed:
            renames = some([f"“{old}” is now “{new}”" for old, new in self.renamed.items()])
            reasons.append(f"Activities were renamed or merged: {renames}.")
        return reasons

    @property
    def reason_to_run_again(self) -> str:
        text = "Streams of {} have been aligned differently since these predictions were made."
        return text.format(_named(self.realigned)) if self.realigned else ""

    @property
    def reasons(self) -> list[str]:
        """Why it is stale, in sentences. Empty if it is not."""
        return [*self.reasons_to_rescore, *filter(None, [self.reason_to_run_again])]


def _named(trials: Sequence[ScoredTrial]) -> str:
    return f"{counted(len(trials), 'trial')} ({some([*map(str, trials)])})"


class _ScoredRow(NamedTuple):
    trial: int
    position: int
    revision: int | None
    alignments: Mapping[str, list[float]]
    streams_digest: str


class _TrialToday(NamedTuple):
    name: ScoredTrial
    is_binned: bool
    duration_us: int
    alignments: Alignments


def changes_since(result: Result) -> Changes:
    return changes_of([result])[result.pk]


def changes_of(results: Sequence[Result]) -> dict[int, Changes]:
    """Check results of one project, by their ids, in a number of queries that does not grow."""
    if not results:
        return {}
    tiers = {result.experiment.tier_id for result in results}
    trials = _trials_today(results[0].experiment.project_id)
    activities = Activity.with_archived.filter(tier__in=tiers).in_bulk()
    heads = Revision.objects.filter(
        track__tier__in=tiers, track__is_truth=True, number=F("track__head")
    )
    newest = {
        (tier, trial): pk
        for tier, trial, pk in heads.values_list("track__tier", "track__trial", "pk")
    }
    rows, first_scored = _rows(results)
    found = {}
    for result in results:
        tier, own = result.experiment.tier_id, [r for r in rows[result.pk] if r.trial in trials]
        live = [row for row in own if not trials[row.trial].is_binned]
        lacking = first_scored[result.experiment_id, result.variant] - {row.trial for row in own}
        absent = [trials[pk] for pk in sorted(lacking & trials.keys()) if result.rescored_from_id]
        found[result.pk] = Changes(
            relabelled=[
                trials[r.trial].name for r in live if newest.get((tier, r.trial)) != r.revision
            ],
            binned=[trials[row.trial].name for row in own if trials[row.trial].is_binned],
            restored=[each.name for each in absent if not each.is_binned],
            resampled=[trials[pk].name for pk in _resampled(result, live, trials)],
            renamed=new_names(result, activities),
            realigned=[trials[r.trial].name for r in live if _is_realigned(r, trials[r.trial])],
            still_binned=[each.name for each in absent if each.is_binned],
        )
    return found


def _trials_today(project_id: int) -> dict[int, _TrialToday]:
    alignments: defaultdict[int, dict[int, list[float]]] = defaultdict(dict)
    streams = Stream.objects.filter(trial__project=project_id).exclude(store="").order_by()
    for trial, pk, *alignment in streams.values_list("trial", "pk", "offset_us", "drift_ppm"):
        alignments[trial][pk] = alignment
    rows = Trial.with_binned.filter(project=project_id).order_by()
    return {
        pk: _TrialToday(
            ScoredTrial(pk, subject, name), bool(binned_at), duration_us, alignments[pk]
        )
        for pk, subject, name, binned_at, duration_us in rows.values_list(
            "pk", "subject__name", "name", "deleted_at", "duration_us"
        )
    }


def _rows(
    results: Sequence[Result],
) -> tuple[dict[int, list[_ScoredRow]], dict[tuple[int, str], set[int]]]:
    """Return each result's rows, and the trials of each variant before it was re-scored."""
    rescored = {result.experiment_id for result in results if result.rescored_from_id}
    wanted = Q(result__in=results) | Q(result__experiment__in=rescored, result__rescored_from=None)
    rows, first_scored = defaultdict(list), defaultdict(set)
    for result, experiment, variant, earlier, *row in (
        ResultTrial.objects.filter(wanted)
        .exclude(position=None)
        .values_list(
            *("result", "result__experiment", "result__variant", "result__rescored_from"),
            *_ScoredRow._fields,
        )
    ):
        rows[result].append(_ScoredRow(*row))
        if earlier is None:
            first_scored[experiment, variant].add(row[0])
    return rows, first_scored


def _is_realigned(row: _ScoredRow, today: _TrialToday) -> bool:
    return any(today.alignments.get(int(pk), then) != then for pk, then in row.alignments.items())


def _resampled(
    result: Result, rows: Sequence[_ScoredRow], trials: Mapping[int, _TrialToday]
) -> list[int]:
    """Read scores and samples only for the trials whose streams are not as they were."""
    digests = {
        row.trial: streams_digest(today.duration_us, today.alignments, row.alignments)
        for row in rows
        for today in [trials[row.trial]]
    }
    changed = tuple(
        (r.trial, digests[r.trial]) for r in rows if r.streams_digest != digests[r.trial]
    )
    try:
        return _scoring_other_time(result.folder, result.pk, changed) if changed else []
    except DamageError:  # Its own page says so, and a list of results must still open.
        return []


@lru_cache(maxsize=1024)
def _scoring_other_time(
    folder: Path, result_id: int, digests: tuple[tuple[int, str], ...]
) -> list[int]:
    """A result's folder never changes, and the digests stand for all else that is read here."""
    score, trials = read_score(folder, trials=()), trials_with_streams(pk for pk, _ in digests)
    rows = ResultTrial.objects.filter(result=result_id).exclude(position=None)
    found = []
    for pk, position, alignments in rows.values_list("trial", "position", "alignments"):
        if pk in trials and position is not None:
            segments = score.segments.take(of_trial(score.segments, position))
            scored = unite(np.column_stack([segments.start_us, segments.end_us]))
            unsampled = subtract(scored, sampled_for(trials[pk], alignments))
            # Time that was left out may have samples by now.
            if len(unsampled) or score.unsampled_by_trial_us[position]:
                found.append(pk)
    return found
