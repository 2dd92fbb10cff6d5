"""Absolute links, for places that have no request: the terminal and mail."""

from django.conf import settings

from harweb.storage import data_path

_DEFAULT = "http://127.0.0.1:8000"


def remember_address(url: str) -> None:
    data_path("run", "address").write_text(url)


def was_served() -> bool:
    return data_path("run", "address").exists()


def absolute_url(path: str) -> str:
    """Prefix HARWEB_URL, or else the address at which this data folder was last served."""
    last_served = data_path("run", "address").read_text() if was_served() else _DEFAULT
    return (settings.PUBLIC_URL or last_served) + path
