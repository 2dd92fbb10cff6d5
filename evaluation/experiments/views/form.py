"""The form that starts an experiment, made from the methods' own declarations."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from annotations.activities.models import Tier
from annotations.activities.services import groups_of, tier_asked_for
from annotations.trials.services.loading import truth_tracks
from evaluation.experiments.services.records import fetch_experiment_to_copy
from evaluation.experiments.services.snapshots import design_for_today, outline_of
from evaluation.recognition.method import Method
from evaluation.recognition.parameters import Parameter
from evaluation.recognition.registry import DEFAULT_METHOD, all_methods
from evaluation.recognition.running.design import NESTED_NAME, Design, Protocol, Split, value_text
from evaluation.recognition.running.options import ALL_SENSORS, OPTIONS, parameters_of
from evaluation.recognition.running.protocols import EXPLANATIONS
from evaluation.recognition.running.split_files import write_splits
from evaluation.recognition.sensors import find_sensors
from harweb.projects.access import fetch_among, fetch_project
from harweb.projects.models import Project
from harweb.roles import Role
from harweb.web.requests import id_parameter, user_of

_MOST_SUGGESTED = 1000
_TRIALS_SAMPLED = 50
_USUAL_BLOCKS = 5


@dataclass(frozen=True)
class Field:
    """A parameter, as the form shows it."""

    parameter: Parameter
    value: str
    sweep: str
    """The swept values, or those to start from."""
    is_swept: bool

    @property
    def choices(self) -> tuple[str, ...]:
        is_switch = isinstance(self.parameter.default, bool)
        return ("false", "true") if is_switch else self.parameter.choices

    @property
    def is_number(self) -> bool:
        return type(self.parameter.default) in (int, float)


@require_GET
def experiment_form(request: HttpRequest, pk: int) -> HttpResponse:
    """`?from=` fills it in as an earlier experiment was, and `&run=` as one point of its sweep."""
    user = user_of(request)
    project = fetch_project(user, pk, Role.REVIEWER)
    earlier_id = id_parameter(request, "from")
    earlier = None if earlier_id is None else fetch_experiment_to_copy(user, project, earlier_id)
    tier = earlier.tier if earlier else tier_asked_for(project, id_parameter(request, "tier"))
    if earlier is None:
        design = _likely_design(request.GET.get("method", ""), tier)
    else:
        design = design_for_today(earlier)
        if run_id := id_parameter(request, "run"):
            [run] = fetch_among(earlier.runs.exclude(name=NESTED_NAME), [run_id])
            design = replace(design, parameters=run.settings, sweep={}, nested=False)
    methods = all_methods()
    known = design.method in [method.name for method in methods]
    split = design.splits[0] if len(design.splits) == 1 else Split()
    context = {
        "project": project,
        "tab": "experiments",
        "tier": tier,
        "tiers": project.tiers.all(),
        "earlier": earlier,
        "design": design,
        "chosen_method": design.method if known else DEFAULT_METHOD,
        "methods": [(method, _own_fields(method, design)) for method in methods],
        "options": [_field(option, design) for option in _options_for(tier)],
        "protocols": [(protocol.value, text) for protocol, text in EXPLANATIONS.items()],
        "split": split,
        "splits_csv": write_splits(design.splits) if len(design.splits) > 1 else "",
        "classes": _classes(tier, design),
        "selections": _selections(project),
    }
    return render(request, "experiments/form.html", context)


def _likely_design(method: str, tier: Tier) -> Design:
    """Start from the strictest protocol that the labels allow."""
    subjects = list(truth_tracks(tier).filter(head__gt=0).values_list("trial__subject", flat=True))
    if not subjects or len(set(subjects)) > 1:
        return Design(method)
    if len(subjects) > 1:
        return Design(method, protocol=Protocol.USER_DEPENDENT)
    if tier.project.trials.count() > 1:
        return Design(method, protocol=Protocol.FIXED)
    return Design(method, protocol=Protocol.USER_DEPENDENT, blocks=_USUAL_BLOCKS)


def _own_fields(method: Method[Any], design: Design) -> list[Field]:
    start = design if design.method == method.name else Design(method.name)
    return [_field(each, start) for each in parameters_of(method) if each not in OPTIONS]


def _field(parameter: Parameter, design: Design) -> Field:
    value = value_text(design.parameters.get(parameter.name, parameter.default))
    swept = design.sweep.get(parameter.name, parameter.suggested_sweep)
    return Field(
        parameter, value, ", ".join(map(value_text, swept)), parameter.name in design.sweep
    )


def _options_for(tier: Tier) -> list[Parameter]:
    """Return the options of every method, with the values that make sense in this project."""
    trials = tier.project.trials.select_related("subject").prefetch_related("streams")
    sensors = [one for trial in trials[:_TRIALS_SAMPLED] for one in find_sensors(outline_of(trial))]
    placements = sorted({sensor.placement for sensor in sensors} - {""})
    alone = placements if len(placements) > 1 else sorted({sensor.key for sensor in sensors})
    suggested: Mapping[str, tuple[str, ...]] = {
        "sensors": (ALL_SENSORS, *alone),
        "target": tuple(groups_of(tier)),
    }
    return [replace(each, sweep=suggested.get(each.name, each.sweep)) for each in OPTIONS]


def _classes(tier: Tier, design: Design) -> list[dict[str, Any]]:
    merged = {name: into for into, names in design.merge.items() for name in names}
    return [
        {"activity": each, "is_kept": each.name not in design.drop, "into": merged.get(each.name)}
        for each in tier.activities.all()
    ]


def _selections(project: Project) -> list[str]:
    subjects = list(project.subjects.all()[:_MOST_SUGGESTED])
    attributes = {f"{key}={value}" for each in subjects for key, value in each.attributes.items()}
    trials = project.trials.values_list("subject__name", "name")[:_MOST_SUGGESTED]
    return [*(each.name for each in subjects), *sorted(attributes), *map("/".join, trials)]
