"""Every API error is an object whose `detail` is a sentence that can be shown as it is."""

from collections.abc import Iterator
from typing import Any

from django.http import Http404
from rest_framework.exceptions import NotFound, ValidationError
from rest_framework.response import Response

from harweb.errors import ConfirmationError
from harweb.web.error_pages import status_and_message, why_not_found

_MEANINGS = {
    "400": "The request cannot be used; `detail` says why.",
    "401": "No valid token or session.",
    "403": "Your role does not allow this.",
    "404": "No such thing, or it belongs to a project that you are not in.",
    "409": "The thing has moved on or is locked, or one of `answers` must be chosen.",
    "415": "The body is not of a type that this route reads.",
}
_SCHEMA = {
    "type": "object",
    "required": ["detail"],
    "properties": {
        "detail": {"type": "string"},
        "fields": {"type": "object", "additionalProperties": {}},
        "answers": {
            "type": "array",
            "description": "To choose one, repeat the request with the fields of its `send`.",
            "items": {
                "type": "object",
                "properties": {"label": {"type": "string"}, "send": {"type": "object"}},
            },
        },
    },
}


def explain(error: Exception, context: dict[str, Any]) -> Response | None:
    from rest_framework.views import exception_handler  # that module imports this one

    if isinstance(error, ConfirmationError):
        return Response({"detail": str(error), "answers": error.answers}, status=409)
    if known := status_and_message(error):
        return Response({"detail": known[1]}, status=known[0])
    if isinstance(error, ValidationError):
        fields = error.detail if isinstance(error.detail, dict) else {}
        return Response({"detail": " ".join(_sentences(error.detail)), "fields": fields}, 400)
    if isinstance(error, Http404):
        error = NotFound(why_not_found(error))
    return exception_handler(error, context)


def _sentences(detail: Any, place: str = "") -> Iterator[str]:
    if isinstance(detail, dict):
        for field, inner in detail.items():
            inside = place if field == "non_field_errors" else f"{place} {field}".strip()
            yield from _sentences(inner, inside)
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            yield from _sentences(inner, place if isinstance(inner, str) else f"{place}[{index}]")
    else:
        yield f"{place}: {detail}" if place else str(detail)


def document_errors(result: dict[str, Any], **_: Any) -> dict[str, Any]:
    """Add the error replies, which every route shares, to the OpenAPI schema."""
    result["components"].setdefault("schemas", {})["Error"] = _SCHEMA
    content = {"application/json": {"schema": {"$ref": "#/components/schemas/Error"}}}
    for operations in result["paths"].values():
        for operation in operations.values():
            for status, meaning in _MEANINGS.items():
                reply = {"description": meaning, "content": content}
                operation["responses"].setdefault(status, reply)
    return result
