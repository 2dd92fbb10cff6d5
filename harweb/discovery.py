"""Find the parts of a package's features, so that each keeps its routes and hooks in its folder."""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType


def import_from_features(package: str, part: str) -> list[ModuleType]:
    """Import `part`, such as `urls`, of each of the package's `FEATURES` that has one."""
    names = (f"{package}.{feature}.{part}" for feature in import_module(package).FEATURES)
    return [import_module(name) for name in names if find_spec(name)]
