"""What, in a new API or reply, would break a program written against an old one."""

import math

_FLOORS, _CEILINGS = ("minimum", "minLength", "minItems"), ("maximum", "maxLength", "maxItems")


def lost_from(old, new, place=""):
    """Yield each place where a stored value is missing or different. New fields are welcome."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            inner = f"{place}.{key}"
            yield from lost_from(value, new[key], inner) if key in new else [f"{inner} is gone"]
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from lost_from(*pair, f"{place}[{index}]")
    elif isinstance(old, float) and isinstance(new, float):
        if not math.isclose(old, new, rel_tol=1e-5, abs_tol=1e-8):
            yield f"{place}: {old} became {new}"
    elif old != new:
        yield f"{place}: {old!r} became {new!r}"


def api_breaks(old, new):
    after = _operations(new)
    for name, before in _operations(old).items():
        if name not in after:
            yield f"{name} is gone"
            continue
        for part, shape in before.items():
            if part not in after[name]:
                yield f"{name} {part} is gone"
            else:
                is_sent = not part.startswith("reply")
                yield from _shape_breaks(shape, after[name][part], is_sent, f"{name} {part}")


def _operations(schema):
    """Return the shape of each part of each operation, with references filled in."""
    found = {}
    for path, operations in _inlined(schema["paths"], schema["components"]["schemas"]).items():
        for method, operation in operations.items():
            parameters = operation.get("parameters", [])
            parts = found[f"{method.upper()} {path}"] = {
                "parameters": {
                    "properties": {each["name"]: each["schema"] for each in parameters},
                    "required": [each["name"] for each in parameters if each.get("required")],
                }
            }
            replies = {f"reply {status}": each for status, each in operation["responses"].items()}
            for name, message in ({"body": operation.get("requestBody", {})} | replies).items():
                for kind, content in message.get("content", {"": {}}).items():
                    if kind or name != "body":
                        parts[f"{name} {kind}".strip()] = content.get("schema", {})
    return found


def _inlined(value, components):
    if isinstance(value, list):
        return [_inlined(each, components) for each in value]
    if not isinstance(value, dict):
        return value
    if "$ref" in value:
        return _inlined(components[value["$ref"].rpartition("/")[2]], components)
    inner = {key: _inlined(each, components) for key, each in value.items()}
    return inner.pop("allOf")[0] | inner if "allOf" in inner else inner


def _shape_breaks(old, new, is_sent, place):
    """What is sent may only be taken more loosely, and what comes back only be promised more."""
    strict, loose = (old, new) if is_sent else (new, old)
    if old.get("type") != new.get("type") and "type" in loose:
        yield f"{place} changed its type"
    if strict.get("nullable") and "type" in loose and not loose.get("nullable"):
        yield f"{place} changed whether it may be null"
    if needed := set(loose.get("required", ())) - set(strict.get("required", ())):
        yield f"{place} changed whether {sorted(needed)} must be there"
    if "enum" in new and set(old.get("enum", ())) - set(new["enum"]):
        yield f"{place} lost a choice"
    higher = any(new.get(key, -math.inf) > old.get(key, -math.inf) for key in _FLOORS)
    lower = any(new.get(key, math.inf) < old.get(key, math.inf) for key in _CEILINGS)
    if is_sent and (higher or lower):
        yield f"{place} takes a narrower range"
    for name, shape in old.get("properties", {}).items():
        if name not in new.get("properties", {}):
            yield f"{place}.{name} is gone"
        else:
            yield from _shape_breaks(shape, new["properties"][name], is_sent, f"{place}.{name}")
    if "items" in old and "items" in new:
        yield from _shape_breaks(old["items"], new["items"], is_sent, f"{place}[]")
