"""Ingest a file, a folder or an archive from the server's own disk."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import cast

from django.db import transaction

from annotations.activities.models import TierFields
from annotations.activities.services import add_tiers
from annotations.core.options import ReadOptions
from annotations.layouts.archives import FoundFile, Unpacker, clean_path, files_under
from annotations.layouts.entry import Entry, Use
from annotations.layouts.paths import names_subject
from annotations.layouts.planning import plan_files
from annotations.trials.services.building import scratch_folder
from annotations.uploads.services.corrections import shape_of, with_corrections, with_earlier_places
from annotations.uploads.services.ingest import Ingest, no_progress
from annotations.uploads.services.storing import FileOutcome
from harweb.errors import InputError
from harweb.projects.models import Project

_FOR_LABELS_TOO = ("rate_hz", "date_order", "zone", "encoding", "decimal")
"""Beside sensor files, a unit, a separator or a sheet is meant for them alone."""


@dataclass(frozen=True)
class IngestOptions:
    """What a user says about all files at once."""

    options: ReadOptions = field(default_factory=ReadOptions)
    subject: str = ""
    trial: str = ""
    tier: str = ""
    overlap: str = ""
    replace_labels: bool = False

    def applied_to(self, entry: Entry, has_sensors: bool) -> Entry:
        given = self.options.to_json()
        if entry.use == Use.LABELS and has_sensors:
            given = {key: value for key, value in given.items() if key in _FOR_LABELS_TOO}
        return replace(
            entry,
            subject=self.subject or entry.subject,
            trial=self.trial or entry.trial,
            options=ReadOptions.from_json(given)
            .over(ReadOptions.from_json(entry.options))
            .to_json(),
            tier=entry.tier or self.tier,
            overlap=self.overlap,
            replaces_truth=self.replace_labels,
        )


@dataclass(frozen=True)
class Report:
    layout: str
    outcomes: list[FileOutcome]
    problems: list[str]
    """Of files and of archives alike."""


def ingest_path(
    project: Project,
    path: Path,
    choices: IngestOptions | None = None,
    report: Callable[[float, str], None] = no_progress,
) -> Report:
    with scratch_folder() as scratch:
        unpacker = Unpacker(scratch)
        files = unpacker.expand(_files_at(path))
        locations = dict(files)
        plan = plan_files(files)
        corrections = list(project.corrections.all())
        has_sensors = any(entry.use == Use.SENSOR for entry in plan.entries)
        entries = []
        for entry in with_earlier_places(project, plan.entries, locations):
            entry = (choices or IngestOptions()).applied_to(entry, has_sensors)
            if corrections:
                entry = with_corrections(entry, shape_of(locations[entry.path], entry), corrections)
            entries.append(entry)
        with transaction.atomic():
            add_tiers(project, cast(list[TierFields], plan.tiers), None)
        outcomes = Ingest(project, report=report).run(entries, locations)
    errors = [*unpacker.problems, *plan.problems, *(outcome.error for outcome in outcomes)]
    return Report(plan.layout, outcomes, [str(error) for error in errors if error])


def _files_at(path: Path) -> list[FoundFile]:
    """Paths begin with the given name, or higher up if a subject's folder lies just above."""
    if not path.exists():
        raise InputError("There is no such file or folder.", file=str(path))
    parts = (path.resolve() if path.is_dir() else path.absolute()).parts[-3 + path.is_dir() :]
    first = next((place for place, part in enumerate(parts) if names_subject(part)), len(parts) - 1)
    top = clean_path("/".join(part.lstrip("./") for part in parts[first:]) or "root")
    if not path.is_dir():
        return [FoundFile(top, path)]
    return [FoundFile(f"{top}/{file.path}", file.location) for file in files_under(path)]
