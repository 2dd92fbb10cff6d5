"""Choose the layout that some files follow. A new layout is one module and one line here."""

from collections.abc import Callable, Sequence

from annotations.core.plugins import Registry, as_function, first_answer
from annotations.layouts import folder, hapt, manifest, pamap2
from annotations.layouts.archives import FoundFile
from annotations.layouts.entry import Plan

_KNOWN_LAYOUTS = (manifest.plan, hapt.plan, pamap2.plan)
LAYOUT_PLUGINS: Registry[Callable[[Sequence[FoundFile]], Plan | None]] = Registry(
    "harweb.layouts", as_function
)


def plan_files(files: Sequence[FoundFile]) -> Plan:
    plans = (layout(files) for layout in _KNOWN_LAYOUTS)
    known = next(filter(None, plans), None)
    return known or first_answer(LAYOUT_PLUGINS.items(), Plan, files) or folder.plan(files)
