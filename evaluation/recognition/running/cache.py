"""Work that is kept on disk under a hash of all that it depends on.

Only harweb writes here, and nothing here is uploaded, exported or restored, so pickles are safe.
An entry that is cut short or altered counts as absent, and so is computed again. For that
reason none waits for the disk.
"""

import hashlib
import inspect
import io
import json
import logging
import mmap
import os
import pickle
import shutil
import time
import uuid
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import cache, lru_cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from evaluation import recognition
from evaluation.recognition.method import Method
from evaluation.recognition.outputs import Log
from harweb import __version__
from harweb.checksums import check_json, file_checksum, json_with_checksum
from harweb.errors import InputError
from harweb.files import atomic_file, atomic_folder

logger = logging.getLogger(__name__)

T = TypeVar("T")
Arrays = Mapping[str, NDArray[Any]]

_LIBRARIES = ("numpy", "scipy", "scikit-learn")
_MAPPED_FROM_BYTES = 1 << 20
"""Each mapping holds a file open, so small arrays are simply read."""
_HEADER_TEXT_AT = 12
"""In a .npy file, after bytes that may look like the line feed that ends its header."""
_IN_USE_S = 3600
_INDEX = "index.json"
_CHECKSUM_MARK = b"crc32:"
"""Follows a pickle, and is followed by its checksum. Release 0.1.0 wrote neither."""
_TRAILER_BYTES = len(_CHECKSUM_MARK) + 4


def digest(*parts: object) -> str:
    """Hash plain JSON and arrays."""
    text = json.dumps(parts, sort_keys=True, default=_array_digest)
    return hashlib.sha256(text.encode()).hexdigest()[:40]


def _array_digest(values: NDArray[Any]) -> list[object]:
    return [values.shape, values.dtype.str, hashlib.sha256(values.tobytes()).hexdigest()]


@cache
def versions_of(method: type[Method[Any]]) -> dict[str, str]:
    """Return the versions on which a method's output depends. `code` is a hash of its source."""
    ours = sorted(Path(recognition.__file__).parent.rglob("*.py"))
    source = b"".join(path.read_bytes() for path in (*ours, Path(inspect.getfile(method))))
    return {
        "harweb": __version__,
        "method": str(method.version),
        "code": hashlib.sha256(source).hexdigest()[:12],
        **{library: version(library) for library in _LIBRARIES},
    }


@dataclass(frozen=True)
class Cache:
    folder: Path

    def __post_init__(self) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)

    def _to_write(self, key: str) -> Path:
        """Erasure removes the folder, and a worker that has yet to hear must not fill it again."""
        if not self.folder.is_dir():
            raise InputError("The cache was emptied while this was running. Start it again.")
        return self.folder / key

    def has(self, key: str) -> bool:
        return (self.folder / key).exists()

    def put(self, key: str, value: object) -> None:
        with atomic_file(self._to_write(key), durable=False) as partial, partial.open("wb") as file:
            pickle.dump(value, file, pickle.HIGHEST_PROTOCOL)
            file.flush()
            file.write(_CHECKSUM_MARK + file_checksum(partial, file.tell()).to_bytes(4))

    def get(self, key: str) -> Any:
        """Return None for what is not there, or is damaged."""
        return self._read(key, _unpickle)

    def _read(self, key: str, read: Callable[[Path], T]) -> T | None:
        path = self.folder / key
        if not path.exists():
            return None
        try:
            os.utime(path)
            return read(path)
        except Exception as error:  # Damage can make a reader raise anything.
            logger.warning("The cache entry %s is unreadable, and is dropped: %r", path, error)
            with suppress(OSError):
                _remove(path)
            return None

    def value(self, key: str, make: Callable[[], T]) -> T:
        if (found := self.get(key)) is None:
            self.put(key, found := make())
        return found

    def arrays(self, key: str, make: Callable[[], tuple[Arrays, Log]]) -> tuple[Arrays, Log]:
        """Like `value`, for arrays that come back read-only and, if large, memory-mapped."""
        if (found := self._read(key, _read_arrays)) is None:
            arrays, log = make()
            with atomic_folder(self._to_write(key), durable=False) as partial:
                for place, values in enumerate(arrays.values()):
                    np.save(partial / f"{place}.npy", values, allow_pickle=False)
                checksums = {path.name: _whole_checksum(path) for path in partial.iterdir()}
                index = {"names": list(arrays), "log": asdict(log), "checksums": checksums}
                (partial / _INDEX).write_bytes(json_with_checksum(index))
            found = _read_arrays(self.folder / key)
        return found

    def trim(self, most_bytes: int) -> None:
        """Remove what was used longest ago, sparing what a running job may still need."""
        entries = []
        for path in self.folder.glob("*"):
            with suppress(FileNotFoundError):
                files = list(path.iterdir()) if path.is_dir() else [path]
                entries.append((path.stat().st_mtime, sum(f.stat().st_size for f in files), path))
        excess = sum(size for _, size, _ in entries) - most_bytes
        for used_at, size, path in sorted(entries):
            if excess <= 0 or time.time() - used_at < _IN_USE_S:
                return
            excess -= size
            with suppress(OSError):
                _remove(path)


def _whole_checksum(path: Path) -> int:
    status = path.stat()
    return _checksum_once(path, status.st_size, status.st_mtime_ns)


@lru_cache(maxsize=10_000)
def _checksum_once(path: Path, length: int, _modified_ns: int) -> int:
    """Every fold opens a trial's features."""
    return file_checksum(path, length)


def _unpickle(path: Path) -> Any:
    with path.open("rb") as file:
        length = file.seek(max(path.stat().st_size - _TRAILER_BYTES, 0))
        is_marked = file.read(len(_CHECKSUM_MARK)) == _CHECKSUM_MARK
        if is_marked and int.from_bytes(file.read()) != file_checksum(path, length):
            raise ValueError("its checksum differs")
        file.seek(0)
        return pickle.load(file)


def _read_arrays(folder: Path) -> tuple[Arrays, Log]:
    check_json(text := (folder / _INDEX).read_bytes())
    stored = json.loads(text)
    for name, checksum in stored.get("checksums", {}).items():
        if _whole_checksum(folder / name) != checksum:
            raise ValueError(f"the checksum of {name} differs")
    found = {name: _load(folder / f"{at}.npy") for at, name in enumerate(stored["names"])}
    return found, Log(**stored["log"])


def _load(path: Path) -> NDArray[Any]:
    """Return a read-only array, as `np.load` would in several times as long."""
    with path.open("rb", buffering=0) as file:
        is_large = os.fstat(file.fileno()).st_size >= _MAPPED_FROM_BYTES
        content = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) if is_large else file.read()
    start = content.find(b"\n", _HEADER_TEXT_AT) + 1
    shape, is_by_column, dtype = _header(content[:start])
    return np.ndarray(shape, dtype, content, start, order="F" if is_by_column else "C")


@lru_cache(maxsize=10_000)
def _header(text: bytes) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    version = np.lib.format.read_magic(file := io.BytesIO(text))
    if version == (1, 0):
        return np.lib.format.read_array_header_1_0(file)
    return np.lib.format.read_array_header_2_0(file)


def _remove(path: Path) -> None:
    if path.is_dir():
        # Renamed first, so that no reader meets half a folder.
        shutil.rmtree(path.rename(path.with_name(f".{uuid.uuid4().hex}.old")))
    else:
        path.unlink()
