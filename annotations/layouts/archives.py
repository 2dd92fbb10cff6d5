"""List the files of a folder or an archive, unpacking archives within limits.

Members are written under random names, never their own, so no path can leave the folder.
"""

import errno
import os
import re
import stat
import tarfile
import unicodedata
import uuid
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple, Protocol

from harweb import limits
from harweb.errors import InputError

MAX_NESTING = 3
_ARCHIVE = re.compile(r"\.(zip|tar|tgz|tar\.(gz|bz2|xz))$", re.IGNORECASE)
_JUNK = {"__macosx", "thumbs.db", "desktop.ini", "__pycache__", "$recycle.bin"}
_UTF8_FLAG = 0x800


class FoundFile(NamedTuple):
    """One file of an upload or a folder: `path` is its name, and `location` where to open it.

    >>> from pathlib import Path
    >>> FoundFile("study/s1/wrist.csv", Path("unpacked/0")).path
    'study/s1/wrist.csv'
    """

    path: str
    """As the user knows it, with forward slashes. An archive counts as a folder."""
    location: Path


class _Opener(Protocol):
    def __call__(self) -> IO[bytes] | None: ...


def clean_path(name: str) -> str:
    """Return a relative path with forward slashes, or refuse one that points outside."""
    name = name.encode(errors="replace").decode()
    name = re.sub(r"[\x00-\x1f]", "", unicodedata.normalize("NFC", name)).replace("\\", "/")
    parts = [part for part in name.split("/") if part not in ("", ".")]
    if not parts or ".." in parts or re.match(r"/|[A-Za-z]:/", name):
        raise InputError("This path leads outside its folder, so it was not read.", file=name)
    return "/".join(parts)


def is_junk(path: str) -> bool:
    """Whether a system, and not a person, put the file there."""
    return any(part.startswith((".", "~$")) or part.lower() in _JUNK for part in path.split("/"))


def is_archive(name: str) -> bool:
    return bool(_ARCHIVE.search(name))


def archive_stem(name: str) -> str:
    return _ARCHIVE.sub("", name)


def files_under(folder: Path) -> Iterator[FoundFile]:
    """Follow links to folders, as a study may be spread over disks, but enter no folder twice."""
    entered = set()
    for parent, folders, names in os.walk(folder, followlinks=True):
        if (real := Path(parent).resolve()) in entered:
            folders.clear()
            continue
        entered.add(real)
        folders[:] = sorted(name for name in folders if not is_junk(name))
        for location in (Path(parent, name) for name in sorted(names)):
            if location.is_file():
                yield FoundFile(clean_path(location.relative_to(folder).as_posix()), location)


@dataclass
class Unpacker:
    """Replaces archives with their members. A broken one is a problem; a limit stops it all."""

    scratch: Path
    problems: list[InputError] = field(default_factory=list)
    _members: int = 0
    _bytes: int = 0

    def expand(self, files: Iterable[FoundFile], depth: int = 0) -> list[FoundFile]:
        found: dict[str, FoundFile] = {}
        for file in files:
            if is_junk(file.path):
                continue
            if not is_archive(file.path):
                found[file.path] = file
            elif depth == MAX_NESTING:
                self._note(file.path, "Archives lie too deep inside each other. Unpack it first.")
            else:
                found |= {inner.path: inner for inner in self.expand(self._unpack(file), depth + 1)}
            limits.ARCHIVE_MEMBERS.check(len(found))
        return list(found.values())

    def _note(self, path: str, problem: str) -> None:
        self.problems.append(InputError(problem, file=path))

    def _unpack(self, archive: FoundFile) -> list[FoundFile]:
        is_zip = archive.path.lower().endswith(".zip")
        found = []
        try:
            for name, opener in (self._zip_members if is_zip else self._tar_members)(archive):
                if member := self._extract(archive, name, opener):
                    found.append(member)
        except InputError:
            raise
        except Exception as error:
            self._raise_unless_damage(error)
            self._note(archive.path, "The archive is damaged or cut short. Pack it again.")
        return found

    def _zip_members(self, archive: FoundFile) -> Iterator[tuple[str, _Opener]]:
        with zipfile.ZipFile(archive.location) as packed:
            members = [member for member in packed.infolist() if not member.is_dir()]
            # A member is never read past its declared size, so the sizes can be trusted.
            self._count(archive, len(members), sum(member.file_size for member in members))
            for member in members:
                if not stat.S_ISLNK(member.external_attr >> 16):
                    yield _zip_name(member), partial(packed.open, member)

    def _tar_members(self, archive: FoundFile) -> Iterator[tuple[str, _Opener]]:
        with tarfile.open(archive.location) as packed:
            for member in packed:
                self._count(archive, 1, member.size)
                if member.isfile():
                    yield member.name, partial(packed.extractfile, member)

    def _count(self, archive: FoundFile, members: int, size: int) -> None:
        self._members += members
        self._bytes += size
        limits.ARCHIVE_MEMBERS.check(self._members, archive.path)
        limits.UNPACKED_BYTES.check(self._bytes, archive.path)

    def _extract(self, archive: FoundFile, name: str, opener: _Opener) -> FoundFile | None:
        try:
            path = f"{archive_stem(archive.path)}/{clean_path(name)}"
        except InputError as error:
            self.problems.append(error)
            return None
        if is_junk(path) or name.endswith("\\"):
            return None
        location = scratch_location(self.scratch, path)
        try:
            source = opener()
            assert source is not None
            with source, location.open("wb") as target:
                target.writelines(iter(partial(source.read, 1 << 20), b""))
        except Exception as error:
            self._raise_unless_damage(error)
            self._note(path, "It is damaged or needs a password. Pack it again, with none.")
            return None
        return FoundFile(path, location)

    @staticmethod
    def _raise_unless_damage(error: Exception) -> None:
        """A full disk is the server's trouble. All else is damage, whichever codec says so."""
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
            raise error


def scratch_location(folder: Path, path: str) -> Path:
    """Return a new place for a file that keeps only the ending of its name."""
    folder.mkdir(parents=True, exist_ok=True)
    ending = "".join(s for s in PurePosixPath(path).suffixes[-2:] if re.fullmatch(r"\.\w{1,9}", s))
    return folder / f"{uuid.uuid4().hex}{ending}"


def _zip_name(member: zipfile.ZipInfo) -> str:
    """Many tools write UTF-8 names without saying so."""
    if not member.flag_bits & _UTF8_FLAG:
        with suppress(UnicodeError):
            return member.filename.encode("cp437").decode()
    return member.filename
