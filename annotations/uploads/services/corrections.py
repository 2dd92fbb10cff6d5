"""Remember how files of one shape are read, and where a file went the last time."""

import hashlib
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from annotations.layouts.entry import Entry
from annotations.recipes.checks import CAME_BEFORE
from annotations.recipes.corrections import corrected, shape_of
from annotations.recipes.recipe import ShapeRule
from annotations.uploads.models import Correction, Original, Upload
from harweb.accounts.models import User
from harweb.projects.access import require
from harweb.projects.models import Project
from harweb.roles import Role

__all__ = [
    "delete_correction",
    "forget_unused",
    "remember",
    "remember_from",
    "rule_of",
    "shape_of",
    "with_corrections",
    "with_earlier_places",
]


def remember(
    project: Project,
    shape: str,
    stream_name: str,
    options: Mapping[str, Any],
    stated: Mapping[str, Any] | None = None,
) -> None:
    general = {key: value for key, value in options.items() if key != "placement"}
    placement = {key: value for key, value in options.items() if key == "placement"}
    for name, part in ((stream_name[:200], placement), ("", general)):
        _put(project, shape, name, part, dict(stated or {}), stream_name[:200])


def _put(
    project: Project,
    shape: str,
    stream_name: str,
    options: dict[str, Any],
    stated: dict[str, Any],
    example: str,
) -> None:
    found = project.corrections.filter(shape=shape, stream_name=stream_name)
    if options:
        defaults = {"options": options, "stated": stated, "example": example}
        found.update_or_create(defaults, project=project, shape=shape, stream_name=stream_name)
    else:
        found.delete()


def remember_from(
    upload: Upload, shape: str, entry: Entry, keys: Collection[str], stated: Mapping[str, Any]
) -> None:
    """Remember some of an entry's options, and let the upload keep what they replace."""
    options, earlier_stated = dict[str, Any](), dict[str, Any]()
    noted = {(each["shape"], each["stream_name"]) for each in upload.earlier_corrections}
    for name in ("", entry.name[:200]):
        row = (
            upload.project.corrections.filter(shape=shape, stream_name=name).first() or Correction()
        )
        options |= row.options
        earlier_stated |= row.stated
        if (shape, name) not in noted:
            upload.earlier_corrections.append(
                {
                    "shape": shape,
                    "stream_name": name,
                    "options": row.options,
                    "stated": row.stated,
                    "example": row.example,
                }
            )
    upload.save(update_fields=["earlier_corrections"])
    options = {key: value for key, value in options.items() if key not in keys}
    options |= {key: value for key, value in entry.options.items() if key in keys}
    kept = {key: value for key, value in earlier_stated.items() if key not in keys}
    remember(upload.project, shape, entry.name, options, kept | dict(stated))


def forget_unused(upload: Upload) -> None:
    """Take back the corrections of an upload, but for shapes of which it has stored a file."""
    used = {item.shape for item in upload.items.all() if item.trial_ids}
    for earlier in upload.earlier_corrections:
        if earlier["shape"] not in used:
            _put(upload.project, **earlier)


def delete_correction(correction: Correction, user: User) -> None:
    require(user, correction.project_id, Role.REVIEWER)
    correction.delete()


def rule_of(row: Correction) -> ShapeRule:
    return ShapeRule(row.shape, row.options, row.stream_name, row.example, row.stated)


def with_corrections(
    entry: Entry, shape: str, corrections: Iterable[Correction], location: Path | None = None
) -> Entry:
    """What the entry says comes first, and then what the file at `location` states."""
    return corrected(entry, location, list(map(rule_of, corrections)), shape)


def with_earlier_places(
    project: Project, entries: Iterable[Entry], locations: Mapping[str, Path]
) -> list[Entry]:
    """Send a file that came before to the same trial, even if that was renamed since."""
    originals = Original.objects.filter(trial__in=project.trials.all(), is_shared=False)
    fields = ("path", "size", "sha256", "trial__subject__name", "trial__name", "read_as")
    earlier = {row[:2]: row[2:] for row in originals.values_list(*fields)}
    placed = []
    for entry in entries:
        location = locations[entry.path]
        found = earlier.get((entry.path, location.stat().st_size))
        if found and found[1:] != (entry.subject, entry.trial, entry.name):
            with location.open("rb") as file:
                if hashlib.file_digest(file, "sha256").hexdigest() == found[0]:
                    entry = replace(entry, subject=found[1], trial=found[2], name=found[3])
        placed.append(replace(entry, facts=entry.facts | {CAME_BEFORE: True}) if found else entry)
    return placed
