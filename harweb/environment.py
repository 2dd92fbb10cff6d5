"""Reading environment variables, so that a bad one is named before anything starts."""

import logging
import os
import re
from urllib.parse import SplitResult, parse_qs, urlsplit
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from harweb.errors import InputError


def _text(variable: str) -> str:
    return os.environ.get(variable, "").strip()


def number(variable: str, default: int, least: int = 1) -> int:
    text = _text(variable) or str(default)
    if not re.fullmatch(r"\d+(_\d+)*", text) or int(text) < least:
        raise InputError(
            f"{variable} must be a whole number from {least} up, with no unit, not {text!r}."
        )
    return int(text)


def check_limits() -> None:
    """Limits are read where they apply, which may be hours after the start."""
    for variable in os.environ:
        if re.fullmatch(r"HARWEB_MAX_\w+", variable):
            number(variable, 0, least=0)


def url(variable: str, *schemes: str) -> str:
    """A refusal never repeats the address, which may hold a password."""
    text = _text(variable)
    scheme, slashes, _ = text.partition("://")
    if text and not (slashes and scheme in schemes):
        raise InputError(f"{variable} must start with {' or '.join(f'{s}://' for s in schemes)}.")
    if text and scheme not in ("sqlite", "filemail") and not _splits_cleanly(text):
        raise InputError(
            f"{variable} cannot be read as {scheme}://USER:PASSWORD@HOST:PORT. The port is a "
            "number. In a password, write / as %2F, ? as %3F, # as %23, [ as %5B and ] as %5D."
        )
    return text


def _splits_cleanly(text: str) -> bool:
    try:
        parts = urlsplit(text)
        for host in parts.netloc.rpartition("@")[2].split(","):  # PostgreSQL takes several
            _ = SplitResult("", host, "", "", "").port
    except ValueError:
        return False
    return "@" not in parts.path + parts.fragment + parts.query.partition("=")[0]


def redis_url(variable: str) -> str:
    """Over TLS the certificate is checked unless the address says otherwise. Celery would not."""
    text = url(variable, "redis", "rediss")
    parts = urlsplit(text)
    if not re.fullmatch(r"/?\d*", parts.path):
        raise InputError(f"{variable} must end in a database number, such as /0.")
    asked = parse_qs(parts.query).get("ssl_cert_reqs")
    if asked and asked[0] not in ("required", "optional", "none"):
        raise InputError(f"In {variable}, ssl_cert_reqs must be required, optional or none.")
    if parts.scheme == "rediss" and not asked:
        query = "&".join(filter(None, [parts.query, "ssl_cert_reqs=required"]))
        return parts._replace(query=query).geturl()
    return text


def time_zone(variable: str) -> str:
    name = _text(variable)
    try:
        return ZoneInfo(name).key if name else "UTC"
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(
            f"{variable} must name a time zone, such as Europe/Zurich, not {name!r}."
        ) from None


def log_level(variable: str) -> str:
    name = _text(variable) or "WARNING"
    if name.upper() not in logging.getLevelNamesMapping():
        raise InputError(f"{variable} must be DEBUG, INFO, WARNING or ERROR, not {name!r}.")
    return name.upper()
