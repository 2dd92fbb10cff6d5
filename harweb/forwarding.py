"""Keep what `harweb.moved` lists importable under its old name, with a deprecation warning."""

import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

from harweb.moved import MOVED

_MODULES = {old.partition(":")[0] for old in MOVED}
_PACKAGES = {name.rsplit(".", up)[0] for name in _MODULES for up in range(1, name.count("."))}


def _warn(old: str, new: str) -> None:
    message = f"{old} has moved to {new}.".replace(":", ".")
    warnings.warn(message, DeprecationWarning, stacklevel=3)


def _forward(module: ModuleType) -> None:
    """Give a module the names that have left it."""
    here = module.__name__

    def find(name: str) -> Any:
        if new := MOVED.get(f"{here}:{name}"):
            home, _, new_name = new.partition(":")
        elif here in MOVED and not name.startswith("__"):
            home, new_name = MOVED[here], name
        elif here in MOVED and name == "__all__":
            renamed = (old.partition(":")[2] for old in MOVED if old.startswith(f"{here}:"))
            return [*(n for n in vars(import_module(MOVED[here])) if n[0] != "_"), *renamed]
        else:
            raise AttributeError(f"module {here!r} has no attribute {name!r}")
        found = getattr(import_module(home), new_name)
        _warn(f"{here}:{name}", f"{home}:{new_name}")
        return found

    vars(module).setdefault("__getattr__", find)
    if here in _PACKAGES:
        vars(module).setdefault("__path__", [])


class _Loader(SourceFileLoader):
    """Loads a module that has lost some names, or stands in for one that has no file left."""

    def exec_module(self, module: ModuleType) -> None:
        if self.path:
            super().exec_module(module)
        elif self.name in MOVED:
            _warn(self.name, MOVED[self.name])
        _forward(module)


class _Finder:
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in _MODULES and name not in _PACKAGES:
            return None
        spec = PathFinder.find_spec(name, path)
        # A folder with no origin is only what `__pycache__` left behind.
        if spec is None or spec.origin is None:
            return ModuleSpec(name, _Loader(name, ""))
        spec.loader = _Loader(name, spec.origin)
        return spec


sys.meta_path.insert(0, _Finder())
