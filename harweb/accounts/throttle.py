"""Slow down guessing. Counted in the database, so that every web process sees the same count."""

from datetime import timedelta

from django.conf import settings
from django.http import HttpRequest
from django.utils import timezone

from harweb.accounts.models import Attempt

WINDOW = timedelta(minutes=15)
PER_NAME = 8
PER_ADDRESS = 40
TOO_MANY = "Too many attempts. Wait 15 minutes, reset your password, or ask an admin for a link."


def _name_counter(name: str) -> str:
    return f"name {name.strip().casefold()}".replace("\0", "")[:200]


def _counters(request: HttpRequest, name: str) -> dict[str, int]:
    address = request.META.get("REMOTE_ADDR", "")
    if settings.SECURE_PROXY_SSL_HEADER:
        # Only the last entry was written by our own proxy.
        address = request.headers.get("X-Forwarded-For", address).split(",")[-1].strip()
    return {_name_counter(name): PER_NAME, f"address {address}"[:200]: PER_ADDRESS}


def is_blocked(request: HttpRequest, name: str) -> bool:
    recent = Attempt.objects.filter(at__gte=timezone.now() - WINDOW)
    limits = _counters(request, name).items()
    return any(recent.filter(counter=counter).count() >= limit for counter, limit in limits)


def count_attempt(request: HttpRequest, name: str) -> None:
    Attempt.objects.filter(at__lt=timezone.now() - WINDOW).delete()
    Attempt.objects.bulk_create(Attempt(counter=counter) for counter in _counters(request, name))


def forget_attempts(name: str) -> None:
    """Guesses at an old password say nothing of a new one."""
    Attempt.objects.filter(counter=_name_counter(name)).delete()
