"""Join ES modules into one script, which a browser fetches in one round trip.

Each module becomes a function that returns its exports. That takes no JavaScript parser, since our
modules keep to this much of the language:

- Imports and exports start a line, and paths are relative.
- An export is a named function, class or constant, and imports form no cycle.
- Only a module that exports nothing awaits at its top level.
"""

import posixpath
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from graphlib import TopologicalSorter

_IMPORT = re.compile(r'^import (?:(?:\* as (\w+)|(\{[^}]*\})) from )?"(\.[^"]+)";', re.M)
_EXPORT = re.compile(r"^export (default )?((?:async )?(?:function\*?|class|const) (\w+))", re.M)
_OTHER_STATEMENT = re.compile(r"^(?:import|export)\b.*", re.M)
_JSDOC_LINES = re.compile(r"^ */\*\*(?:(?!\*/).)*\*/\n", re.M | re.S)
_DYNAMIC_IMPORT = re.compile(r"(?<![\w.])import\(")

_LOADER = """\
const $exports = {};
const $require = (name) => ($exports[name] ??= $modules[name]());
async function $import(url) {
  const name = new URL(url, import.meta.url).href.replace(new URL(".", import.meta.url).href, "");
  return name in $modules ? $require(name) : import(url);
}
"""


@dataclass(frozen=True)
class _Module:
    imports: list[str]
    function: str


def bundle(entries: Sequence[str], source_of: Callable[[str], str]) -> str:
    """Return a module that runs `entries` in turn. As in a page, one that fails stops no other.

    Names are paths from the folder that the bundle will be served in.
    """
    modules: dict[str, _Module] = {}
    waiting = list(entries)
    while waiting:
        if (name := waiting.pop()) not in modules:
            modules[name] = _as_function(name, source_of(name))
            waiting += modules[name].imports
    in_order = TopologicalSorter({name: each.imports for name, each in modules.items()})
    table = "".join(f'"{name}": {modules[name].function},\n\n' for name in in_order.static_order())
    runs = (f'(async () => $require("{name}"))().catch(reportError);\n' for name in entries)
    return f"const $modules = {{\n{table}}};\n{_LOADER}{''.join(runs)}"


def _as_function(name: str, source: str) -> _Module:
    imports, exports = [], []

    def require(statement: re.Match[str]) -> str:
        namespace, names, path = statement.groups()
        imports.append(posixpath.normpath(posixpath.join(posixpath.dirname(name), path)))
        target = namespace or re.sub(r"\s+as\s", ": ", names or "{}")
        return f'const {target} = $require("{imports[-1]}");'

    def declare(statement: re.Match[str]) -> str:
        is_default, declaration, declared = statement.groups()
        exports.append(f"default: {declared}" if is_default else declared)
        return declaration

    code = _JSDOC_LINES.sub("", source).replace("export {};", "")
    body = _EXPORT.sub(declare, _IMPORT.sub(require, code))
    if other := _OTHER_STATEMENT.search(body):
        raise ValueError(f"{name} cannot be bundled, because of `{other[0]}`")
    body = _DYNAMIC_IMPORT.sub("$import(", body)
    body = body.replace("import.meta.url", f'new URL("{name}", import.meta.url).href')
    if not exports:
        return _Module(imports, f"async () => {{\n{body}\n}}")
    return _Module(imports, f"() => {{\n{body}\nreturn {{ {', '.join(exports)} }};\n}}")
