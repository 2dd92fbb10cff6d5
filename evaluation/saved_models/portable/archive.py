"""A model file: a zip of `model.json` and numbered `.npy` arrays."""

import io
import json
import math
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from evaluation.saved_models.portable.encoding import ARRAY_KINDS
from harweb.errors import InputError
from harweb.files import atomic_file
from harweb.limits import GIB, JSON_BYTES, Limit

FORMAT, FORMAT_VERSION = "harweb model", 1
MODEL_BYTES = Limit("HARWEB_MAX_MODEL_BYTES", 2 * GIB, "unpacked bytes of a model")

_DOCUMENT = "model.json"
_ZIP_START = b"PK\x03\x04"
_NO_MODEL = (
    "This is not a model file. Download one from a model's page, or use `harweb train --save`."
)


@contextmanager
def refusing_damage(file: str) -> Iterator[None]:
    """A file from elsewhere can be wrong in any way, and each is the same news to its user."""
    try:
        yield
    except InputError as error:
        error.file = file
        raise
    except Exception as error:
        reason = str(error)[:200] if isinstance(error, ValueError | zipfile.BadZipFile) else ""
        raise InputError(
            f"This model file is damaged ({reason or type(error).__name__}). "
            "Download or copy it again.",
            file=file,
        ) from error


def write_archive(path: Path, document: Mapping[str, Any], arrays: Sequence[NDArray[Any]]) -> None:
    """The same model gives the same bytes, since members carry no date."""
    head = {"format": FORMAT, "version": FORMAT_VERSION, "arrays": len(arrays)}
    text = json.dumps({**head, **document}, indent=1, allow_nan=False)
    with atomic_file(path) as partial, zipfile.ZipFile(partial, "w") as archive:
        archive.writestr(zipfile.ZipInfo(_DOCUMENT), text, zipfile.ZIP_DEFLATED)
        for number, array in enumerate(arrays):
            np.save(content := io.BytesIO(), array, allow_pickle=False)
            member = zipfile.ZipInfo(f"arrays/{number}.npy")
            archive.writestr(member, content.getbuffer(), zipfile.ZIP_DEFLATED)


def read_archive(file: IO[bytes]) -> tuple[dict[str, Any], list[NDArray[Any]]]:
    """Call it under `refusing_damage`. The zip's checksums are verified as members are read."""
    if file.read(len(_ZIP_START)) != _ZIP_START:
        raise InputError(_NO_MODEL)
    with zipfile.ZipFile(file) as archive:
        if _DOCUMENT not in archive.namelist():
            raise InputError(_NO_MODEL)
        MODEL_BYTES.check(sum(member.file_size for member in archive.infolist()))
        JSON_BYTES.check(archive.getinfo(_DOCUMENT).file_size)
        document = json.loads(_read(archive, _DOCUMENT), parse_constant=int)
        if not isinstance(document, dict) or document.get("format") != FORMAT:
            raise InputError(_NO_MODEL)
        if document["version"] > FORMAT_VERSION:
            raise InputError(
                f"This model is in format {document['version']}, which is newer than this harweb "
                f"reads ({FORMAT_VERSION}). Upgrade harweb."
            )
        names = (f"arrays/{number}.npy" for number in range(document["arrays"]))
        return document, [_array(_read(archive, name)) for name in names]


def is_whole(path: Path) -> bool:
    """Go by the zip's checksums, in little memory."""
    try:
        with refusing_damage(""), zipfile.ZipFile(path) as archive:
            return archive.testzip() is None and _DOCUMENT in archive.namelist()
    except InputError:
        return False


def _read(archive: zipfile.ZipFile, name: str) -> bytes:
    """Unpack no more than the size that was declared, and checked."""
    member = archive.getinfo(name)
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError(f"{name} is compressed in an unknown way")
    with archive.open(member) as file:
        return file.read(member.file_size + 1)


def _array(content: bytes) -> NDArray[Any]:
    file = io.BytesIO(content)
    np.lib.format.read_magic(file)
    shape, is_by_column, dtype = np.lib.format.read_array_header_1_0(file)
    if dtype.kind not in ARRAY_KINDS:
        raise ValueError("an array holds neither numbers nor text")
    if math.prod(shape) * dtype.itemsize != len(content) - file.tell():
        raise ValueError("an array is not as long as it says")
    values = np.frombuffer(content, dtype, offset=file.tell())
    return values.reshape(shape, order="F" if is_by_column else "C").copy(order="K")
