"""Describe the Python names and the commands' flags as JSON, and find what would break a caller."""

import argparse
import ast
import dataclasses
import inspect
import json
import warnings
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name
from unittest.mock import patch

from django.core.management import get_commands, load_command_class

from harweb import cli

PACKAGES = ("harweb", "annotations", "evaluation")
PUBLIC_MODULES = ("harweb", "harweb.methods", "harweb.formats")
_HOMES_THAT_NO_GUIDE_NAMED = {"annotations.signals.questions", "annotations.signals.options"}
_SET_BY_THE_MACHINE = {"--workers"}
_WIDER_NARGS = {None: ("?", "+", "*"), "?": ("*",), "+": ("*",)}
_POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD", "VAR_POSITIONAL")


def public_names():
    return [f"{place}:{name}" for place in PUBLIC_MODULES for name in import_module(place).__all__]


def describe(value):
    found = {"parameters": _parameters(value)}
    if inspect.isclass(value):
        found["members"] = {
            name: {"parameters": _parameters(getattr(value, name, None))}
            for name in _members(value)
        }
    elif isinstance(value, dict):
        found["keys"] = list(value)
    return found


def _members(kind):
    ours = [base for base in kind.__mro__ if base.__module__.partition(".")[0] in PACKAGES]
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base))}
    return sorted(name for name in names if not name.startswith("_"))


def _parameters(value):
    """Return each one's name, kind and whether it may be left out; None where there is no call."""
    is_built = inspect.isclass(value) and (
        dataclasses.is_dataclass(value) or inspect.isfunction(value.__init__)
    )
    if hasattr(value, "__members__") or not (
        is_built or inspect.isfunction(inspect.unwrap(value)) or inspect.ismethod(value)
    ):
        return None
    return [
        [each.name, each.kind.name, each.default is not each.empty or "VAR_" in each.kind.name]
        for each in inspect.signature(value).parameters.values()
    ]


def python_breaks(names):
    for name, old in names.items():
        with warnings.catch_warnings(record=True) as warned:
            warnings.simplefilter("always")
            try:
                value = resolve_name(name)
            except (ImportError, AttributeError):
                yield f"{name} is gone"
                continue
        if warned and name.partition(":")[0] not in _HOMES_THAT_NO_GUIDE_NAMED:
            yield f"{name} warns: {warned[0].message}"
        yield from name_breaks(old, describe(value), name)


def name_breaks(old, new, place):
    if old["parameters"] is not None:
        yield from _call_breaks(old["parameters"], new["parameters"], place)
    for key in old.get("keys", ()):
        if key not in new.get("keys", ()):
            yield f"{place}[{key!r}] is gone"
    for name, member in old.get("members", {}).items():
        if name in new.get("members", {}):
            yield from name_breaks(member, new["members"][name], f"{place}.{name}")
        else:
            yield f"{place}.{name} is gone"


def _call_breaks(old, new, place):
    if new is None:
        yield f"{place} cannot be called"
        return
    after = {name: (at, kind, is_optional) for at, (name, kind, is_optional) in enumerate(new)}
    for at, (name, kind, is_optional) in enumerate(old):
        if name not in after:
            yield f"{place}({name}) is gone"
            continue
        new_at, new_kind, stays_optional = after.pop(name)
        if new_kind != kind or (kind in _POSITIONAL and new_at != at):
            yield f"{place}({name}) changed its place or kind"
        if is_optional and not stays_optional:
            yield f"{place}({name}) lost its default"
    for name, (_, _, is_optional) in after.items():
        if not is_optional:
            yield f"{place}({name}) is new and has no default"


def module_names():
    """Return the public names that each module defines at its top level."""
    found = {}
    for package in PACKAGES:
        root = Path(import_module(package).__file__).parents[1]
        for path in (root / package).rglob("*.py"):
            parts = path.relative_to(root).with_suffix("").parts
            if "migrations" not in parts:
                names = set(_defined(ast.parse(path.read_bytes()).body))
                module = ".".join(parts).removesuffix(".__init__")
                found[module] = sorted(name for name in names if not name.startswith("_"))
    return dict(sorted(found.items()))


def _defined(statements):
    for node in statements:
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in getattr(node, "targets", None) or [node.target]:
                for part in ast.walk(target):
                    if isinstance(part, ast.Name) and isinstance(part.ctx, ast.Store):
                        yield part.id


def command_flags():
    """Describe each command that `harweb --help` lists."""
    names = [line.split()[0] for line in cli.HELP.splitlines() if line.startswith("  ")]
    return {name: flags_of(parser_of(name)) for name in names}


class _ParsingError(Exception):
    """Stops a command at the moment when its parser is complete."""


def parser_of(command):
    if command in get_commands():
        return load_command_class(get_commands()[command], command).create_parser("harweb", command)

    def stop(parser, *_):
        raise _ParsingError(parser)

    with patch.object(argparse.ArgumentParser, "parse_known_args", stop):
        try:
            cli.main([command])
        except _ParsingError as stopped:
            return stopped.args[0]
    raise LookupError(f"harweb {command} parses no arguments")


def flags_of(parser):
    """Key an option by each of its spellings, and a positional argument by its place."""
    found, places = {}, 0
    for action in parser._actions:
        if action.help == argparse.SUPPRESS:
            continue
        flag = {
            "action": type(action).__name__.strip("_"),
            "nargs": action.nargs,
            "choices": action.choices and list(action.choices),
            "required": action.required and action.nargs != "*",
        }
        if _SET_BY_THE_MACHINE.isdisjoint(action.option_strings):
            flag["default"] = action.default
        places += not action.option_strings
        found |= dict.fromkeys(action.option_strings or [f"argument {places}"], flag)
    return json.loads(json.dumps(found, default=str))


def flag_breaks(old, new):
    for name, before in old.items():
        if name not in new:
            yield f"{name} is gone"
            continue
        after = new[name]
        for part in ("action", "default"):
            if part in before and before[part] != after[part]:
                yield f"{name} changed its {part}"
        if after["nargs"] not in (before["nargs"], *_WIDER_NARGS.get(before["nargs"], ())):
            yield f"{name} changed how many values it takes"
        choices = before["choices"]
        if after["choices"] and not (choices and set(choices) <= set(after["choices"])):
            yield f"{name} lost a choice"
    for name, after in new.items():
        if after["required"] and not old.get(name, {}).get("required"):
            yield f"{name} must be given"
