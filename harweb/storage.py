"""Paths inside the data folder. The database holds them relative, so that the folder can move."""

from pathlib import Path

from django.conf import settings

DISPOSABLE_FOLDERS = ("cache", "exports", "run")
"""What can be made again, and so is never backed up."""


def data_path(*parts: str | Path) -> Path:
    return Path(settings.DATA_DIR, *parts)
