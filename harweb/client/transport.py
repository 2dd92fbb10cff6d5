"""Requests to `/api/v1/`: the token, repeats, refusals, long lists and jobs."""

import http.client
import itertools
import ssl
import time
import urllib.error
import urllib.request
from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from email.message import Message
from functools import cache
from typing import Any, NamedTuple
from urllib.parse import urlencode, urlsplit

import orjson

from harweb import __version__
from harweb.client.errors import (
    ApiError,
    JobError,
    ServerTooOldError,
    UnreachableError,
    error_for,
)
from harweb.client.progress import Report, progress_bar

Json = dict[str, Any]

PAUSES_S = (0.2, 1.0, 3.0, 8.0)
"""Before each repeat of a request."""

_PASSING = {429, 502, 503, 504}
_LOOPBACK = {"localhost", "127.0.0.1", "::1"}
_PAGE_SIZE = 1000
_LONGEST_POLL_S = 2.0
_LONGEST_PAUSE_S = 60


class _Reply(NamedTuple):
    status: int
    headers: Message
    content: bytes

    @property
    def is_busy(self) -> bool:
        """harweb's own 503 says that nothing was changed, which a proxy's cannot."""
        return self.status == 503 and self.content.startswith(b'{"detail"')


@cache
def _opener(is_local: bool) -> urllib.request.OpenerDirector:
    """It has no handler for redirects, so the token goes to one address only."""
    opener = urllib.request.OpenerDirector()
    opener.add_handler(urllib.request.ProxyHandler({} if is_local else None))
    opener.add_handler(urllib.request.HTTPHandler())
    opener.add_handler(urllib.request.HTTPSHandler())
    return opener


@dataclass(frozen=True)
class Api:
    url: str
    token: str = field(repr=False)
    timeout_s: float
    shows_progress: bool

    def get(self, path: str, **query: Any) -> Any:
        return orjson.loads(self.send("GET", path, query=query))

    def post(self, path: str, body: Json | None = None, *, safe: bool = False, **query: Any) -> Any:
        """Fields that are None are not sent. `safe` says that sending it twice does no harm."""
        given = {name: value for name, value in (body or {}).items() if value is not None}
        return orjson.loads(self.send("POST", path, given, query, safe) or b"null")

    def every(self, path: str) -> list[Json]:
        """Return all pages of a list. Its `next` may name another host, and is not followed."""
        rows: list[Json] = []
        for number in itertools.count(1):
            page = self.get(path, page=number, page_size=_PAGE_SIZE)
            rows += page["results"]
            if not page["next"]:
                break
        return rows

    def send(
        self,
        method: str,
        path: str,
        body: Json | bytes | None = None,
        query: Mapping[str, Any] | None = None,
        safe: bool = True,
    ) -> bytes:
        """Return the reply's content. A `safe` request is repeated if the line or a proxy fails."""
        request = self._request(method, path, body, query or {})
        pauses_s = list(PAUSES_S)
        while True:
            asked_s = 0
            try:
                reply = self._exchange(request)
            except (OSError, http.client.HTTPException) as error:
                cause = error.reason if isinstance(error, urllib.error.URLError) else error
                if not (safe and pauses_s) or isinstance(cause, ssl.SSLCertVerificationError):
                    raise self._unanswered(cause, safe) from None
            else:
                # A page in place of the API's answer is another program's, such as a proxy's.
                if reply.status < 300 and reply.headers.get_content_type() != "text/html":
                    return reply.content
                if not (pauses_s and (reply.is_busy or (safe and reply.status in _PASSING))):
                    raise self._refusal(method, path, reply)
                if (after := reply.headers.get("Retry-After", "")).isdecimal():
                    asked_s = min(int(after), _LONGEST_PAUSE_S)
            time.sleep(max(pauses_s.pop(0), asked_s))

    def progress(self, title: str) -> AbstractContextManager[Report]:
        return progress_bar(title, self.shows_progress)

    def wait(self, job_id: int, timeout_s: float | None = None) -> None:
        """Return once a job is done. It goes on if the wait is interrupted."""
        began, job = time.monotonic(), self.get(f"jobs/{job_id}/")
        with self.progress(job["title"]) as report:
            while not job["ended_at"]:
                waited_s = time.monotonic() - began
                if timeout_s is not None and waited_s >= timeout_s:
                    raise TimeoutError(f"{job['title']} is still {job['state']}. Wait again.")
                report(job["progress"] or 0)
                time.sleep(min(0.05 + waited_s / 10, _LONGEST_POLL_S))
                job = self.get(f"jobs/{job_id}/")
            if job["state"] != "done":
                raise JobError(job["error"] or f"{job['title']} was {job['state']}.")

    def _request(
        self, method: str, path: str, body: Json | bytes | None, query: Mapping[str, Any]
    ) -> urllib.request.Request:
        headers = {"Authorization": f"Token {self.token}", "User-Agent": f"harweb/{__version__}"}
        if isinstance(body, dict):
            headers["Content-Type"] = "application/json"
            body = orjson.dumps(body, default=_plain, option=orjson.OPT_SERIALIZE_NUMPY)
        elif body is not None:
            headers["Content-Type"] = "application/octet-stream"
        given = urlencode({k: v for k, v in query.items() if v is not None}, doseq=True)
        address = f"{self.url}/api/v1/{path}{'?' * bool(given)}{given}"
        return urllib.request.Request(address, body, headers, method=method)

    def _exchange(self, request: urllib.request.Request) -> _Reply:
        opener = _opener(urlsplit(self.url).hostname in _LOOPBACK)
        with opener.open(request, timeout=self.timeout_s) as reply:
            return _Reply(reply.status, reply.headers, reply.read())

    def _unanswered(self, cause: object, safe: bool) -> ApiError:
        advice = "Check the address, and that harweb is running."
        if not safe:
            advice = "See on its pages whether the request arrived, then try again."
        return UnreachableError(f"{self.url} did not answer ({cause}). {advice}")

    def _refusal(self, method: str, path: str, reply: _Reply) -> ApiError:
        try:
            sentence = orjson.loads(reply.content)["detail"]
        except (ValueError, KeyError, TypeError):
            sentence = None
        error: ApiError
        if target := reply.headers["Location"]:
            error = UnreachableError(
                f"{self.url} redirects to {target.partition('/api/v1/')[0]}, and the token is not "
                "sent on. If that is your server, connect to that address."
            )
        elif not isinstance(sentence, str):
            error = UnreachableError(
                f"{self.url} answered {reply.status}, but not as harweb does. Check the address, "
                "and any proxy before the server."
            )
        # Each route that exists names its methods, even where it finds nothing.
        elif reply.status == 405 or (reply.status == 404 and "Allow" not in reply.headers):
            error = ServerTooOldError.lacking(self.url, f"{method} {path}")
        else:
            return error_for(reply.status, sentence)
        error.status = reply.status
        return error


def _plain(value: Any) -> Any:
    """For the arrays that orjson does not write itself, such as those of text."""
    return value.tolist()
