"""Remember how files of one shape are read, and where a file went the last time."""

import hashlib
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from annotations.core.options import ReadOptions
from annotations.layouts.entry import Entry, Use
from annotations.signals.readers import shape_key
from annotations.uploads.models import Correction, Original
from harweb.accounts.models import User
from harweb.errors import InputError, failing_alone
from harweb.projects.access import require
from harweb.projects.models import Project
from harweb.roles import Role


def shape_of(location: Path, entry: Entry) -> str:
    """Return what files of one logger have in common. A layout's own files need none."""
    if entry.reader or entry.use == Use.SKIP:
        return ""
    try:
        with failing_alone(entry.path):
            if entry.use == Use.SENSOR:
                return shape_key(location, name=entry.path)
            return f"labels:{_label_shape(location)}"
    except (InputError, OSError):
        return ""


def _label_shape(location: Path) -> str:
    with location.open("rb") as file:
        first_line = file.readline(200)
    return hashlib.sha256(re.sub(rb"\d", b"", first_line)).hexdigest()[:16]


def remember(project: Project, shape: str, stream_name: str, options: Mapping[str, Any]) -> None:
    general = {key: value for key, value in options.items() if key != "placement"}
    placement = {key: value for key, value in options.items() if key == "placement"}
    for name, part in ((stream_name[:200], placement), ("", general)):
        found = project.corrections.filter(shape=shape, stream_name=name)
        if part:
            defaults = {"options": part, "example": stream_name[:200]}
            found.update_or_create(defaults, project=project, shape=shape, stream_name=name)
        else:
            found.delete()


def delete_correction(correction: Correction, user: User) -> None:
    require(user, correction.project_id, Role.REVIEWER)
    correction.delete()


def with_corrections(entry: Entry, shape: str, corrections: Iterable[Correction]) -> Entry:
    """What the entry already says comes first."""
    options = ReadOptions.from_json(entry.options)
    for correction in corrections:
        if correction.shape == shape and correction.stream_name in ("", entry.name):
            options = options.over(ReadOptions.from_json(correction.options))
    return replace(entry, options=options.to_json())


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
        placed.append(entry)
    return placed
