"""Who may do what. Every route and method has a row, in the `access.py` of its feature's tests."""

from importlib import import_module
from pathlib import Path

FEATURES = [
    import_module(f"tests.{path.parts[-3]}.{path.parts[-2]}.access")
    for path in sorted(Path(__file__).parents[1].glob("*/*/access.py"))
]
TABLE = [row for feature in FEATURES for row in feature.ROWS]
