"""Write under a temporary name, then rename, so that no reader meets half a file."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

PARTIAL_SUFFIX = ".partial"
_LARGE_BYTES = 32 << 20


def _partial_beside(target: Path) -> Path:
    target.parent.mkdir(parents=True, exist_ok=True)
    return target.with_name(f".{uuid.uuid4().hex}{PARTIAL_SUFFIX}")


def flush_to_disk(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def remove_path(path: Path) -> None:
    """Remove a file or a whole folder, if it is there."""
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)


def start_flushing(file: IO[bytes]) -> None:
    """Let the disk begin on a large file now, so that the flush at its end waits for little."""
    if hasattr(os, "posix_fadvise") and file.tell() > _LARGE_BYTES:
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


@contextmanager
def atomic_file(target: Path, *, durable: bool = True) -> Iterator[Path]:
    """Yield a path to write; it replaces `target` if the block ends well.

    What is not `durable` may be damaged by a power cut, and spares the wait for the disk.
    """
    partial = _partial_beside(target)
    try:
        yield partial
        if durable:
            flush_to_disk(partial)
        partial.replace(target)
        if durable:
            flush_to_disk(target.parent)
    finally:
        partial.unlink(missing_ok=True)


@contextmanager
def atomic_folder(target: Path, *, durable: bool = True) -> Iterator[Path]:
    """Yield a folder to fill; it becomes `target` if the block ends well.

    Folders are written once. If a racing writer got there first, its folder stands.
    """
    partial = _partial_beside(target)
    partial.mkdir()
    try:
        yield partial
        for path in partial.rglob("*") if durable else ():
            flush_to_disk(path)
        try:
            partial.rename(target)
        except OSError:
            if not target.is_dir():
                raise
        if durable:
            flush_to_disk(target.parent)
    finally:
        shutil.rmtree(partial, ignore_errors=True)
