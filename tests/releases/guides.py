"""The code in the guides to plug-ins: today's, and each release's from 0.2.0 on."""

import re
from pathlib import Path

import pytest

HERE = Path(__file__).parent
GUIDES = ("adding-a-method", "adding-a-format")


def code_in(guide):
    text = (HERE.parents[1] / "docs" / f"{guide}.md").read_text()
    return "".join(re.findall(r"```(?:python|toml)\n.*?```\n", text, re.DOTALL))


def versions_of(guide):
    """Return each version that differs, as a fixture's parameters."""
    kept = {path.read_text(): path.parts[-3] for path in HERE.glob(f"*/guides/{guide}.txt")}
    named = kept | {code_in(guide): "today"}
    return [pytest.param(code, id=name) for code, name in sorted(named.items())]
