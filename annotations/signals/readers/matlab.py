"""MATLAB's files of versions 5 to 7.3. The user picks the arrays.

SciPy loads a whole variable at once, and a study is often one structure. So a variable is
unpacked to disk, and only the places of its arrays are kept.
"""

import math
import struct
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from annotations.signals.readers import hdf5
from annotations.signals.readers.arrays import (
    MOST_DEPTH,
    Array,
    ArrayPath,
    Contents,
    read_arrays,
    shape_of_arrays,
)
from annotations.signals.reading import Reading, SensorSource
from harweb import limits
from harweb.errors import InputError

_MATRIX, _COMPRESSED = 14, 15
_NUMBERS = {
    1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8",
}  # fmt: skip
_CELL, _STRUCTURE, _TEXT, _NUMERIC, _OBJECT = 1, 2, 4, range(6, 16), 17
_COMPLEX = 0x800


class _Element(NamedTuple):
    type: int
    start: int
    size: int


def read(source: SensorSource, folder: Path) -> Reading:
    with _open_contents(source) as contents:
        return read_arrays("MATLAB", contents, source, folder)


def shape(source: SensorSource) -> str:
    with _open_contents(source) as contents:
        return shape_of_arrays(contents)


@contextmanager
def _open_contents(source: SensorSource) -> Iterator[Contents]:
    with source.path.open("rb") as file, tempfile.TemporaryFile(prefix="harweb-") as unpacked:
        header = file.read(128)
        if header.startswith((b"MATLAB 7.3", b"\x89HDF")):
            with hdf5.open_contents(source) as contents:
                yield contents
            return
        if header[126:] not in (b"IM", b"MI"):
            raise InputError("This is no MATLAB file of version 5 or later. Save it with -v7.")
        order, contents = "<" if header[126:] == b"IM" else ">", Contents()
        plain, inflated = _Walker(file, order, contents), _Walker(unpacked, order, contents)
        try:
            for element in plain.elements(_Element(0, 128, source.path.stat().st_size - 128)):
                if element.type == _COMPRESSED:
                    inflated.gather(next(inflated.elements(_inflate(file, element, unpacked))), ())
                else:
                    plain.gather(element, ())
        except InputError:
            raise
        except (struct.error, zlib.error, ValueError, LookupError, StopIteration):
            raise InputError("The file is damaged or cut short. Save or copy it again.") from None
        yield contents


def _inflate(file: BinaryIO, element: _Element, target: BinaryIO) -> _Element:
    start, inflater = target.seek(0, 2), zlib.decompressobj()
    file.seek(element.start)
    for at in range(0, element.size, 1 << 14):
        target.write(inflater.decompress(file.read(min(1 << 14, element.size - at))))
        limits.UNPACKED_BYTES.check(target.tell())
    return _Element(0, start, target.tell() - start)


class _Walker:
    def __init__(self, file: BinaryIO, order: str, contents: Contents) -> None:
        self._file, self._order, self._contents = file, order, contents

    def elements(self, within: _Element) -> Iterator[_Element]:
        at, end = within.start, within.start + within.size
        while at < end:
            self._file.seek(at)
            kind, size = struct.unpack(f"{self._order}II", self._file.read(8))
            if kind >> 16:  # Up to four bytes stand within their own tag.
                yield _Element(kind & 0xFFFF, at + 4, kind >> 16)
                size = 0
            elif at + 8 + size > end:
                raise ValueError(size)
            else:
                yield _Element(kind, at + 8, size)
            at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)

    def gather(self, matrix: _Element, path: ArrayPath) -> None:
        self._contents.count_item()
        if matrix.type != _MATRIX or not matrix.size or len(path) > MOST_DEPTH:
            return
        parts = self.elements(matrix)
        flags = self._numbers(next(parts))[0]
        if flags & 0xFF == _OBJECT:
            self._contents.has_objects = True
            return
        sizes, name = tuple(self._numbers(next(parts))), self._text(next(parts))
        if not (path := path or (name,))[0] or min(sizes) < 1:
            return
        if flags & 0xFF == _CELL:
            for number, cell in enumerate(parts, 1):
                self.gather(cell, (*path, str(number)))
        elif flags & 0xFF == _STRUCTURE:
            self._gather_fields(parts, path, is_one=math.prod(sizes) == 1)
        elif flags & 0xFF == _TEXT and sizes[0] == 1:
            self._contents.add_values(path, [self._text(next(parts))])
        elif flags & 0xFF in _NUMERIC and not flags & _COMPLEX and len(sizes) == 2:
            self._add_array(next(parts), path, sizes)
        elif flags & 0xFF in _NUMERIC:
            self._contents.leave_out(path, sizes, is_complex=bool(flags & _COMPLEX))

    def _gather_fields(self, parts: Iterator[_Element], path: ArrayPath, is_one: bool) -> None:
        width, listed = self._numbers(next(parts))[0], self._bytes(next(parts))
        names = [listed[at : at + width].partition(b"\0")[0] for at in range(0, len(listed), width)]
        for place, value in enumerate(parts if names else ()):
            number, field = divmod(place, len(names))
            within = path if is_one else (*path, str(number + 1))
            self.gather(value, (*within, names[field].decode(errors="replace")))

    def _add_array(self, element: _Element, path: ArrayPath, sizes: tuple[int, ...]) -> None:
        dtype = np.dtype(self._order + _NUMBERS[element.type])
        if element.size != math.prod(sizes) * dtype.itemsize:
            raise ValueError(sizes)
        if sizes == (1, 1):
            self._contents.add_values(path, self._numbers(element))
        else:
            part = partial(self._part, element.start, dtype, sizes)
            self._contents.arrays.append(Array.of(path, sizes, part))

    def _part(
        self, start: int, dtype: np.dtype[Any], sizes: tuple[int, ...], index: tuple[slice, ...]
    ) -> NDArray[Any]:
        # Mapped anew each time, so that the pages already read are let go.
        return np.array(np.memmap(self._file, dtype, "r", start, sizes, "F")[index])

    def _bytes(self, element: _Element) -> bytes:
        self._file.seek(element.start)
        return self._file.read(min(element.size, 1 << 20))

    def _numbers(self, element: _Element) -> list[Any]:
        return list(
            np.frombuffer(self._bytes(element), self._order + _NUMBERS[element.type]).tolist()
        )

    def _text(self, element: _Element) -> str:
        wide = "utf-16-le" if self._order == "<" else "utf-16-be"
        return self._bytes(element).decode(wide if element.type in (4, 17) else "utf-8", "replace")
