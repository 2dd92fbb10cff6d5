"""A log that says what happened, and holds nothing that would let its reader in."""

import logging
import re
import time
from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.utils.encoding import escape_uri_path

logger = logging.getLogger(__name__)

_SLOW_S = 1.0
_SECRETS = re.compile(
    r"""
    [0-9a-f]{48}(?![0-9a-f]) (?<![0-9a-f]{49})  # a token, sign-in link or invitation
    | (?<=:) [^\s:/@]+ (?=@[\w.\[-])            # the password in a URL
    """,
    re.VERBOSE,
)


class WithoutSecrets(logging.Formatter):
    """harweb logs no secret on purpose, but a library's message or a traceback might."""

    def format(self, record: logging.LogRecord) -> str:
        return _SECRETS.sub("[hidden]", super().format(record))


class RequestLog:
    """Log each request that changes something, fails or is slow. Never its query or headers."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        began = time.monotonic()
        response = self.get_response(request)
        seconds, status = time.monotonic() - began, response.status_code
        if request.method not in ("GET", "HEAD") or status >= 400 or seconds > _SLOW_S:
            path = escape_uri_path(request.path)
            logger.info("%s %s %s in %.0f ms", request.method, path, status, seconds * 1000)
        return response
