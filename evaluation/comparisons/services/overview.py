"""A project's experiments at a glance, in a number of queries that does not grow with them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from evaluation.experiments.models import Experiment
from evaluation.recognition.running.design import value_text
from evaluation.results.models import Result
from evaluation.results.services.access import hidden_experiment_ids
from evaluation.results.services.storage import newest_results
from evaluation.reviews.models import SignOff
from evaluation.reviews.services import baseline_of, standing_sign_offs
from evaluation.scoring.groups import HEADLINES
from harweb.accounts.models import User
from harweb.jobs.models import UNFINISHED, State
from harweb.projects.access import require
from harweb.projects.models import Project
from harweb.roles import Role


@dataclass(frozen=True)
class OverviewRow:
    experiment: Experiment
    results: list[Result]
    """The newest of each variant, the one that stands for the experiment first."""
    sign_off: SignOff | None
    telling: list[str]
    """The parameters that differ between the project's experiments with this method."""
    is_hidden: bool
    """Whether its results are withheld, since the reader labels one of its trials blind."""

    @property
    def lead(self) -> Result | None:
        return self.results[0] if self.results else None

    @property
    def state(self) -> str:
        return self.experiment.job.state if self.experiment.job else State.DONE

    @property
    def is_running(self) -> bool:
        return self.state in UNFINISHED

    @property
    def parameters(self) -> dict[str, str]:
        return _parameter_texts(self.experiment)

    @property
    def classes(self) -> list[str]:
        return class_choices(self.experiment)

    def mentions(self, word: str) -> bool:
        experiment = self.experiment
        texts = (
            *(experiment.name, experiment.notes, experiment.method, experiment.protocol),
            *(str(experiment.created_by or ""), self.state),
            self.sign_off.get_decision_display() if self.sign_off else "",
            *(f"{name}={text}" for name, text in self.parameters.items()),
            *self.classes,
            *(result.variant for result in self.results),
        )
        return any(word.casefold() in text.casefold() for text in texts)


@dataclass(frozen=True)
class Overview:
    entries: list[OverviewRow]
    baseline: Result | None


def _headline(name: str) -> Callable[[OverviewRow], float | None]:
    return lambda entry: getattr(entry.lead, name, None)


SORT_KEYS: Mapping[str, Callable[[OverviewRow], Any]] = {
    "name": lambda entry: entry.experiment.name.casefold(),
    "method": lambda entry: (entry.experiment.method, entry.experiment.protocol),
    "state": lambda entry: (entry.state, entry.sign_off.decision if entry.sign_off else ""),
    **{name: _headline(name) for name in HEADLINES},
    "started": lambda entry: entry.experiment.pk,
}
NEWEST_FIRST = "-started"


def overview(project: Project, user: User, search: str = "", sort: str = NEWEST_FIRST) -> Overview:
    """`sort` is one of SORT_KEYS, after a minus sign for descending. Gaps come last either way."""
    require(user, project, Role.VIEWER)
    rows = project.experiments.select_related("job", "created_by")
    experiments = list(rows.defer("folds", "activities", "versions", "warnings"))
    hidden, baseline = hidden_experiment_ids(user, project), baseline_of(project)
    if baseline and baseline.experiment_id in hidden:
        baseline = None
    results = defaultdict(list)
    for result in newest_results(Result.objects.filter(experiment__project=project)):
        if result.experiment_id not in hidden:
            results[result.experiment_id].append(result)
    standing = standing_sign_offs(project)
    telling = _telling_parameters(experiments)
    entries = [
        OverviewRow(
            each,
            _lead_first(each, results[each.pk], baseline),
            standing.get(each.pk),
            [
                name
                for name in each.parameters
                if name in telling[each.method] or name in each.sweep
            ],
            each.pk in hidden,
        )
        for each in experiments
    ]
    found = [entry for entry in entries if all(map(entry.mentions, search.split()))]
    return Overview(_sorted(found, sort), baseline)


def _lead_first(
    experiment: Experiment, results: list[Result], baseline: Result | None
) -> list[Result]:
    """A sweep is led by its first point. Its best would be a choice made on the test trials."""
    for result in results:
        result.experiment = experiment
    return sorted(results, key=lambda r: (bool(r.variant), r != baseline, ": " in r.variant))


def class_choices(experiment: Experiment) -> list[str]:
    """Say which activities it drops or merges, for its scores then answer another question."""
    dropped, merged = experiment.choices.get("drop", []), experiment.choices.get("merge", {})
    return [f"drops {', '.join(sorted(dropped))}"] * bool(dropped) + [
        f"merges {', '.join(sorted(merged[into]))} into {into}" for into in sorted(merged)
    ]


def _parameter_texts(experiment: Experiment) -> dict[str, str]:
    fixed = {name: value_text(value) for name, value in sorted(experiment.parameters.items())}
    return fixed | {
        name: ", ".join(map(value_text, values)) for name, values in experiment.sweep.items()
    }


def _telling_parameters(experiments: Iterable[Experiment]) -> dict[str, set[str]]:
    values: dict[tuple[str, str], set[str]] = defaultdict(set)
    for experiment in experiments:
        for name, value in experiment.parameters.items():
            if name not in experiment.sweep:
                values[experiment.method, name].add(value_text(value))
    telling = defaultdict(set)
    for (method, name), seen in values.items():
        if len(seen) > 1:
            telling[method].add(name)
    return telling


def _sorted(entries: list[OverviewRow], sort: str) -> list[OverviewRow]:
    key = SORT_KEYS[sort.removeprefix("-")]
    known = [entry for entry in entries if key(entry) is not None]
    unknown = [entry for entry in entries if key(entry) is None]
    return sorted(known, key=key, reverse=sort.startswith("-")) + unknown
