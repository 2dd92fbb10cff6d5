"""Middleware that moves few bytes in few round trips."""

import gzip
import mimetypes
import re
from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseNotAllowed
from django.utils.cache import get_conditional_response, patch_vary_headers
from django.utils.text import compress_string

from harweb.web import assets

_VERSIONED = re.compile(rf"(?:([0-9a-f]{{{assets.VERSION_LENGTH}}})/)?(.*)", re.DOTALL)
_GZIP = re.compile(r"\bgzip\b(?!\s*;\s*q=0(?:\.0*)?\s*(?:,|$))")
_TEXT = ("text/", "application/json", "application/vnd.oai.openapi", "image/svg+xml")
_FOR_A_YEAR = "public, max-age=31536000, immutable"
_ONE_PACKET_BYTES = 1200
_MOST_PADDING_BYTES = 100
# Its own table, since a machine's may give scripts a type that browsers refuse for modules.
_types = mimetypes.MimeTypes()
_types.add_type("text/javascript", ".js")

Handler = Callable[[HttpRequest], HttpResponse]


def _accepts_gzip(request: HttpRequest) -> bool:
    return bool(_GZIP.search(request.META.get("HTTP_ACCEPT_ENCODING", "")))


def static_files(get_response: Handler) -> Handler:
    """Serve a static file under any version or none. Only its current address may be kept."""

    def middleware(request: HttpRequest) -> HttpResponse:
        prefix, path = str(settings.STATIC_URL), request.path_info
        match = path.startswith(prefix) and _VERSIONED.fullmatch(path, len(prefix))
        if not match or not assets.exists(match[2]):
            return get_response(request)
        if request.method not in ("GET", "HEAD"):
            return HttpResponseNotAllowed(["GET", "HEAD"])
        return _static_file(request, *match.groups())

    return middleware


def _static_file(request: HttpRequest, asked_version: str | None, name: str) -> HttpResponse:
    kind, version = _types.guess_type(name)[0] or "", assets.version_of(name)
    compress = kind.startswith(_TEXT) and _accepts_gzip(request)
    content = assets.gzipped(name) if compress else assets.content_of(name)
    response = HttpResponse(
        content if request.method == "GET" else b"",
        f"{kind}; charset=utf-8" if kind.startswith(_TEXT) else kind or "application/octet-stream",
        headers={
            "Cache-Control": _FOR_A_YEAR if asked_version == version else "no-cache",
            "Content-Length": len(content),
            "ETag": f'W/"{version}"',
            "Vary": "Accept-Encoding",
        },
    )
    if compress:
        response["Content-Encoding"] = "gzip"
    return get_conditional_response(request, response["ETag"], response=response) or response


def preload_modules(get_response: Handler) -> Handler:
    """Name in a page's head all that its modules import, so that none waits for another.

    A page's modules are those of its script tags, and those that its JSON names as `"module"`.
    """

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if response.streaming or not response.get("Content-Type", "").startswith("text/html"):
            return response
        page, prefix = response.content, f"{settings.STATIC_URL}{assets.own_version()}/"
        pattern = rf'"module"(?: src=|: )"{re.escape(prefix)}([\w./-]+)"'
        named = (name.decode() for name in re.findall(pattern.encode(), page))
        links = "".join(
            f'<link rel="modulepreload" href="{prefix}{name}">\n'
            for name in assets.with_imports(named)
        )
        _replace_content(response, page.replace(b"</head>", f"{links}</head>".encode(), 1))
        return response

    return middleware


def compress_replies(get_response: Handler) -> Handler:
    """Compress pages and JSON. Downloads and ranges are streamed, and pass as they are."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if not _is_worth_compressing(response):
            return response
        patch_vary_headers(response, ["Accept-Encoding"])
        if _accepts_gzip(request) and not _may_leak_by_length(request):
            if response["Content-Type"].startswith("text/html"):
                content = compress_string(response.content, max_random_bytes=_MOST_PADDING_BYTES)
            else:  # Mostly digits, on which higher levels spend much time for little.
                content = gzip.compress(response.content, compresslevel=1, mtime=0)
            _replace_content(response, content)
            response["Content-Encoding"] = "gzip"
            if response.get("ETag", "").startswith('"'):
                response["ETag"] = f"W/{response['ETag']}"
        return response

    return middleware


def _is_worth_compressing(response: HttpResponse) -> bool:
    return (
        response.status_code == 200
        and not response.streaming
        and not response.has_header("Content-Encoding")
        and response.get("Content-Type", "").startswith(_TEXT)
        and len(response.content) > _ONE_PACKET_BYTES
    )


def _may_leak_by_length(request: HttpRequest) -> bool:
    """Another site could have its guesses echoed beside a secret, and watch the size (BREACH).

    Tokens and links that sign in are shown only in replies to a POST.
    """
    from_elsewhere = request.META.get("HTTP_SEC_FETCH_SITE") in ("cross-site", "same-site")
    return from_elsewhere or request.method != "GET"


def _replace_content(response: HttpResponse, content: bytes) -> None:
    response.content = content
    response["Content-Length"] = len(content)
