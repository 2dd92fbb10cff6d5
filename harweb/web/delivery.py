"""Middleware that moves few bytes in few round trips."""

import mimetypes
import re
from collections.abc import Callable
from urllib.parse import unquote

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseNotAllowed
from django.utils.cache import get_conditional_response, patch_vary_headers
from django.utils.text import compress_string
from isal import igzip

from harweb.web import assets

_VERSIONED = re.compile(rf"(?:([0-9a-f]{{{assets.VERSION_LENGTH}}})/)?(.*)", re.DOTALL)
_GZIP = re.compile(r"\bgzip\b(?!\s*;\s*q=0(?:\.0*)?\s*(?:,|$))")
_TEXT = ("text/", "application/json", "application/vnd.oai.openapi", "image/svg+xml")
_FOR_A_YEAR = "public, max-age=31536000, immutable"
_STYLESHEET = '<link rel="stylesheet" href="{}">'
_MODULE = '<script type="module" src="{}"></script>'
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
        if not match:
            return get_response(request)
        version, name = match.groups()
        if name in assets.BUNDLES:
            name = f"{name}?{unquote(request.META.get('QUERY_STRING', ''))}"
        if not assets.exists(name):
            return get_response(request)
        if request.method not in ("GET", "HEAD"):
            return HttpResponseNotAllowed(["GET", "HEAD"])
        return _static_file(request, version, name)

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


def bundle_assets(get_response: Handler) -> Handler:
    """Have a page ask once for its stylesheets and once for its modules.

    A page's modules are those of its script tags, and those that its JSON names as `"module"`.
    """

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if response.streaming or not response.get("Content-Type", "").startswith("text/html"):
            return response
        head, end, body = response.content.partition(b"</head>")
        if end:
            folder = f"{settings.STATIC_URL}{assets.own_version()}/"
            imported_later = re.findall(_naming('"module": "{}"', folder).encode(), body)
            tags = _joined(head.decode(), _STYLESHEET, folder, [])
            tags = _joined(tags, _MODULE, folder, [name.decode() for name in imported_later])
            _replace_content(response, tags.encode() + end + body)
        return response

    return middleware


def _naming(form: str, folder: str) -> str:
    """Return a pattern for `form` with the address of one of our files in it."""
    return re.escape(form).replace(r"\{\}", rf"{re.escape(folder)}([\w./-]+)")


def _joined(head: str, tag: str, folder: str, more: list[str]) -> str:
    """Put one tag for all such files in the place of the last."""
    pieces = re.split(_naming(tag, folder), head)
    around, names = pieces[::2], pieces[1::2]
    if not names:
        return head
    joined = tag.format(folder + assets.bundle_name([*names, *more]))
    return "".join([*around[:-1], joined, around[-1]])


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
            else:  # Mostly digits, which ISA-L packs as well as zlib in a fifth of the time.
                content = igzip.compress(response.content, compresslevel=1, mtime=0)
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
