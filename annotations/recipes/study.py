"""From a path and an optional recipe to recordings, with no database."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from annotations.labels.label import LabelFile
from annotations.layouts import manifest
from annotations.layouts.archives import FoundFile, Unpacker, clean_path, files_under
from annotations.layouts.destinations import Destinations, TrialName
from annotations.layouts.drafts import ReadPart, StreamDraft, TrialPart
from annotations.layouts.entry import Entry, Use
from annotations.layouts.joining import join_parts
from annotations.layouts.paths import names_subject
from annotations.layouts.reading import read_label_entry, read_sensor_entry
from annotations.layouts.synchronisation import TrialClock
from annotations.recipes.checks import find_doubts
from annotations.recipes.corrections import corrected
from annotations.recipes.doubt import Doubt, DoubtError
from annotations.recipes.planning import BY_GUESS, BY_RECIPE, plan_study
from annotations.recipes.proposing import propose
from annotations.recipes.recipe import Recipe
from annotations.signals.recording import Recording, Stream
from annotations.signals.store import open_store
from harweb.errors import InputError, failing_alone


def files_at(path: Path) -> list[FoundFile]:
    """Paths begin with the given name, or higher up if a subject's folder lies just above."""
    if not path.exists():
        raise InputError("There is no such file or folder.", file=str(path))
    parts = (path.resolve() if path.is_dir() else path.absolute()).parts[-3 + path.is_dir() :]
    first = next((place for place, part in enumerate(parts) if names_subject(part)), len(parts) - 1)
    top = clean_path("/".join(part.lstrip("./") for part in parts[first:]) or "root")
    if not path.is_dir():
        return [FoundFile(top, path)]
    return [FoundFile(f"{top}/{file.path}", file.location) for file in files_under(path)]


@dataclass
class Study:
    """Planned files, with where each lies."""

    layout: str
    entries: list[Entry]
    locations: Mapping[str, Path]
    errors: dict[str, InputError] = field(default_factory=dict)
    """By path, of the files that `read` could not."""

    def doubts(self, read: Sequence[ReadPart]) -> list[Doubt]:
        if self.layout not in (BY_GUESS, BY_RECIPE, manifest.NAME):
            return []
        sizes = {entry.path: self.locations[entry.path].stat().st_size for entry in self.entries}
        return find_doubts(read, self.entries, sizes)

    def check(self, read: Sequence[ReadPart]) -> list[Doubt]:
        """Stop at a doubtful guess. A recipe is an answer, so doubts about it are only returned."""
        doubts = self.doubts(read)
        if doubts and self.layout != BY_RECIPE:
            raise DoubtError(doubts, propose(self.entries, self.locations, doubts).text)
        return doubts

    def read_sensors(self, folder: Path) -> list[ReadPart]:
        """Write their sample stores under `folder`."""
        read: list[ReadPart] = []
        for number, entry in enumerate(e for e in self.entries if e.use == Use.SENSOR):
            try:
                with failing_alone(entry.path):
                    parts = read_sensor_entry(
                        self.locations[entry.path], entry, folder / str(number)
                    )
                read += [(entry, part) for part in parts]
            except InputError as error:
                self._note(entry, error)
        return read

    def read_labels(self, read: Sequence[ReadPart], stored: Iterable[TrialName]) -> list[ReadPart]:
        destinations, parts = destinations_among(read, stored), list[ReadPart]()
        for entry in (entry for entry in self.entries if entry.use == Use.LABELS):
            try:
                with failing_alone(entry.path):
                    file = read_label_entry(self.locations[entry.path], entry)
                    parts += label_parts(file, entry, destinations)
            except InputError as error:
                self._note(entry, error)
        return parts

    def _note(self, entry: Entry, error: InputError) -> None:
        error.file = entry.path
        self.errors[entry.path] = error


def destinations_among(read: Sequence[ReadPart], stored: Iterable[TrialName]) -> Destinations:
    paths: dict[TrialName, list[str]] = {name: [] for name in stored}
    for entry, part in read:
        paths.setdefault((part.subject, part.trial), []).append(entry.path)
    return Destinations(paths, ())


def label_parts(file: LabelFile, entry: Entry, destinations: Destinations) -> list[ReadPart]:
    warnings = list(file.warnings)
    found = destinations.split(file, (entry.subject, entry.trial), warnings)
    return [(entry, TrialPart(*name, labels=own, warnings=warnings)) for name, own in found.items()]


def read_recordings(path: Path, folder: Path, recipe: Recipe | None = None) -> list[Recording]:
    """Read all that `harweb ingest` takes. The samples lie in `folder` while they are in use.

    Raises `InputError` for a file that cannot be read, and for a layout that is in doubt.
    """
    unpacker = Unpacker(folder / "unpacked")
    files = unpacker.expand(files_at(path))
    plan, locations = plan_study(files, recipe), dict(files)
    rules = recipe.corrections if recipe else ()
    entries = [corrected(entry, locations[entry.path], rules) for entry in plan.entries]
    study = Study(plan.layout, entries, locations)
    read = study.read_sensors(folder / "stores")
    study.check(read)
    for error in (*unpacker.problems, *study.errors.values()):
        raise error
    if not read:
        raise InputError("No recordings were found, or no rule matches them.", file=str(path))
    join_parts(read, folder / "joined")
    drafts: dict[TrialName, list[StreamDraft]] = defaultdict(list)
    for _, part in read:
        drafts[part.subject, part.trial] += part.streams
    return [_recording(name, own) for name, own in drafts.items()]


def _recording(name: TrialName, drafts: list[StreamDraft]) -> Recording:
    clock = TrialClock()
    streams = tuple(
        Stream(d.name, d.kind, d.placement, d.channels, open_store(d.folder).samples, alignment)
        for d, (alignment, _) in zip(drafts, clock.place(drafts), strict=True)
        if d.folder
    )
    return Recording("/".join(name), name[0], clock.duration_us, streams)
