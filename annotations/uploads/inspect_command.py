"""`harweb inspect`: say what is understood of a file. Needs no database."""

import argparse
import json
import logging
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from annotations.core.options import ReadOptions, add_flags, options_from_flags
from annotations.core.time import US_PER_S
from annotations.labels.files import read_labels
from annotations.layouts.archives import FoundFile, Unpacker, is_archive
from annotations.layouts.entry import Use
from annotations.layouts.file_kinds import use_of
from annotations.layouts.planning import plan_files
from annotations.layouts.previews import describe_labels
from annotations.layouts.reading import stream_name
from annotations.signals.channels import Kind
from annotations.signals.readers import read_file
from annotations.signals.reading import Reading, ReadStream
from annotations.signals.sidecars import Sidecar
from harweb.errors import InputError, ReaderError, failing_alone

Json = dict[str, Any]


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="harweb inspect",
        description="Say what is understood of a sensor file, a label file or an app's zip.",
    )
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    add_flags(parser)
    arguments = parser.parse_args(argv)
    # There is no log here for a failed reader's traceback, so the message gives the cause.
    logging.getLogger("harweb.errors").addHandler(logging.NullHandler())
    try:
        with failing_alone(arguments.file.name):
            found, lines = _inspect(arguments.file, options_from_flags(vars(arguments)))
    except ReaderError as error:
        problem = (
            f"Its reader failed with {error.__cause__!r}. Export it again or in another format. "
            "If it is sound, report this to the makers of harweb, or of the plug-in that reads it."
        )
        raise ReaderError(problem, file=error.file) from None
    text = json.dumps(found) if arguments.json else "\n".join(lines)
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding))
    for warning in found["warnings"]:
        print(f"Warning: {warning}", file=sys.stderr)
    return 0


def _inspect(path: Path, options: ReadOptions) -> tuple[Json, Iterator[str]]:
    if path.is_dir():
        raise InputError("It is a folder. Name one file, or use harweb ingest.", file=str(path))
    if (
        path.is_file()
        and path.stat().st_size
        and use_of(FoundFile(path.name, path))[0] == Use.LABELS
    ):
        file = read_labels(path, options, path.name)
        found = describe_labels(file) | {"warnings": list(file.warnings)}
        del found["bands"]
        return {"samples": 0, "rate_hz": None, "channels": [], **found}, _label_lines(found)
    with tempfile.TemporaryDirectory(prefix="harweb-") as scratch:
        read = _read_archive if is_archive(path.name) and path.is_file() else read_file
        reading = read(path, Path(scratch, "read"), options)
    return as_json(reading), _lines(reading)


def _read_archive(path: Path, folder: Path, options: ReadOptions) -> Reading:
    unpacker = Unpacker(folder)
    files = unpacker.expand([FoundFile(path.name, path)])
    if unpacker.problems:
        raise unpacker.problems[0]
    plan, locations = plan_files(files), dict(files)
    entries = [entry for entry in plan.entries if entry.use == Use.SENSOR]
    if len({(entry.subject, entry.trial) for entry in entries}) != 1:
        problem = "It does not hold exactly one recording. Add a study with harweb ingest."
        raise InputError(problem, file=path.name)
    streams, warnings = list[ReadStream](), list[str]()
    for number, entry in enumerate(entries):
        own = options.over(ReadOptions.from_json(entry.options))
        sidecar = Sidecar.of_facts(entry.facts)
        with failing_alone(entry.path):
            part = read_file(
                locations[entry.path], folder / str(number), own, name=entry.path, sidecar=sidecar
            )
        alone = len(part.streams) == 1
        streams += [replace(s, name=stream_name(s.name, entry, alone)) for s in part.streams]
        warnings += [f"{entry.name}: {warning}" for warning in part.warnings]
    streams.sort(key=lambda stream: stream.kind != Kind.MOTION)
    return Reading("archive", "", tuple(streams), tuple(warnings))


def as_json(reading: Reading) -> Json:
    """The top level speaks for the whole table, and `streams` for each part that it splits into.

    For an archive, `samples` and `rate_hz` are those of its first stream.
    """
    streams = [stream for stream in reading.streams if stream.channels] or list(reading.streams)
    # Streams that stand side by side in the same rows count those rows once.
    shared = set(streams[0].column_names if reading.columns else ())
    rows = [streams[0], *(other for other in streams[1:] if shared & set(other.column_names))]
    samples = sum(stream.count for stream in rows)
    seconds = sum(stream.count / stream.rate_hz for stream in rows)
    return {
        "samples": samples,
        "rate_hz": round(samples / seconds if seconds else streams[0].rate_hz, 9),
        "channels": _pooled_channels(streams),
        **reading.to_json(),
    }


def _pooled_channels(streams: list[ReadStream]) -> list[Json]:
    """A channel is pooled over subjects and trials, but never over sensors."""
    pooled: dict[tuple[str, str], Json] = {}
    weights: dict[tuple[str, str], int] = {}
    for stream in streams:
        for channel in stream.to_json()["channels"]:
            key = (stream.name, channel["name"])
            weight = stream.count - stream.health["missing"].get(channel["name"], 0)
            weights[key] = weights.get(key, 0) + weight
            so_far = pooled.setdefault(key, channel)
            if weight:
                so_far["mean"] += (channel["mean"] - so_far["mean"]) * weight / weights[key]
    names_clash = len({name for _, name in pooled}) < len(pooled)
    return [
        channel | {"name": " ".join(key)} if names_clash else channel
        for key, channel in pooled.items()
    ]


def _label_lines(found: Json) -> Iterator[str]:
    yield f"Format: {found['format']}"
    yield f"{found['labels']:,} labels and {found['markers']:,} markers"
    if found["tiers"]:
        yield f"Tiers: {', '.join(found['tiers'])}"
    yield from (f"  {count:>6,}  {name}" for name, count in found["activities"])


def _lines(reading: Reading) -> Iterator[str]:
    yield f"Format: {reading.format}"
    if reading.columns:
        unit = f", in {reading.time_unit}" if reading.time_unit else ""
        yield f"Time column: {reading.time_column or 'none'}{unit}"
    for stream in reading.streams:
        name = "/".join(filter(None, (stream.subject, stream.trial, stream.name)))
        yield f"\n{name}: {', '.join(filter(None, (stream.kind, stream.placement)))}"
        counted = "frames" if stream.video else "samples"
        seconds = stream.duration_us / US_PER_S
        yield f"  {stream.count:,} {counted} at {stream.rate_hz:.6g} Hz, {seconds:,.3f} s"
        if stream.start:
            yield f"  starts {stream.start.isoformat(sep=' ')}"
        if video := stream.video:
            fate = "plays in a browser" if video.playable else "will be converted for the browser"
            yield f"  {video.width} × {video.height}, {video.codec}, {fate}"
        width = max((len(channel.name) for channel in stream.channels), default=0)
        for channel, mean in zip(stream.channels, stream.means, strict=True):
            what = f"{channel.quantity.replace('_', ' ')} {channel.axis}"
            average = "no values" if mean is None else f"mean {mean:.6g} {channel.unit}"
            yield f"  {channel.name:<{width}}  {what:<22} {average}".rstrip()
        for column, labels in stream.labels.items():
            markers = sum(start == end for start, end, _ in labels)
            counts = ((len(labels) - markers, "labels"), (markers, "markers"))
            yield f"  {' and '.join(f'{n:,} {what}' for n, what in counts if n)} in “{column}”"
    if reading.notes:
        yield ""
        yield from (f"Note: {note}" for note in reading.notes)
