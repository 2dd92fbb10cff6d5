"""The methods' parameter declarations, as Markdown and as JSON Schema."""

from collections.abc import Sequence
from typing import Any

from evaluation.recognition.method import Method
from evaluation.recognition.parameters import AUTO, Parameter
from evaluation.recognition.running.design import value_text
from evaluation.recognition.running.options import OPTIONS, parameters_of

JSON_TYPES = {bool: "boolean", int: "integer", float: "number", str: "string"}

_OPENING = """\
# Parameters

Set one with `--set KEY=VALUE`, or run several values with `--sweep KEY=V1,V2`. *Stage* is the first
stage that a parameter changes; a sweep computes the earlier ones once. `harweb run --describe`
prints this page from the methods' own declarations."""


def as_markdown(methods: Sequence[Method[Any]]) -> str:
    parts = [_OPENING, "## Every method", _table(OPTIONS)]
    for method in methods:
        own = [each for each in parameters_of(method) if each not in OPTIONS]
        parts += [f"## {method.name}", method.summary, _table(own) if own else "No parameters."]
    return "\n\n".join(parts) + "\n"


def _table(parameters: Sequence[Parameter]) -> str:
    rows = [("Parameter", "Default", "Takes", "Stage", "Meaning"), ("---",) * 5]
    for each in parameters:
        unit = "" if each.is_automatic else each.unit
        default = f"{value_text(each.default)} {unit}".strip()
        rows.append((f"`{each.name}`", default, each.allowed, each.stage.name.lower(), each.help))
    return "\n".join(f"| {' | '.join(c.replace('|', '&#124;') for c in row)} |" for row in rows)


def as_schema(method: Method[Any]) -> dict[str, Any]:
    properties = {each.name: _schema(each) for each in parameters_of(method)}
    return {"type": "object", "title": method.name, "properties": properties}


def _schema(parameter: Parameter) -> dict[str, Any]:
    kind = JSON_TYPES[parameter.kind]
    either = [{"type": kind}, {"type": "string", "enum": [AUTO]}]
    schema = {
        **({"oneOf": either} if parameter.is_automatic else {"type": kind}),
        "default": parameter.default,
        "description": parameter.help,
        "minimum": parameter.minimum,
        "maximum": parameter.maximum,
        "enum": list(parameter.choices) or None,
    }
    return {key: value for key, value in schema.items() if value is not None}
