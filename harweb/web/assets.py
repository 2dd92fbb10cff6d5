"""Static files under lasting addresses, with no build step.

An address is `/static/VERSION/NAME`. harweb's own files share one version, a hash of them all, so
that a module's relative imports carry it too. A library's file has a hash of its own, and so stays
in browsers' caches when harweb is upgraded. Files are read once: restart to see an edit.

`bundle.js?A.js,B.js` and `bundle.css?A.css,B.css` are the names of several of our files as one.
"""

import gzip
import hashlib
import posixpath
from collections.abc import Iterable
from functools import cache, lru_cache
from pathlib import Path

from django.conf import settings
from django.contrib.staticfiles import finders
from django.contrib.staticfiles.storage import StaticFilesStorage

from harweb.web.bundles import bundle

VERSION_LENGTH = 12
BUNDLES = ("bundle.js", "bundle.css")
_MOST_KEPT_COMPRESSED = 200
# Chromium then compiles it as it arrives, on another thread, and does not hold the page for that.
_COMPILE_HINTS = {"plotly/plotly.min.js": b"//# allFunctionsCalledOnLoad\n"}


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
    return _is_own(name) or name in _library_files()


def _is_own(name: str) -> bool:
    return name in _own_files() or bool(_bundled_in(name))


def bundle_name(names: Iterable[str]) -> str:
    parts = list(dict.fromkeys(names))
    return f"bundle{posixpath.splitext(parts[0])[1]}?{','.join(parts)}"


def _bundled_in(name: str) -> list[str]:
    """Return the files that a bundle's name asks for, or nothing if it is no bundle's."""
    file, _, query = name.partition("?")
    parts, suffix = query.split(","), posixpath.splitext(file)[1]
    allowed = {part for part in parts if part in _own_files() and part.endswith(suffix)}
    return parts if file in BUNDLES and len(allowed) == len(parts) else []


def content_of(name: str) -> bytes:
    if name in _own_files():
        return _own_files()[name]
    if not (parts := _bundled_in(name)):
        return _COMPILE_HINTS.get(name, b"") + _library_files()[name].read_bytes()
    if name.endswith(".css"):
        return b"\n".join(_own_files()[part] for part in parts)
    return bundle(parts, lambda part: _own_files()[part].decode()).encode()


@lru_cache(_MOST_KEPT_COMPRESSED)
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
def _library_version(name: str) -> str:
    return _hash([name])


def version_of(name: str) -> str:
    return own_version() if _is_own(name) else _library_version(name)
