"""The archive's format: a zip with a manifest, whose comment is the checksum of all the rest.

Rows are stored as the migrations in the manifest describe them. A restore builds those tables,
fills them and only then migrates on, so released migrations must never be changed or removed.
"""

import hashlib
import json
import os
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path

from harweb import __version__
from harweb.errors import InputError
from harweb.files import atomic_file

FORMAT = 1
_MANIFEST = "manifest.json"
_SEAL = b"harweb backup, sha256 "
_DIGEST_LENGTH = 64
_BLOCK_BYTES = 1 << 20


@dataclass(frozen=True)
class Manifest:
    created_at: str
    migrations: list[tuple[str, str]]
    rows: dict[str, int]
    """How many each model has. They lie in its `table_member`."""
    files: dict[str, str] | None
    """The member that holds each path of the data folder. None in a copy of the database alone."""
    version: str = __version__
    format: int = FORMAT

    @property
    def summary(self) -> str:
        projects = self.rows.get("projects.project", 0)
        rows, files = sum(self.rows.values()), len(self.files or ())
        return f"{projects:,} project(s), {rows:,} rows and {files:,} files"


def table_member(label: str) -> str:
    return f"tables/{label}.jsonl"


@contextmanager
def new_archive(target: Path) -> Iterator[zipfile.ZipFile]:
    """Yield a zip to fill. It replaces `target`, sealed, only if the block ends well."""
    if target.is_dir() or (target.exists() and target.stat().st_size and not _seal_of(target)):
        raise InputError("This exists and is no harweb backup. Name a new file.", file=str(target))
    with atomic_file(target) as partial:
        partial.touch(mode=0o600)
        with zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.comment = _SEAL + bytes(_DIGEST_LENGTH)
            yield archive
        digest = _digest_of(partial)
        with partial.open("r+b") as file:
            file.seek(-_DIGEST_LENGTH, os.SEEK_END)
            file.write(digest)


def write_manifest(archive: zipfile.ZipFile, manifest: Manifest) -> None:
    archive.writestr(_MANIFEST, json.dumps(asdict(manifest), indent=1))


@contextmanager
def opened_archive(source: Path) -> Iterator[tuple[zipfile.ZipFile, Manifest]]:
    """Yield the zip and its manifest, once every byte has been checked."""
    if not source.is_file():
        raise InputError("There is no such file.", file=str(source))
    seal = _seal_of(source)
    if not seal or seal != _digest_of(source):
        raise InputError(
            "This is damaged, cut short, or not from `harweb backup`. "
            "Nothing was changed. Copy it again, or use another backup.",
            file=str(source),
        )
    with zipfile.ZipFile(source) as archive:
        fields = json.loads(archive.read(_MANIFEST))
        if fields["format"] > FORMAT:
            raise too_new(source, fields["version"])
        migrations = [(app, name) for app, name in fields.pop("migrations")]
        yield archive, Manifest(migrations=migrations, **fields)


def too_new(source: Path, version: str) -> InputError:
    return InputError(
        f"This was written by a newer harweb ({version}) than this one ({__version__}). "
        "Upgrade harweb to restore it.",
        file=str(source),
    )


def _seal_of(path: Path) -> bytes:
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - len(_SEAL) - _DIGEST_LENGTH, 0))
        ending = file.read()
    return ending.removeprefix(_SEAL) if ending.startswith(_SEAL) else b""


def _digest_of(path: Path) -> bytes:
    digest, length = hashlib.sha256(), path.stat().st_size - _DIGEST_LENGTH
    with path.open("rb") as file:
        for start in range(0, length, _BLOCK_BYTES):
            digest.update(file.read(min(_BLOCK_BYTES, length - start)))
    return digest.hexdigest().encode()
