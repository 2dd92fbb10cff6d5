"""What keeps a command's start short. Every module that Django loads is paid for by all."""

import gc
import os
import sys
from importlib import import_module

import django

from harweb.jobs.threads import thread_caps

_OPTIONAL = ("django.contrib.postgres", "requests", "yaml", "pygments")
_COMPUTE_IN_WORKERS = ("run", "train")


def set_up_django(command: str) -> None:
    gc.disable()  # Imports leave little garbage, and looking for it takes a tenth of their time.
    try:
        if command in _COMPUTE_IN_WORKERS:
            os.environ.update(thread_caps())  # or NumPy starts threads, which spin while idle
        _load_rest_framework()
        django.setup()
    finally:
        gc.freeze()
        gc.enable()


def _load_rest_framework() -> None:
    """Keep it from its optional libraries, which serve nothing that harweb uses it for."""
    hidden = [name for name in _OPTIONAL if name not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]  # None fails an import
    try:
        import_module("rest_framework.compat")
    finally:
        for name in hidden:
            del sys.modules[name]
