"""Spreadsheets. A sheet is written out as text, so that the general reader finds its layout."""

import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import fastexcel
import polars as pl

from annotations.core.ambiguity import AmbiguityError
from annotations.core.workbook import open_workbook, sheet_cells
from annotations.signals.readers import text
from annotations.signals.reading import Reading, SensorSource
from annotations.signals.sidecars import phyphox_sidecar
from harweb import limits
from harweb.errors import InputError

_DAMAGED = "This is not a workbook that can be read. Save it again as XLSX, or as CSV."
_FEW_ROWS = 20
_PHYPHOX_TIMES = "Metadata Time"


def read(source: SensorSource, folder: Path) -> Reading:
    with _as_text(source) as table:
        return replace(text.read(table, folder), format="workbook", shape=shape(source))


def shape(source: SensorSource) -> str:
    with _as_text(
        replace(source, options=replace(source.options, sheet="")), any_sheet=True
    ) as table:
        return text.shape(table)


@contextmanager
def _as_text(source: SensorSource, any_sheet: bool = False) -> Iterator[SensorSource]:
    _check_size(source.path)
    with tempfile.TemporaryDirectory(prefix="harweb-") as scratch:
        path = Path(scratch, "sheet.tsv")
        try:
            book = open_workbook(source.path.read_bytes())
            sheet = _choose_sheet(book, source, any_sheet)
            cells = sheet_cells(book, sheet, 2000 if any_sheet else None)
            if _PHYPHOX_TIMES in book.sheet_names:
                header, *rows = sheet_cells(book, _PHYPHOX_TIMES).fill_null("").rows()
                events = (dict(zip(header, row, strict=True)) for row in rows)
                source = replace(source, sidecar=phyphox_sidecar(events))
        except (fastexcel.FastExcelError, pl.exceptions.PanicException):
            raise InputError(_DAMAGED) from None
        cells.write_csv(path, include_header=False, separator="\t")
        options = replace(source.options, separator="tab", encoding="utf-8")
        yield replace(source, path=path, options=options)


def _check_size(path: Path) -> None:
    if zipfile.is_zipfile(path):
        try:
            with zipfile.ZipFile(path) as archive:
                members = archive.infolist()
        except (zipfile.BadZipFile, NotImplementedError, ValueError):
            raise InputError(_DAMAGED) from None
        limits.ARCHIVE_MEMBERS.check(len(members))
        limits.UNPACKED_BYTES.check(sum(member.file_size for member in members))
        if not any(m.filename.startswith(("xl/", "content.xml")) for m in members):
            raise InputError("This is an archive of files. Unpack it, or use harweb ingest.")


def _choose_sheet(book: fastexcel.ExcelReader, source: SensorSource, any_sheet: bool) -> str:
    names, wanted = book.sheet_names, source.options.sheet
    if wanted and wanted not in names:
        raise InputError(f"There is no sheet “{wanted}”. The sheets are {', '.join(names)}.")
    if not names:
        raise InputError(_DAMAGED)
    if wanted or len(names) == 1:
        return wanted or names[0]
    heights = {
        name: book.load_sheet(name, header_row=None, n_rows=1).total_height for name in names
    }
    long = [name for name in names if heights[name] > max(_FEW_ROWS, max(heights.values()) / 100)]
    long = [name for name in long if "meta" not in name.lower()]
    if len(long) > 1 and not any_sheet:
        choices = {name: f"{heights[name]:,} rows" for name in long}
        raise AmbiguityError("Several sheets hold data. Which is to be read?", "sheet", choices)
    chosen = long[0] if long else max(names, key=heights.__getitem__)
    source.remarks.note(f"The sheet “{chosen}” was read.")
    return chosen
