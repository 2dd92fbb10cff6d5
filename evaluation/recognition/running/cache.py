"""Work that is kept on disk under a hash of all that it depends on.

Only harweb writes here, and nothing here is uploaded, exported or restored, so pickles are safe.
"""

import hashlib
import inspect
import json
import os
import pickle
import shutil
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from evaluation import recognition
from evaluation.recognition.method import Method
from evaluation.recognition.outputs import Log
from harweb import __version__
from harweb.errors import InputError
from harweb.files import atomic_file, atomic_folder

T = TypeVar("T")
Arrays = Mapping[str, NDArray[Any]]

_LIBRARIES = ("numpy", "scipy", "scikit-learn")
_MAPPED_FROM_BYTES = 1 << 20
"""Each mapping holds a file open, so small arrays are simply read."""
_IN_USE_S = 3600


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
        with atomic_file(self._to_write(key)) as partial, partial.open("wb") as file:
            pickle.dump(value, file, pickle.HIGHEST_PROTOCOL)

    def get(self, key: str) -> Any:
        """Return None for what is not there."""
        with suppress(FileNotFoundError), (self.folder / key).open("rb") as file:
            os.utime(self.folder / key)
            return pickle.load(file)
        return None

    def value(self, key: str, make: Callable[[], T]) -> T:
        if (found := self.get(key)) is None:
            self.put(key, found := make())
        return found

    def arrays(self, key: str, make: Callable[[], tuple[Arrays, Log]]) -> tuple[Arrays, Log]:
        """Like `value`, for arrays that come back read-only and, if large, memory-mapped."""
        folder = self.folder / key
        if not self.has(key):
            arrays, log = make()
            with atomic_folder(self._to_write(key)) as partial:
                for place, values in enumerate(arrays.values()):
                    np.save(partial / f"{place}.npy", values, allow_pickle=False)
                index = {"names": list(arrays), "log": asdict(log)}
                (partial / "index.json").write_text(json.dumps(index))
        os.utime(folder)
        stored = json.loads((folder / "index.json").read_text())
        found = {name: _load(folder / f"{at}.npy") for at, name in enumerate(stored["names"])}
        return found, Log(**stored["log"])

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


def _load(path: Path) -> NDArray[Any]:
    mapped = path.stat().st_size >= _MAPPED_FROM_BYTES
    values = np.asarray(np.load(path, mmap_mode="r" if mapped else None, allow_pickle=False))
    values.flags.writeable = False
    return values


def _remove(path: Path) -> None:
    if path.is_dir():
        # Renamed first, so that no reader meets half a folder.
        shutil.rmtree(path.rename(path.with_name(f".{path.name}.old")))
    else:
        path.unlink()
