"""Files in, trials out. A bad file is named, and the good ones beside it still arrive.

All files are read first, outside the database. Each trial is then stored in one transaction.
Labels that are too many for that follow it, each file's whole or not at all.
"""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from pathlib import Path

from django.db import DatabaseError, InterfaceError, transaction

from annotations.core.names import name_key
from annotations.layouts.destinations import Destinations, TrialName
from annotations.layouts.drafts import ReadPart, TrialPart
from annotations.layouts.entry import Entry, Use
from annotations.layouts.joining import join_parts
from annotations.layouts.reading import read_label_entry, read_sensor_entry
from annotations.signals.readers import refuse_if_too_large
from annotations.trials.services.building import placing, remove_abandoned_files, scratch_folder
from annotations.trials.services.copies import fill_in_digests
from annotations.uploads.models import Original
from annotations.uploads.services.pending import FileOutcome, PendingPart
from annotations.uploads.services.storing import ONLY_PART, fill_trial
from harweb.accounts.models import User
from harweb.errors import InputError, failing_alone
from harweb.files import flush_to_disk, start_flushing
from harweb.jobs import broker
from harweb.jobs.turns import Turns
from harweb.projects.audit import record
from harweb.projects.models import Project
from harweb.storage import data_path

_READING_SHARE = 0.9
_BLANKS = b" \t\r\n\0\xef\xbb\xbf\xfe\xff"
"""With the bytes of byte order marks."""


def no_progress(share: float, message: str) -> None:
    pass


@dataclass
class Ingest:
    project: Project
    user: User | None = None
    report: Callable[[float, str], None] = no_progress
    committing: Callable[[], AbstractContextManager[object]] = transaction.atomic
    check: Callable[[list[ReadPart]], object] | None = None
    """Sees what was read of the sensor files before anything is stored, and may raise."""
    _pending: dict[TrialName, list[PendingPart]] = field(default_factory=lambda: defaultdict(list))

    def run(self, entries: Sequence[Entry], locations: Mapping[str, Path]) -> list[FileOutcome]:
        """Return what became of each entry, in their order."""
        remove_abandoned_files()
        fill_in_digests(self.project.pk)
        outcomes = [FileOutcome(entry) for entry in entries]
        sensors = [outcome for outcome in outcomes if outcome.entry.use == Use.SENSOR]
        labels = [outcome for outcome in outcomes if outcome.entry.use == Use.LABELS]
        with scratch_folder() as scratch:
            self._read_sensors(sensors, locations, scratch)
            read = [(i.outcome.entry, i.part) for items in self._pending.values() for i in items]
            if self.check:
                self.check(read)
            join_parts(read, scratch / "joined")
            self._read_labels(labels, locations, scratch, {o.entry.subject for o in sensors})
            self._store()
        if trials := {trial.pk for outcome in outcomes for trial in outcome.added_to}:
            record(self.project, self.user, f"added files to {len(trials)} trial(s)")
        return outcomes

    def _read_sensors(
        self, outcomes: list[FileOutcome], locations: Mapping[str, Path], scratch: Path
    ) -> None:
        sizes = [locations[outcome.entry.path].stat().st_size for outcome in outcomes]
        share_per_byte, before = _READING_SHARE / max(sum(sizes), 1), 0
        with ThreadPoolExecutor(1) as beside:
            for number, (outcome, size) in enumerate(zip(outcomes, sizes, strict=True)):
                location = locations[outcome.entry.path]

                def progress(
                    part: float, at: int = before, of: int = size, n: int = number
                ) -> None:
                    message = f"Reading file {n + 1} of {len(outcomes)}"
                    self.report((at + part * of) * share_per_byte, message)

                progress(0)
                before += size
                with _recording_error(outcome):
                    refuse_if_too_large(location, outcome.entry.path)
                    kept = beside.submit(_keep_original, location, scratch / f"original-{number}")
                    folder = scratch / f"stores-{number}"
                    parts = read_sensor_entry(location, outcome.entry, folder, progress=progress)
                    outcome.original, outcome.sha256 = kept.result()
                    self._queue(outcome, parts)

    def _read_labels(
        self,
        outcomes: list[FileOutcome],
        locations: Mapping[str, Path],
        scratch: Path,
        subjects: set[str],
    ) -> None:
        if not outcomes:
            return
        paths, zones = self._known_trials()
        common_zone = next(iter(zones.values())) if len(set(zones.values())) == 1 else ""
        destinations = Destinations(paths, subjects)
        # A file that is only called labels becomes the ground truth before any other.
        ordered = sorted(outcomes, key=lambda outcome: name_key(outcome.entry.name) != "labels")
        for number, outcome in enumerate(ordered):
            entry, location = outcome.entry, locations[outcome.entry.path]
            planned = (entry.subject, entry.trial)
            self.report(_READING_SHARE, "Reading labels")
            with _recording_error(outcome):
                _refuse_if_empty(location)
                file = read_label_entry(location, entry, zones.get(planned, common_zone))
                outcome.warnings += file.warnings
                parts = destinations.split(file, planned, outcome.warnings)
                outcome.original, outcome.sha256 = _keep_original(location, scratch / f"l-{number}")
                self._queue(
                    outcome, [TrialPart(*name, labels=part) for name, part in parts.items()]
                )
                outcome.is_shared |= len(file.trials) > 1

    def _known_trials(self) -> tuple[dict[TrialName, list[str]], dict[TrialName, str]]:
        """Return each trial's files and zone."""
        stored = self.project.trials.values_list("subject__name", "name", "zone")
        zones = {(subject, name): zone for subject, name, zone in stored}
        paths: dict[TrialName, list[str]] = {name: [] for name in zones}
        originals = Original.objects.filter(trial__in=self.project.trials.all())
        for subject, name, path in originals.values_list(
            "trial__subject__name", "trial__name", "path"
        ):
            paths[subject, name].append(path)
        for place, pending in self._pending.items():
            paths.setdefault(place, []).extend(item.outcome.entry.path for item in pending)
            named = (stream.zone for item in pending for stream in item.part.streams)
            zones[place] = zones.get(place) or next(filter(None, named), "")
        return paths, zones

    def _queue(self, outcome: FileOutcome, parts: list[TrialPart]) -> None:
        outcome.is_shared = len(parts) > 1
        if only := outcome.entry.facts.get(ONLY_PART):
            parts = [_only_part(parts, only, outcome.entry)]
        for part in parts:
            self._pending[part.subject, part.trial].append(PendingPart(outcome, part))

    def _store(self) -> None:
        # With no server running, nobody is waiting to save.
        turn = Turns().turn if len(self._pending) > 1 and broker.is_reachable() else nullcontext
        for number, (name, pending) in enumerate(self._pending.items()):
            share = _READING_SHARE + (1 - _READING_SHARE) * number / len(self._pending)
            self.report(share, f"Storing trial {number + 1} of {len(self._pending)}")
            try:
                with turn(), placing() as placed, self.committing():
                    waiting = fill_trial(self.project, name, pending, self.user, placed)
                waiting.store(self.committing)
            except InputError as error:
                for item in pending:
                    item.outcome.fail(error)


def _only_part(parts: list[TrialPart], name: list[str], entry: Entry) -> TrialPart:
    named = [part for part in parts if len(parts) == 1 or [part.subject, part.trial] == name]
    if not named:
        raise InputError(
            f"It holds {len(parts)} recordings, and none is {'/'.join(name)}. Upload it instead."
        )
    return replace(named[0], subject=entry.subject, trial=entry.trial)


def _refuse_if_empty(location: Path) -> None:
    """A failed export looks like this, and would make all of the trial NULL."""
    if location.stat().st_size < 64 and not location.read_bytes().strip(_BLANKS):
        raise InputError(
            "The file is empty. Export it again or, if nothing happened in this trial, give it "
            "the header start,end,label."
        )


@contextmanager
def _recording_error(outcome: FileOutcome) -> Iterator[None]:
    try:
        # Readers report their progress to the database, and a job waits out its failures.
        with failing_alone(outcome.entry.path, DatabaseError, InterfaceError):
            yield
    except InputError as error:
        outcome.fail(error)


def _keep_original(location: Path, copy: Path) -> tuple[Path, str]:
    """Return a file that is ours to link to, and its hash. A user's own file may yet change."""
    is_ours = any(location.is_relative_to(data_path(name)) for name in ("uploads", "cache"))
    digest = hashlib.sha256()
    with location.open("rb") as source, nullcontext() if is_ours else copy.open("wb") as target:
        while block := source.read(8 << 20):
            digest.update(block)
            if target:
                target.write(block)
                start_flushing(target)
    kept = location if is_ours else copy
    flush_to_disk(kept)
    return kept, digest.hexdigest()
