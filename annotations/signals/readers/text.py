"""Text tables in any encoding and dialect, plain or gzipped, read a few megabytes at a time."""

import codecs
import gzip
import re
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from io import BufferedIOBase
from pathlib import Path

from annotations.core.dialect import SEPARATORS, find_separator, iter_rows, split_line
from annotations.core.numbers import are_plain, decimal_mark, proven_mark
from annotations.core.options import ReadOptions
from annotations.core.text import decode, tidy
from annotations.signals.readers.parts import read_parts
from annotations.signals.readers.vicon import stacked_tables
from annotations.signals.reading import Reading, SensorSource
from annotations.signals.tables.cells import CellParser
from annotations.signals.tables.layout import TableLayout, find_layout, pad
from annotations.signals.tables.log_lines import LineFormat, find_line_format
from annotations.signals.tables.streams import read_table
from annotations.signals.tables.table import Batch, ColumnTypes, Table, shape_of, unique_names
from harweb import limits
from harweb.errors import InputError

PIECE_BYTES = 8 << 20
_HEAD_BYTES = 1 << 20
_HEAD_LINES = 2000
_WHOLE_NUMBERS = re.compile(r"-?\d+(,-?\d+)+")


@dataclass(frozen=True)
class _Head:
    encoding: str
    is_plain: bool
    """Whether the bytes are already a table in UTF-8 with line feeds."""
    separator: str
    layout: TableLayout
    line_format: LineFormat


def read(source: SensorSource, folder: Path) -> Reading:
    with stacked_tables(source) as paths:
        if not paths:
            return _read_one(source, folder)
        return read_parts(list(paths.items()), _read_stacked, source, folder)


def _read_stacked(table: tuple[str, Path], source: SensorSource, folder: Path) -> Reading:
    title, path = table
    reading = _read_one(replace(source, path=path), folder)
    streams = (replace(stream, name=f"{stream.name} {title}") for stream in reading.streams)
    return replace(reading, streams=tuple(streams))


def _read_one(source: SensorSource, folder: Path) -> Reading:
    head = _read_head(source)
    layout, tail = head.layout, _read_tail(source, head)
    marks = _decimal_marks(layout, tail, source)
    table = Table(
        format="text table",
        names=layout.names,
        head=layout.head,
        batches=partial(_batches, source, head, marks),
        units=layout.units,
        preamble=layout.preamble,
        tail=tail,
        marks=marks,
        rates=layout.rates,
        has_plain_head=layout.is_plain,
    )
    return read_table(table, source, folder)


def shape(source: SensorSource) -> str:
    with stacked_tables(source) as paths:
        layout = _read_head(replace(source, path=next(iter(paths.values()), source.path))).layout
    return shape_of(layout.names, layout.preamble, source.stem)


@contextmanager
def _open(path: Path) -> Iterator[tuple[BufferedIOBase, BufferedIOBase]]:
    """Yield the text's bytes, and the file on disk, whose position tells the progress."""
    with path.open("rb") as file:
        yield (gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file), file


def _read_head(source: SensorSource) -> _Head:
    with _open(source.path) as (file, _):
        start = file.read(_HEAD_BYTES)
    whole = len(start) < _HEAD_BYTES
    decoded = decode(start, source.options.encoding, whole=whole)
    if decoded.warning:
        source.remarks.warn(decoded.warning)
    if decoded.text.lstrip().startswith(("<?", "<!")):
        raise InputError("This is XML or a web page, not a table. Export the recording as CSV.")
    lines = decoded.text.split("\n")
    lines = (lines if whole else lines[:-1] or lines)[:_HEAD_LINES]
    line_format = find_line_format(lines)
    lines = line_format.undo("\n".join(lines)).split("\n")
    separator = "," if line_format.names else _separator(lines, source.options)
    if separator == ",":
        lines = [line.rstrip().removesuffix(";") for line in lines]
    rows = [row for row in iter_rows(lines, separator) if any(row.cells)]
    layout = find_layout(rows, separator)
    if line_format.names:
        layout = replace(layout, names=unique_names(line_format.names))
    has_odd_line_ends = start.count(b"\r") > start.count(b"\r\n") + 1
    is_plain = decoded.encoding == "utf-8" and not has_odd_line_ends and not line_format.steps
    return _Head(decoded.encoding, is_plain, separator, layout, line_format)


def _separator(lines: Sequence[str], options: ReadOptions) -> str:
    separator = SEPARATORS.get(options.separator) or find_separator(lines)
    if separator != "," or options.separator or options.decimal == "point":
        return separator
    rows = [line.split(",") for line in filter(_WHOLE_NUMBERS.fullmatch, lines)]
    columns = list(zip(*rows[:-1], strict=False))
    # Only the part after a decimal comma begins with a zero and goes on.
    padded = [any(re.match(r"0\d", cell) for cell in column) for column in columns]
    has_cut_numbers = 2 * len(rows) > len(lines) and padded == [False, True] * (len(columns) // 2)
    if len(columns) == 2 and (has_cut_numbers or options.decimal == "comma"):
        return ";"  # One column, whose commas are decimal marks.
    if columns and has_cut_numbers:
        raise InputError(
            "Commas seem to be both separator and decimal mark. Export the file with semicolons "
            "or, if these are whole numbers, say so with --separator comma."
        )
    return separator


def _read_tail(source: SensorSource, head: _Head) -> list[list[str]]:
    with _open(source.path) as (file, on_disk):
        if file is not on_disk or not head.is_plain:
            return []
        file.seek(max(source.path.stat().st_size - 8192, 0))
        lines = tidy(file.read().decode(errors="replace")).split("\n")[1:-1]
    rows = (split_line(line, head.separator) for line in lines[-5:])
    return [pad(cells, len(head.layout.names)) for cells in rows if head.layout.is_data(cells)]


def _decimal_marks(
    layout: TableLayout, tail: list[list[str]], source: SensorSource
) -> dict[int, str]:
    """A column follows the file, unless its own cells prove otherwise."""
    if layout.is_plain and not source.options.decimal and all(map(are_plain, tail)):
        return dict.fromkeys(range(len(layout.names)), ".")
    columns = dict(enumerate(zip(*layout.head, *tail, strict=True)))
    if source.options.decimal:
        return dict.fromkeys(columns, "," if source.options.decimal == "comma" else ".")
    values = {column: cells for column, cells in columns.items() if column in layout.value_columns}
    proven = {column: proven_mark(cells) for column, cells in values.items()}
    if set(proven.values()) == {"."} or all(map(are_plain, values.values())):
        return dict.fromkeys(columns, ".")
    usual = decimal_mark(cell for cells in values.values() for cell in cells)
    return {column: proven.get(column) or usual for column in columns}


def _batches(
    source: SensorSource, head: _Head, marks: dict[int, str], types: ColumnTypes
) -> Generator[Batch, None, None]:
    """Parse the next piece while the caller stores this one."""
    parsed = _parse(
        source, head, CellParser(head.layout, head.separator, marks, types, source.remarks)
    )
    with ThreadPoolExecutor(1) as pool:
        coming = pool.submit(next, parsed, None)
        while result := coming.result():
            coming = pool.submit(next, iter(()) if source.first_part_only else parsed, None)
            batch, fraction = result
            source.progress(fraction)
            yield batch


def _parse(source: SensorSource, head: _Head, parser: CellParser) -> Iterator[tuple[Batch, float]]:
    line = 1
    for piece, fraction, is_last in _pieces(source, head):
        if line < head.layout.first_line:
            *skipped, piece = piece.split(b"\n", head.layout.first_line - line)
            line += len(skipped)
        piece = piece.removeprefix(codecs.BOM_UTF8)
        if is_last:
            piece = parser.trim_end(piece, line)
        if piece:
            batch, lines = parser.parse(piece, line)
            line += lines
            yield replace(batch, is_last=is_last), fraction


def _pieces(source: SensorSource, head: _Head) -> Iterator[tuple[bytes, float, bool]]:
    """Yield whole lines of UTF-8, the fraction read, and whether the file ends there."""
    size, unpacked = source.path.stat().st_size, 0
    decoder = codecs.getincrementaldecoder(head.encoding)(errors="replace")
    rest = ""
    with _open(source.path) as (file, on_disk):
        while piece := file.read(PIECE_BYTES):
            if head.is_plain:
                piece += file.readline(PIECE_BYTES)
            limits.UNPACKED_BYTES.check(unpacked := unpacked + len(piece))
            is_last = not file.peek(1)  # type: ignore[attr-defined]
            if not head.is_plain:
                text = rest + decoder.decode(piece)
                cut = len(text) if is_last else (text.rfind("\n") + 1 or text.rfind("\r") + 1)
                piece = head.line_format.undo(tidy(text[:cut])).encode(errors="replace")
                rest = text[cut:]
            if not is_last and not piece.endswith(b"\n"):
                raise InputError("A line runs on for megabytes. A table has a line for each row.")
            yield piece, on_disk.tell() / size, is_last
