"""The way in: a server, a token, and the projects that they open."""

import os
from pathlib import Path
from urllib.parse import urlsplit

import platformdirs

from harweb.client.progress import is_watched
from harweb.client.projects import Project
from harweb.client.remote import one_of
from harweb.client.samples import SampleCache
from harweb.client.transport import Api
from harweb.errors import InputError

_DEFAULT_URL = "http://127.0.0.1:8000"


class Connection:
    """A server, as one user sees it."""

    def __init__(self, api: Api, cache: SampleCache) -> None:
        self._api, self._cache = api, cache

    @property
    def url(self) -> str:
        return self._api.url

    def projects(self) -> list[Project]:
        return [Project(self._api, self._cache, each) for each in self._api.every("projects/")]

    def project(self, name: str | int) -> Project:
        """Return a project by its name or its id."""
        return one_of(self.projects(), name, "project")

    def create_project(self, name: str, description: str = "") -> Project:
        made = self._api.post("projects/", {"name": name, "description": description})
        return Project(self._api, self._cache, made)

    def clear_cache(self) -> None:
        """Remove the samples that this computer keeps from this server."""
        self._cache.clear()

    def __repr__(self) -> str:
        return f"<Connection {self.url}>"


def connect(
    url: str | None = None,
    token: str | None = None,
    *,
    cache: str | os.PathLike[str] | bool = True,
    progress: bool | None = None,
    timeout_s: float = 600,
) -> Connection:
    """Return a harweb server, whose `project(name)` leads to all else. Nothing is sent yet.

    Args:
        url: by default HARWEB_URL, or else http://127.0.0.1:8000.
        token: from Account and tokens, or `harweb token NAME`. By default HARWEB_TOKEN.
        cache: the folder in which samples are kept; by default the user's own. False keeps none.
        progress: whether long work shows a bar. By default it does in a terminal or a notebook.
        timeout_s: how long the server may stay silent in one request.

    >>> connect("https://harweb.example.org/", "a-token")
    <Connection https://harweb.example.org>
    """
    url = _checked(url or os.environ.get("HARWEB_URL") or _DEFAULT_URL)
    token = (token or os.environ.get("HARWEB_TOKEN", "")).strip()
    if not (token and token.isascii() and token.isprintable()):
        raise InputError(
            "Give a token, or set HARWEB_TOKEN. Make one under Account and tokens, or with "
            "`harweb token NAME`."
        )
    api = Api(url, token, timeout_s, is_watched() if progress is None else progress)
    if isinstance(cache, bool):
        folder = platformdirs.user_cache_path("harweb", appauthor=False) if cache else None
    else:
        folder = Path(cache).expanduser().absolute()
    return Connection(api, SampleCache(api, folder))


def _checked(url: str) -> str:
    url = url.strip().rstrip("/").removesuffix("/api/v1")
    try:
        parts = urlsplit(url)
        is_sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        is_sound = False
    if not is_sound or any(sign in url for sign in "?# "):
        raise InputError(f"{url!r} is no server's address. Write it as {_DEFAULT_URL} is written.")
    return url
