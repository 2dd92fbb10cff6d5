"""The real recordings and export files, which live beside the checkout and not in it."""

import os
from pathlib import Path

import pytest

FOLDER = Path(__file__).resolve().parents[2] / "shared" / "data"


def shared_path(name):
    """Return a shared file's path. Without the folder the test skips, except in CI."""
    if not FOLDER.is_dir():
        reason = "the test data folder ../shared/data is absent"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    return FOLDER / name
