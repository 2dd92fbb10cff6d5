"""Answer HTTP range requests, by which a browser seeks in sound and video."""

import re
from collections.abc import Callable, Iterator

from django.http import HttpResponse, HttpResponseBase, StreamingHttpResponse

_ONE_RANGE = re.compile(r"bytes=(\d{0,19})-(\d{0,19})", re.ASCII)
_LONGEST_OPEN_RANGE = 2 * 1024**2
"""A player asks for "the rest" and then reads at its own pace, which would hold a thread."""


def ranged_response(
    header: str, size: int, content_type: str, read: Callable[[int, int], Iterator[bytes]]
) -> HttpResponseBase:
    """`read(first, stop)` yields those bytes. A `Range` header that is not one range is ignored."""
    headers = {"Accept-Ranges": "bytes", "Cache-Control": "private, no-cache"}
    wanted = _wanted(header, size)
    first, stop = wanted or (0, size)
    if wanted and first >= stop:
        return HttpResponse(status=416, headers=headers | {"Content-Range": f"bytes */{size}"})
    if wanted:
        headers["Content-Range"] = f"bytes {first}-{stop - 1}/{size}"
    headers["Content-Length"] = str(stop - first)
    return StreamingHttpResponse(
        read(first, stop), content_type, status=206 if wanted else 200, headers=headers
    )


def _wanted(header: str, size: int) -> tuple[int, int] | None:
    match = _ONE_RANGE.fullmatch(header.strip())
    if not match or not any(match.groups()):
        return None
    first, last = match.groups()
    if not first:
        return max(size - int(last), 0), size
    if not last:
        return int(first), min(int(first) + _LONGEST_OPEN_RANGE, size)
    return (int(first), min(int(last) + 1, size)) if int(first) <= int(last) else None
