"""`harweb inspect`: say what is understood of a sensor file. Needs no database."""

import argparse
import json
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from annotations.labels.spans import US_PER_S
from annotations.signals.options import add_flags, options_from_flags
from annotations.signals.readers import read_file
from annotations.signals.reading import Reading, ReadStream


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="harweb inspect", description="Say what is understood of a sensor file."
    )
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    add_flags(parser)
    arguments = parser.parse_args(argv)
    options = options_from_flags(vars(arguments))
    with tempfile.TemporaryDirectory(prefix="harweb-") as scratch:
        reading = read_file(arguments.file, Path(scratch, "read"), options)
    print(json.dumps(as_json(reading)) if arguments.json else "\n".join(as_lines(reading)))
    for warning in reading.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    return 0


def as_json(reading: Reading) -> dict[str, Any]:
    """The top level speaks for the whole file, and `streams` for each part that it splits into."""
    streams = [stream for stream in reading.streams if stream.channels] or list(reading.streams)
    # Streams that stand side by side in the same rows count those rows once.
    rows = [stream for stream in streams if _is_below(stream, streams[0])]
    samples = sum(stream.count for stream in rows)
    seconds = sum(stream.count / stream.rate_hz for stream in rows)
    channels: dict[str, dict[str, Any]] = {}
    weights: dict[str, int] = {}
    for stream in streams:
        for channel in stream.to_json()["channels"]:
            name = channel["name"]
            weight = stream.count - stream.health["missing"].get(name, 0)
            weights[name] = weights.get(name, 0) + weight
            pooled = channels.setdefault(name, channel)
            if weight:
                pooled["mean"] += (channel["mean"] - pooled["mean"]) * weight / weights[name]
    return {
        "samples": samples,
        "rate_hz": round(samples / seconds if seconds else streams[0].rate_hz, 9),
        "channels": list(channels.values()),
        **reading.to_json(),
    }


def _is_below(stream: ReadStream, first: ReadStream) -> bool:
    return stream is first or bool(set(stream.column_names) & set(first.column_names))


def as_lines(reading: Reading) -> Iterator[str]:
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
            yield f"  {len(labels):,} labels in “{column}”"
    if reading.notes:
        yield ""
        yield from (f"Note: {note}" for note in reading.notes)
