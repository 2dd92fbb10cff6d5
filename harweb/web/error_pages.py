"""Refusals, as a page or as JSON, whichever the caller asked for."""

import logging
import sys

from django.core.exceptions import DisallowedHost, RequestDataTooBig
from django.db import InterfaceError, OperationalError
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.views.defaults import server_error

from harweb.errors import DISK_FULL, ConflictError, InputError, is_disk_full

logger = logging.getLogger(__name__)

NOT_FOUND = "There is nothing here, or it belongs to a project that you are not a member of."
_FAULT = "harweb met a fault. What you had saved is safe, and the server's log has the details."
_TITLES = {403: "Not allowed", 404: "Not found", 503: "Try again soon", 507: "The disk is full"}


class InBin(Http404):
    """For a member of its project: the thing can be restored on the page at `bin_url`."""

    def __init__(self, thing: object, bin_url: str) -> None:
        super().__init__(f"{thing} is in the bin. A reviewer can restore it from there.")
        self.bin_url = bin_url


def why_not_found(error: Exception) -> str:
    return str(error) if isinstance(error, InBin) else NOT_FOUND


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


def _wants_json(request: HttpRequest) -> bool:
    return request.path.startswith("/api/")


def refusal(request: HttpRequest, status: int, message: str, **shown: str) -> HttpResponse:
    if _wants_json(request):
        return JsonResponse({"detail": message}, status=status)
    # Rendered without the request: looking up its user needs the database, which may be the fault.
    context = {"title": _TITLES.get(status, "That cannot be done"), "message": message} | shown
    return HttpResponse(render_to_string("refusal.html", context), status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if isinstance(exception, DisallowedHost):
        message = "harweb does not answer to this host name. Add it to HARWEB_ALLOWED_HOSTS."
    elif isinstance(exception, RequestDataTooBig):
        message = "The request is too large. Send it in parts."
    else:
        message = "The request is malformed, or has too many fields or files."
    return refusal(request, 400, message)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return refusal(request, 403, str(exception) or "Your role in this project does not allow that.")


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if isinstance(exception, InBin):
        return refusal(request, 404, str(exception), title="In the bin", bin_url=exception.bin_url)
    return refusal(request, 404, NOT_FOUND)


def fault(request: HttpRequest) -> HttpResponse:
    """Middleware, which looks the user up, meets a lost database before any view does."""
    error = sys.exception()
    known = status_and_message(error) if isinstance(error, Exception) else None
    if known or _wants_json(request):
        return refusal(request, *(known or (500, _FAULT)))
    return server_error(request)
