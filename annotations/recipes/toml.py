"""Read and write a recipe's file."""

import json
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path

from annotations.core.text import decode
from annotations.recipes.recipe import Recipe
from harweb.errors import InputError

_LARGEST_BYTES = 1 << 20


def load_recipe(path: Path) -> Recipe:
    try:
        with path.open("rb") as file:
            content = file.read(_LARGEST_BYTES + 1)
        if len(content) > _LARGEST_BYTES:
            raise InputError("It is too large for a recipe.")
        return parse_recipe(decode(content).text)
    except OSError as error:
        raise InputError(f"It cannot be opened: {error.strerror}.", file=str(path)) from None
    except InputError as error:
        error.file = str(path)
        raise


def parse_recipe(text: str) -> Recipe:
    try:
        recipe = Recipe.from_json(tomllib.loads(text.removeprefix("\ufeff")))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"This is not TOML: {error}.") from None
    except RecursionError:
        raise InputError("It is nested too deeply for a recipe.") from None
    if not (recipe.files or recipe.corrections or recipe.labels):
        raise InputError("The recipe says nothing. Begin a rule with [[files]] and its path.")
    return recipe


def recipe_text(recipe: Recipe, comments: Mapping[str, list[str]] | None = None) -> str:
    """`comments` holds lines to put under a rule, by its path."""
    lines = []
    for key, content in recipe.to_json().items():
        if isinstance(content, list):
            for rule in content:
                lines += ["", f"[[{key}]]", *map(_line, rule.items())]
                lines += [f"# {line}" for line in (comments or {}).get(rule.get("path"), [])]
        elif isinstance(content, dict):
            lines += ["", f"[{key}]", *map(_line, content.items())] if content else []
        else:
            lines.append(_line((key, content)))
    return "\n".join(lines) + "\n"


def _line(pair: tuple[str, object]) -> str:
    key, value = pair
    if key == "streams" and isinstance(value, list):
        return "\n".join(["streams = [", *(f"  {_value(entry)}," for entry in value), "]"])
    return f"{key if re.fullmatch(r'[A-Za-z0-9_-]+', key) else _value(key)} = {_value(value)}"


def _value(value: object) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(map(_line, value.items()))} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    return json.dumps(value, ensure_ascii=False)
