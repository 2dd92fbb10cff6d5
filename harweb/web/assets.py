"""Static files under lasting addresses, with no build step.

An address is `/static/VERSION/NAME`. harweb's own files share one version, a hash of them all, so
that a module's relative imports carry it too. A library's file has a hash of its own, and so stays
in browsers' caches when harweb is upgraded. Files are read once: restart to see an edit.
"""

import gzip
import hashlib
import posixpath
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from django.conf import settings
from django.contrib.staticfiles import finders
from django.contrib.staticfiles.storage import StaticFilesStorage

VERSION_LENGTH = 12
_IMPORT = re.compile(r"""^(?:import|export)\s(?:[^;"'`()]*?\sfrom\s)?["'](\.[^"']+)["']""", re.M)


class VersionedStorage(StaticFilesStorage):
    """Gives `{% static %}` its addresses."""

    def url(self, name: str | None) -> str:
        return super().url(f"{version_of(name)}/{name}" if name and exists(name) else name)


@cache
def _own_files() -> dict[str, bytes]:
    folder = Path(settings.OWN_STATIC_DIR)
    paths = sorted(path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


@cache
def _library_files() -> dict[str, Path]:
    found = {}
    for finder in finders.get_finders():
        for name, storage in finder.list(None):
            prefix = getattr(storage, "prefix", None) or ""
            found[posixpath.join(prefix, name)] = Path(storage.path(name))
    return found


def exists(name: str) -> bool:
    return name in _own_files() or name in _library_files()


def content_of(name: str) -> bytes:
    return _own_files()[name] if name in _own_files() else _library_files()[name].read_bytes()


@cache
def gzipped(name: str) -> bytes:
    return gzip.compress(content_of(name), compresslevel=6, mtime=0)


def _hash(names: Iterable[str]) -> str:
    digest = hashlib.sha256()
    for name in names:
        digest.update(name.encode() + hashlib.sha256(content_of(name)).digest())
    return digest.hexdigest()[:VERSION_LENGTH]


@cache
def own_version() -> str:
    return _hash(_own_files())


@cache
def version_of(name: str) -> str:
    return own_version() if name in _own_files() else _hash([name])


@cache
def _imports_of(module: str) -> list[str]:
    folder, source = posixpath.dirname(module), content_of(module).decode()
    return [posixpath.normpath(posixpath.join(folder, path)) for path in _IMPORT.findall(source)]


def with_imports(modules: Iterable[str]) -> list[str]:
    """Return these modules of ours and all that they import, those of the first one first."""
    found: dict[str, None] = {}

    def visit(module: str) -> None:
        if module in _own_files() and module not in found:
            found[module] = None
            for imported in _imports_of(module):
                visit(imported)

    for module in modules:
        visit(module)
    return list(found)
