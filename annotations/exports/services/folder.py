"""Write a project's recordings and ground truth in the folder layout that ingest reads."""

import json
import re
import shutil
import unicodedata
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

from annotations.core.names import name_key
from annotations.core.time import US_PER_S
from annotations.labels.files import write_labels
from annotations.layouts import manifest
from annotations.layouts.stream_files import suffix_for, write_stream
from annotations.signals.channels import Channel
from annotations.tracks.models import LabelKind, Origin, Track
from annotations.tracks.services.label_files import label_file_of
from annotations.tracks.services.revisions import labels_at
from annotations.trials.models import Stream, Trial
from annotations.trials.services.rebuilding import checked_store_of
from harweb.errors import InputError
from harweb.files import atomic_folder
from harweb.projects.models import Project

Json = dict[str, Any]

_ACTIVITY_FIELDS = ("name", "colour", "hotkey", "start_criterion", "stop_criterion", "groups")
_RESERVED = re.compile(r"con|prn|aux|nul|com\d|lpt\d|harweb|meta|_+macosx|_+pycache_+", re.I)


class _FileNames:
    """Gives names that every file system takes, and none twice. harweb.json has the true ones."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def free(self, folder: str, name: str) -> str:
        safe = re.sub(r"[^\w() -]", "_", unicodedata.normalize("NFC", name))[:50].strip() or "_"
        first = PurePosixPath(folder, f"{safe}_" if _RESERVED.fullmatch(safe) else safe).as_posix()
        path, number = first, 1
        while name_key(path) in self._taken:
            number += 1
            path = f"{first}_{number}"
        self._taken.add(name_key(path))
        return path


def export_project(
    project: Project, folder: Path, report: Callable[[float, str], None] | None = None
) -> int:
    """Fill a new or empty folder, whole or not at all, and return the number of trials."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError("It is not an empty folder. Name a new one.", file=str(folder))
    trials = list(project.trials.select_related("subject").prefetch_related("streams"))
    names = _FileNames()
    subjects = {subject: names.free("", subject.name) for subject in project.subjects.all()}
    with atomic_folder(folder.resolve()) as root:
        described = []
        for number, trial in enumerate(trials):
            if report:
                report(number / len(trials), f"Writing trial {number + 1} of {len(trials)}")
            place = names.free(subjects[trial.subject], trial.name)
            described.append(_write_trial(trial, root, place, names))
        content = {
            "version": manifest.VERSION,
            "project": project.name,
            "tiers": [
                {"name": tier.name, "activities": list(tier.activities.values(*_ACTIVITY_FIELDS))}
                for tier in project.tiers.all()
            ],
            "subjects": {each.name: each.attributes for each in subjects if each.attributes},
            "trials": described,
        }
        text = json.dumps(content, ensure_ascii=False, indent=1)
        (root / manifest.NAME).write_text(text + "\n", encoding="utf-8")
    return len(trials)


def _write_trial(trial: Trial, root: Path, place: str, names: _FileNames) -> Json:
    (root / place).mkdir(parents=True)
    truths = trial.tracks.filter(is_truth=True, head__gt=0).select_related("tier").order_by("tier")
    labels = [
        _write_truth(track, root, names.free(place, f"labels_{track.tier}" if n else "labels"))
        for n, track in enumerate(truths)
    ]
    streams = [_write_stream(s, root, names.free(place, s.name)) for s in trial.streams.all()]
    start = trial.started_at and trial.started_at.isoformat()
    optional = {"start": start, "zone": trial.zone, "notes": trial.notes}
    return {
        "subject": trial.subject.name,
        "name": trial.name,
        "duration_s": trial.duration_us / US_PER_S,
        **{key: value for key, value in optional.items() if value},
        "streams": list(filter(None, streams)),
        "labels": labels,
    }


def _write_stream(stream: Stream, root: Path, stem: str) -> Json | None:
    about = {
        "name": stream.name,
        "kind": stream.kind,
        "placement": stream.placement,
        "offset_s": stream.offset_us / US_PER_S,
        "drift_ppm": stream.drift_ppm,
    }
    if stream.store:
        store = checked_store_of(stream)
        file = stem + suffix_for(store, stream.kind)
        write_stream(store, [Channel(**fields) for fields in stream.channels], root / file)
        regular = store.samples.times_us is None
        rate_hz = store.samples.rate_hz if regular else store.nominal_rate_hz or stream.rate_hz
        samples = {"rate_hz": rate_hz, "regular": regular, "channels": stream.channels}
        return {"file": file, **about, "samples": samples}
    video = stream.originals.filter(is_erased=False).first()
    if video is None:
        return None
    file = stem + re.sub(r"[^.\w]", "", PurePosixPath(video.path).suffix)
    shutil.copyfile(stream.trial.folder / video.file, root / file)
    return {"file": file, **about, "options": {"sound_track": False}}


def _write_truth(track: Track, root: Path, stem: str) -> Json:
    file = replace(label_file_of(track.trial, [track]), markers=())
    (root / f"{stem}.csv").write_bytes(write_labels(file, "csv"))
    about: Json = {"file": f"{stem}.csv", "tier": track.tier.name}
    if not track.finished:
        about["done_until_s"] = track.done_us(track.trial.duration_us) / US_PER_S
    labels = labels_at(track)
    for key, rows in {
        "ignored": labels.filter(kind=LabelKind.IGNORED),
        "markers": labels.filter(kind=LabelKind.MARKER),
        "model_labelled": labels.filter(kind=LabelKind.ACTIVITY, origin=Origin.MODEL),
    }.items():
        spans = [
            {"start_s": start_us / US_PER_S, "end_s": end_us / US_PER_S, "text": text}
            for start_us, end_us, text in rows.values_list("start_us", "end_us", "text")
        ]
        if spans:
            about[key] = spans
    return about
