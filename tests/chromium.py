"""Find Chromium. Run as a script, this installs it if there is none."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

# The headless shell starts a page in half the time.
NAMES = (
    "chromium-headless-shell",
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
)


def find(playwright):
    candidates = [os.environ.get("HARWEB_CHROMIUM"), *map(shutil.which, NAMES)]
    candidates.append(playwright.chromium.executable_path)
    return next((path for path in candidates if path and Path(path).exists()), None)


def launch(playwright):
    path = find(playwright)
    assert path, "No Chromium was found. Run `make test`, or set HARWEB_CHROMIUM."
    return playwright.chromium.launch(
        executable_path=path, args=["--autoplay-policy=no-user-gesture-required"]
    )


def _succeeds(*command, timeout_s=900):
    try:
        return subprocess.run(command, timeout=timeout_s, check=False).returncode == 0
    except (OSError, subprocess.TimeoutExpired):
        return False


def _is_usable():
    with sync_playwright() as playwright:
        path = find(playwright)
    return bool(path) and _succeeds(path, "--version")


def install():
    if _is_usable():
        return
    _succeeds(sys.executable, "-m", "playwright", "install", "chromium", timeout_s=120)
    if _is_usable():
        return
    apt = ("apt-get",) if os.geteuid() == 0 else ("sudo", "-n", "apt-get")
    os.environ["DEBIAN_FRONTEND"] = "noninteractive"
    _succeeds(*apt, "update", "-qq")
    for package in NAMES[:2]:
        _succeeds(*apt, "install", "-y", "-qq", "--no-install-recommends", package)
        if _is_usable():
            return
    sys.exit("Chromium could not be installed. Install it, or set HARWEB_CHROMIUM to its path.")


if __name__ == "__main__":
    install()
