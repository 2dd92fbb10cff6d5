"""Read one planned file, with the general readers or with its layout's own."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import asdict, replace
from datetime import UTC
from pathlib import Path

from annotations.core.dates import to_datetime
from annotations.core.names import name_key
from annotations.core.options import ReadOptions
from annotations.labels.files import read_labels
from annotations.labels.label import Label, LabelFile
from annotations.layouts import hapt, pamap2, phone_apps, stream_files
from annotations.layouts.code_columns import code_columns
from annotations.layouts.drafts import StreamDraft, TrialPart
from annotations.layouts.entry import Entry
from annotations.layouts.label_codes import decoded
from annotations.layouts.paths import DEFAULT_SUBJECT, stem
from annotations.signals.readers import read_file
from annotations.signals.reading import Reading, ReadStream
from annotations.signals.recording import Alignment
from annotations.signals.sidecars import Sidecar
from harweb.reader_process import isolated

_SENSOR_READERS = {"pamap2": pamap2.read, "exported": stream_files.read_stream}
_LABEL_READERS = {
    "hapt-labels": hapt.read_labels,
    "sensor-logger-annotations": phone_apps.read_annotations,
    "empatica-tags": phone_apps.read_tags,
}


@isolated
def read_label_entry(location: Path, entry: Entry, zone: str = "") -> LabelFile:
    """`zone` is that of the recording, for dates that name none."""
    if entry.reader in _LABEL_READERS:
        file = _LABEL_READERS[entry.reader](location, entry)
    else:
        options = ReadOptions.from_json({"zone": zone} | entry.options)
        file = read_labels(location, options, entry.path)
    return as_planned(file, entry)


def as_planned(file: LabelFile, entry: Entry) -> LabelFile:
    """Name its codes as the recipe does, and its recordings as they were renamed in review."""
    file = decoded(file, entry.facts.get("codes", {}))
    if not (renamed := entry.facts.get("renamed")):
        return file
    labels, markers = (
        tuple(row._replace(trial=renamed.get(name_key(row.trial), row.trial)) for row in rows)
        for rows in (file.labels, file.markers)
    )
    return replace(file, labels=labels, markers=markers)


@isolated
def read_sensor_entry(
    location: Path, entry: Entry, folder: Path, progress: Callable[[float], None] | None = None
) -> list[TrialPart]:
    """Write the file's sample stores under `folder`."""
    if entry.reader in _SENSOR_READERS:
        parts = _SENSOR_READERS[entry.reader](location, entry, folder)
    else:
        options = ReadOptions.from_json(entry.options)
        reading = read_file(
            location,
            folder,
            options=options,
            name=entry.path,
            progress=progress,
            sidecar=Sidecar.of_facts(entry.facts),
        )
        parts = split_by_trial(reading, entry)
    for part in parts:
        part.streams = [_with_facts(stream, entry) for stream in part.streams]
        part.warnings += filter(None, [entry.facts.get("warning")])
    return parts


def stream_name(read_as: str, entry: Entry, alone: bool) -> str:
    """Put the entry's name in place of the file's."""
    if entry.options.get("streams"):
        return read_as
    return entry.name if alone else read_as.replace(stem(entry.path), entry.name, 1)


def split_by_trial(reading: Reading, entry: Entry) -> list[TrialPart]:
    by_trial: dict[tuple[str, str], list[ReadStream]] = defaultdict(list)
    # A column with one value throughout does not take a file away from those in its folder.
    is_placed = entry.subject != DEFAULT_SUBJECT
    keeps_subject = is_placed and len({stream.subject for stream in reading.streams}) == 1
    keeps_trial = keeps_subject and len({stream.trial for stream in reading.streams}) == 1
    keeps_trial &= not entry.options.get("trial_column")
    for stream in reading.streams:
        subject = entry.subject if keeps_subject else stream.subject or entry.subject
        trial = entry.trial if keeps_trial else stream.trial or entry.trial
        by_trial[subject, trial].append(stream)
    parts = []
    for (subject, trial), streams in by_trial.items():
        labelled = max(streams, key=lambda stream: (bool(stream.labels), stream.duration_us))
        is_stamped = bool(reading.time_column) or any(stream.video for stream in streams)
        drafts = [
            _draft(s, stream_name(s.name, entry, len(streams) == 1), is_stamped) for s in streams
        ]
        labels = _column_labels(labelled)
        part = TrialPart(subject, trial, drafts, None, streams.index(labelled))
        part.warnings += reading.warnings
        part.columns, part.time_column = reading.columns, reading.time_column
        if labels and not entry.facts.get("drops_labels"):
            part.labels = decoded(labels, entry.facts.get("codes", {}))
            part.warnings += part.labels.warnings
        parts.append(part)
    return parts


def _draft(stream: ReadStream, name: str, is_stamped: bool) -> StreamDraft:
    return StreamDraft(
        name,
        stream.kind,
        stream.placement,
        tuple(stream.channels),
        stream.folder,
        stream.count,
        stream.rate_hz,
        stream.duration_us,
        dict(stream.health),
        asdict(stream.video) if stream.video else {},
        stream.start,
        stream.zone,
        stream.first_us if is_stamped and not stream.start else None,
        is_time_of_day=stream.is_time_of_day,
        sensor_clock_us=stream.sensor_clock_us,
        columns=stream.column_names,
        codes=code_columns(stream),
    )


def _column_labels(stream: ReadStream) -> LabelFile | None:
    if not stream.labels:
        return None
    rows = (Label(*row, column) for column, runs in stream.labels.items() for row in runs)
    return LabelFile.of(row for row in rows if row.end_us >= row.start_us)


def _with_facts(stream: StreamDraft, entry: Entry) -> StreamDraft:
    if alignment := entry.facts.get("alignment"):
        return replace(stream, alignment=Alignment(**alignment))
    if (zero_us := entry.facts.get("zero_us")) and not stream.start:
        start = to_datetime(zero_us + (stream.first_us or 0), UTC)
        return replace(stream, start=start, zone=entry.facts["zone"])
    return stream
