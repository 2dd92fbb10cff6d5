"""The general layout: SUBJECT/TRIAL/files, or whatever can be guessed from other paths."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from annotations.layouts import phone_apps
from annotations.layouts.archives import FoundFile
from annotations.layouts.copies import without_copies
from annotations.layouts.entry import Entry, Plan, Use
from annotations.layouts.file_kinds import use_of
from annotations.layouts.paths import guess_places, is_role, stem


def plan(files: Sequence[FoundFile]) -> Plan:
    files, copies = without_copies(files)
    recordings = phone_apps.find_recordings(files)
    in_recording = {entry.path: folder for folder, found in recordings.items() for entry in found}
    loose = [_sorted(file) for file in files if file.path not in in_recording]
    used = [entry.path for entry in loose if entry.use != Use.SKIP]
    stand_ins = {folder: _stand_in(folder, used) for folder in recordings}
    places = guess_places([*used, *stand_ins.values()])

    entries = [
        replace(entry, **places[entry.path]._asdict()) if entry.path in places else entry
        for entry in loose
    ]
    for folder, found in recordings.items():
        subject, trial, device = places[stand_ins[folder]]
        prefix = "" if device == "sensor" else f"{device}_"
        entries += [
            replace(
                entry,
                subject=subject,
                trial=trial,
                name=prefix + stem(entry.path),
                facts=entry.facts | {"from_app": True},
            )
            for entry in found
        ]
    return Plan("folder", _parted(sorted(entries + copies, key=lambda entry: entry.path)))


def _parted(entries: list[Entry]) -> list[Entry]:
    """wrist.csv and wrist.wav are two streams, which their suffixes tell apart."""
    names = Counter((e.subject, e.trial, e.name) for e in entries if e.use == Use.SENSOR)
    return [
        replace(entry, name=f"{entry.name}_{PurePosixPath(entry.path).suffix[1:].lower()}")
        if entry.use == Use.SENSOR and names[entry.subject, entry.trial, entry.name] > 1
        else entry
        for entry in entries
    ]


def _sorted(file: FoundFile) -> Entry:
    use, reason = use_of(file)
    return Entry(file.path, use, reason=reason)


def _stand_in(folder: str, loose_paths: list[str]) -> str:
    """Return one file's path that stands for a phone's recording when its trial is guessed.

    The recording is a trial of its own, unless it lies beside other files or names a device.
    """
    path = PurePosixPath(folder or "recording")
    has_neighbours = any(PurePosixPath(other).parent == path.parent for other in loose_paths)
    if has_neighbours or is_role(path.name) or len(path.parts) < 2:
        return f"{path}.recording"
    return f"{path}/sensor.recording"
