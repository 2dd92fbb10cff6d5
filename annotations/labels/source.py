"""A label file's content, decoded and split once for all the formats that look at it."""

import io
import json
import zlib
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from annotations.core.dialect import Row
from annotations.core.options import ReadOptions
from annotations.core.text import decode
from annotations.labels.table import split_rows
from harweb import limits
from harweb.errors import InputError


@dataclass
class LabelSource:
    """A label file's bytes, and on demand its `text`, `opening`, `rows` and `json`.

    Encoding, gzip, separator and workbooks are taken care of. `opening` is the first 4,096
    characters, less leading blanks. Append what is doubtful to `warnings`.

    >>> LabelSource(b"0;2;walk", ReadOptions()).rows
    [Row(number=1, cells=['0', '2', 'walk'])]
    """

    content: bytes
    options: ReadOptions
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.content.startswith(b"\x1f\x8b"):
            self.content = _gunzip(self.content)

    @property
    def is_workbook(self) -> bool:
        return self.content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))

    @cached_property
    def text(self) -> str:
        if self.is_workbook:
            return ""
        decoded = decode(self.content, self.options.encoding)
        if decoded.warning:
            self.warnings.append(decoded.warning)
        return decoded.text

    @cached_property
    def opening(self) -> str:
        return self.text[:4096].lstrip()

    @cached_property
    def rows(self) -> list[Row]:
        limits.LABELS.check(self.text.count("\n") - 1)
        if self.is_workbook:
            return _sheet_rows(self.content, self.options.sheet)
        return split_rows(self.text, self.options.separator)

    @cached_property
    def json(self) -> Any:
        try:
            return json.loads(self.text)
        except json.JSONDecodeError as error:
            problem = f"The JSON is broken ({error.msg}). Export the file again."
            raise InputError(problem, row=error.lineno) from None
        except (RecursionError, ValueError):
            raise InputError("The JSON holds no labels. Export the file again.") from None

    def may_be_cut_at(self, row: Row) -> bool:
        """Whether the file stops inside this row, as it does when a writer is interrupted."""
        return bool(self.text) and not self.text.endswith("\n") and row is self.rows[-1]


def load_source(path: Path) -> LabelSource:
    limits.LABEL_FILE_BYTES.check(path.stat().st_size)
    return LabelSource(path.read_bytes(), ReadOptions())


def _gunzip(packed: bytes) -> bytes:
    unpacker = zlib.decompressobj(wbits=31)
    try:
        content = unpacker.decompress(packed, limits.LABEL_FILE_BYTES.value + 1)
    except zlib.error:
        raise InputError("The gzip file is damaged. Pack it again.") from None
    limits.LABEL_FILE_BYTES.check(len(content))
    if not unpacker.eof:
        raise InputError("The gzip file is cut short. Pack it again.")
    return content


def _sheet_rows(content: bytes, sheet_name: str) -> list[Row]:
    import zipfile

    import fastexcel
    from polars.exceptions import PanicException

    from annotations.core.workbook import open_workbook, sheet_cells

    try:
        if content.startswith(b"PK"):
            members = zipfile.ZipFile(io.BytesIO(content)).infolist()
            limits.LABEL_FILE_BYTES.check(sum(member.file_size for member in members))
        workbook = open_workbook(content)
        cells = sheet_cells(workbook, sheet_name or workbook.sheet_names[0])
    except (
        fastexcel.FastExcelError,
        PanicException,
        zipfile.BadZipFile,
        NotImplementedError,
        IndexError,
    ):
        raise InputError("This is not a workbook that can be read. Save it as CSV.") from None
    cleaned = ([(cell or "").strip() for cell in row] for row in cells.rows())
    return [Row(number, cells) for number, cells in enumerate(cleaned, 1) if any(cells)]


Source = LabelSource
"""The name that plug-ins written for 0.1.0 import."""
