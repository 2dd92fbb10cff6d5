"""Refusals, as a page or as JSON, whichever the caller asked for."""

import logging
import sys

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.views.defaults import server_error

from harweb.errors import DISK_FULL, ConflictError, InputError, is_disk_full

logger = logging.getLogger(__name__)

NOT_FOUND = "There is nothing here, or it belongs to a project that you are not a member of."
_TITLES = {403: "Not allowed", 404: "Not found", 503: "Try again soon", 507: "The disk is full"}


def status_and_message(error: Exception) -> tuple[int, str] | None:
    """Say what an exception means to a user, or return None if it is a fault of ours."""
    if isinstance(error, InputError):
        return 409 if isinstance(error, ConflictError) else 400, str(error)
    if is_disk_full(error):
        logger.error(DISK_FULL)
        return 507, DISK_FULL
    if isinstance(error, OperationalError | InterfaceError):
        logger.error("The database failed: %s", error)
        return 503, "The database did not answer, so nothing was changed. Try again in a moment."
    return None


def refusal(request: HttpRequest, status: int, message: str) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": message}, status=status)
    # Rendered without the request: looking up its user needs the database, which may be the fault.
    context = {"title": _TITLES.get(status, "That cannot be done"), "message": message}
    return HttpResponse(render_to_string("refusal.html", context), status=status)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return refusal(request, 403, str(exception) or "Your role in this project does not allow that.")


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return refusal(request, 404, NOT_FOUND)


def fault(request: HttpRequest) -> HttpResponse:
    """Middleware, which looks the user up, meets a lost database before any view does."""
    error = sys.exception()
    known = status_and_message(error) if isinstance(error, Exception) else None
    return refusal(request, *known) if known else server_error(request)
