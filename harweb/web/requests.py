"""Reading requests."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, cast

from django.http import HttpRequest
from rest_framework import serializers
from rest_framework.request import Request

if TYPE_CHECKING:
    from harweb.accounts.models import User


def user_of(request: HttpRequest | Request) -> "User":
    """Return the signed-in user. Strangers are turned away before any view that asks."""
    return cast("User", request.user)


def validated(serializer: type[serializers.BaseSerializer[Any]], data: Any, **options: Any) -> Any:
    checked = serializer(data=data, **options)
    checked.is_valid(raise_exception=True)
    return checked.validated_data


def validator(serializer: type[serializers.BaseSerializer[Any]]) -> Callable[[Any], Any]:
    """Return `validated` for a route that is called often. Making the fields is most of its cost.

    All requests share the serializer, so it must keep no state and have no mutable default.
    """
    return serializer().run_validation


def id_parameter(request: HttpRequest, name: str) -> int | None:
    """Return the id that a page's query names, or None if it names none."""
    text = request.GET.get(name, "")
    return int(text) if text.isascii() and text.isdigit() and len(text) < 19 else None
