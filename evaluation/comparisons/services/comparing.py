"""Choosing results to compare, and putting them side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from evaluation.comparisons.services.overview import Overview, OverviewRow
from evaluation.experiments.models import Experiment, Run
from evaluation.recognition.running.design import value_text
from evaluation.reports.comparison.compared import ComparedResult, ComparedResults
from evaluation.reports.comparison.findings import cautions
from evaluation.reports.comparison.sections import SECTIONS, comparison_file
from evaluation.reports.table_files import NO_NOTES, Notes
from evaluation.results.models import Result, ResultTrial
from evaluation.results.services.exploring import Explorer, Filters
from evaluation.results.services.staleness import Changes, changes_of
from harweb.errors import InputError

MOST_RESULTS = 200
_NEWEST_BY_DEFAULT = 4
_OWN_VERSIONS = ("method", "code")
"""These differ between any two methods, and so say nothing."""


@dataclass(frozen=True)
class Comparison:
    """Reads what one request needs of its results, each thing once."""

    results: Sequence[Result]
    """The reference first."""
    filters: Filters = field(default_factory=Filters)
    shared: bool = False
    """Whether to keep only the trials that every result scores."""

    @cached_property
    def explorers(self) -> list[Explorer]:
        return [Explorer(result) for result in self.results]

    @cached_property
    def changes(self) -> dict[int, Changes]:
        return changes_of(self.results)

    @cached_property
    def compared(self) -> ComparedResults:
        revisions: dict[int, dict[str, int | None]] = {each.pk: {} for each in self.results}
        scored = ResultTrial.objects.filter(result__in=self.results).order_by()
        for result_id, trial_id, revision_id in scored.values_list("result", "trial", "revision"):
            revisions[result_id][str(trial_id)] = revision_id
        runs = Run.objects.filter(experiment__in={each.experiment_id for each in self.results})
        swept = {
            (run.experiment_id, variant): run.swept
            for run in runs.only("experiment", "name", "swept", "variants")
            for variant in (run.name, *(each["result"] for each in run.variants))
        }
        compared = []
        for position, explorer in enumerate(self.explorers):
            result, study = explorer.result, explorer.study(self.filters_of(explorer))
            settings = result.experiment.parameters
            settings = settings | swept.get((result.experiment_id, result.variant), {})
            parameters = {name: value_text(settings[name]) for name in sorted(settings)}
            labels = {trial.key: revisions[result.pk].get(trial.key) for trial in study.trials}
            about = _setup(result.experiment), parameters, labels, self.changes[result.pk].reasons
            compared.append(ComparedResult(result.pk, position, str(result), study, *about))
        return ComparedResults(compared)

    def filters_of(self, explorer: Explorer) -> Filters:
        """Return the filters under which the result's own page shows the same numbers."""
        filters = replace(self._filters_today, todays_names=bool(explorer.new_names))
        if not self.shared or len(self._shared_trials) == len(explorer.trials):
            return filters
        kept = self._shared_trials & set(filters.trial or self._shared_trials)
        # An empty list would let every trial through, so name one that is not there.
        return replace(filters, trial=sorted(kept) or [_absent_trial(explorer)])

    @cached_property
    def _filters_today(self) -> Filters:
        """A link from a result's own page names activities as that result does."""
        in_use = {each.name for e in self.explorers for each in e.activities.values()}
        names = {old: new for e in self.explorers for old, new in e.new_names.items()}
        chosen = [
            name if name in in_use else names.get(name, name) for name in self.filters.activity
        ]
        return replace(self.filters, activity=chosen)

    @property
    def notes(self) -> Notes:
        """What an exported file must say itself."""
        trials = [trial for explorer in self.explorers for trial in explorer.trials]
        shared = "Only the trials that all results share." * self.shared
        stale = (f"{r.letter} is stale: {why}" for r in self.compared.results for why in r.stale)
        return Notes(
            f"{self._filters_today.in_words(trials)} {shared}".strip(),
            [*(caution.text for caution in cautions(self.compared)), *stale],
        )

    @cached_property
    def _shared_trials(self) -> set[int]:
        return set.intersection(*({trial.id for trial in each.trials} for each in self.explorers))


def _absent_trial(explorer: Explorer) -> int:
    return max((trial.id for trial in explorer.trials), default=0) + 1


def export_comparison(
    compared: ComparedResults, name: str, view: Mapping[str, str], notes: Notes = NO_NOTES
) -> bytes:
    """Return one of the comparison's FILE_NAMES, or say why it would be empty."""
    section = SECTIONS.get(name.partition(".")[0])
    if section and section.needs_two and not compared.pairs:
        raise InputError(f"{name} needs two results or more. Add another result.")
    if not compared.has_time:
        raise InputError("No time is scored here, so there is nothing to export.")
    return comparison_file(compared, name, view, notes)


def newest_to_compare(overview: Overview) -> tuple[list[Result], list[Experiment]]:
    """Return the baseline and the newest results of its tier, and the experiments still to come."""
    usable = [entry for entry in overview.entries if _is_scored(entry) or entry.is_running]
    if not usable:
        return [], []
    baseline = overview.baseline
    tier_id = (baseline or usable[0]).experiment.tier_id
    newest = [entry for entry in usable if entry.experiment.tier_id == tier_id]
    results, coming = leads_of(newest[:_NEWEST_BY_DEFAULT][::-1])
    return list(dict.fromkeys([baseline, *results] if baseline else results)), coming


def _is_scored(entry: OverviewRow) -> bool:
    return entry.lead is not None and entry.lead.duration_us > 0


def leads_of(entries: Sequence[OverviewRow]) -> tuple[list[Result], list[Experiment]]:
    """Return the results that stand for these experiments, and those of them that still run."""
    results = [entry.lead for entry in entries if entry.lead and not entry.is_running]
    return results, [entry.experiment for entry in entries if entry.is_running]


def _setup(experiment: Experiment) -> dict[str, str]:
    setup = {"method": experiment.method, "tier": experiment.tier.name}
    if not experiment.protocol:
        return setup
    return setup | {
        "protocol": experiment.protocol + ", isolated" * experiment.isolated,
        "seed": str(experiment.seed),
        **{
            name: _in_words(choice)
            for name, choice in sorted(experiment.choices.items())
            if name != "scoring"
        },
        **{
            f"{name} version": version
            for name, version in sorted(experiment.versions.items())
            if name not in _OWN_VERSIONS
        },
    }


def _in_words(choice: Any) -> str:
    if isinstance(choice, Mapping):
        return "; ".join(f"{key}: {_in_words(choice[key])}" for key in sorted(choice))
    if isinstance(choice, list):
        return ", ".join(map(_in_words, choice))
    return "" if choice is None else str(choice)
