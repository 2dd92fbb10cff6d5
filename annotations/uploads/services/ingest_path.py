"""Ingest a file, a folder or an archive from the server's own disk, or only show what it holds."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import cast

from django.db import transaction

from annotations.activities.models import TierFields
from annotations.activities.services import add_tiers
from annotations.core.options import ReadOptions
from annotations.layouts.archives import Unpacker
from annotations.layouts.drafts import ReadPart
from annotations.layouts.entry import Entry, Plan, Use
from annotations.layouts.joining import join_parts
from annotations.recipes.checks import PLACED_BY_USER
from annotations.recipes.corrections import corrected
from annotations.recipes.doubt import Doubt
from annotations.recipes.outline import TrialOutline, outline
from annotations.recipes.planning import BY_RECIPE, FOR_LABELS_TOO, plan_study
from annotations.recipes.proposing import propose
from annotations.recipes.recipe import Recipe
from annotations.recipes.study import Study, files_at
from annotations.trials.services.building import scratch_folder
from annotations.uploads.services.corrections import with_earlier_places
from annotations.uploads.services.ingest import Ingest, no_progress
from annotations.uploads.services.kept_recipe import keep_recipe, recipe_of
from annotations.uploads.services.pending import FileOutcome
from annotations.uploads.services.replacing import REPLACES_STREAMS
from harweb.projects.models import Project


@dataclass(frozen=True)
class IngestOptions:
    """What a user says about all files at once."""

    options: ReadOptions = field(default_factory=ReadOptions)
    subject: str = ""
    trial: str = ""
    tier: str = ""
    overlap: str = ""
    replace_labels: bool = False
    replace_streams: bool = False
    accept_guess: bool = False
    recipe: Recipe | None = None

    def applied_to(self, entry: Entry, has_sensors: bool) -> Entry:
        given = self.options.to_json()
        if entry.use == Use.LABELS and has_sensors:
            given = {key: value for key, value in given.items() if key in FOR_LABELS_TOO}
        said = {PLACED_BY_USER: self.subject or self.trial, REPLACES_STREAMS: self.replace_streams}
        return replace(
            entry,
            subject=self.subject or entry.subject,
            trial=self.trial or entry.trial,
            options=ReadOptions.from_json(given)
            .over(ReadOptions.from_json(entry.options))
            .to_json(),
            tier=entry.tier or self.tier,
            overlap=self.overlap or entry.overlap,
            replaces_truth=self.replace_labels,
            facts=entry.facts | {fact: True for fact, is_said in said.items() if is_said},
        )


@dataclass(frozen=True)
class Report:
    layout: str
    outcomes: list[FileOutcome]
    problems: list[str]
    """Of files and of archives alike."""
    doubts: list[Doubt] = field(default_factory=list)
    """Those that did not stop it."""


@dataclass(frozen=True)
class DryRun(Report):
    """Its outcomes hold only errors and warnings."""

    trials: list[TrialOutline] = field(default_factory=list)
    proposal: str = ""
    """A recipe to start from, if the guess is in doubt."""


def ingest_path(
    project: Project,
    path: Path,
    choices: IngestOptions | None = None,
    report: Callable[[float, str], None] = no_progress,
) -> Report:
    """Raises `DoubtError`, with nothing stored, if the layout is only guessed and in doubt."""
    choices, doubts = choices or IngestOptions(), list[Doubt]()
    with scratch_folder() as scratch:
        study, plan = _plan(project, path, choices, scratch)

        def check(read: list[ReadPart]) -> None:
            doubts.extend(study.doubts(read) if choices.accept_guess else study.check(read))
            with transaction.atomic():
                add_tiers(project, cast(list[TierFields], plan.tiers), None)

        outcomes = Ingest(project, report=report, check=check).run(study.entries, study.locations)
    if choices.recipe and any(outcome.added_to or outcome.found_in for outcome in outcomes):
        keep_recipe(project, choices.recipe)
    errors = (str(outcome.error) for outcome in outcomes if outcome.error)
    return Report(plan.layout, outcomes, [*plan.problems, *errors], doubts)


def dry_run(project: Project | None, path: Path, choices: IngestOptions) -> DryRun:
    """Read all that `ingest_path` would, and store nothing. The project need not be there yet."""
    with scratch_folder() as scratch:
        study, plan = _plan(project, path, choices, scratch)
        read = study.read_sensors(scratch / "stores")
        doubts = study.doubts(read)
        join_parts(read, scratch / "joined")
        stored = project.trials.values_list("subject__name", "name") if project else ()
        read += study.read_labels(read, stored)
        is_asked = doubts and plan.layout != BY_RECIPE and not choices.accept_guess
        proposal = propose(study.entries, study.locations, doubts).text if is_asked else ""
    outcomes = {e.path: FileOutcome(e, error=study.errors.get(e.path)) for e in study.entries}
    for entry, part in read:
        outcomes[entry.path].warnings += part.warnings
    problems = [*plan.problems, *map(str, study.errors.values())]
    return DryRun(plan.layout, list(outcomes.values()), problems, doubts, outline(read), proposal)


def _plan(
    project: Project | None, path: Path, choices: IngestOptions, scratch: Path
) -> tuple[Study, Plan]:
    unpacker = Unpacker(scratch / "unpacked")
    files = unpacker.expand(files_at(path))
    locations, kept = dict(files), recipe_of(project) if project else Recipe()
    plan = plan_study(files, choices.recipe, kept)
    entries = plan.entries
    if project and not choices.recipe:
        entries = with_earlier_places(project, entries, locations)
    has_sensors = any(entry.use == Use.SENSOR for entry in entries)
    rules = (choices.recipe or Recipe()).over(kept).corrections
    entries = [
        corrected(choices.applied_to(entry, has_sensors), locations[entry.path], rules)
        for entry in entries
    ]
    problems = [*map(str, unpacker.problems), *plan.problems]
    return Study(plan.layout, entries, locations), replace(plan, problems=problems)
