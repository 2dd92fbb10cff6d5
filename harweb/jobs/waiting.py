"""Keep heavy requests from taking a web process away from saves and pans.

Threads share one interpreter, and a save waits for each busy thread after every query.
"""

import threading
from collections.abc import Callable
from functools import wraps
from typing import Any

from django.db import connection
from django.http import HttpRequest, HttpResponseBase

from harweb.web.error_pages import refusal

waiting_places = threading.BoundedSemaphore(24)
"""Fewer than a web process has threads, so that some are always left for saves and pans."""
_computing_places = threading.BoundedSemaphore(2)
"""Two, so that one long request does not hold up all the others."""

View = Callable[..., HttpResponseBase]


def heavy(view: View) -> View:
    """For a route that answers at once, and on a large study computes for a while. They queue."""

    @wraps(view)
    def queued(request: HttpRequest, **arguments: Any) -> HttpResponseBase:
        if not _take_a_place():
            busy = refusal(request, 503, "The server is busy. Try again in a moment.")
            busy["Retry-After"] = "5"
            return busy
        try:
            return view(request, **arguments)
        finally:
            _computing_places.release()

    return queued


def _take_a_place() -> bool:
    if _computing_places.acquire(blocking=False):
        return True
    if not waiting_places.acquire(blocking=False):
        return False
    try:
        if connection.vendor == "postgresql" and not connection.in_atomic_block:
            connection.close()  # It goes back to the pool.
        return _computing_places.acquire()
    finally:
        waiting_places.release()
