"""Choose the layout that some files follow. A new layout is one module and one line here."""

from collections.abc import Sequence

from annotations.layouts import folder, hapt, manifest, pamap2
from annotations.layouts.archives import FoundFile
from annotations.layouts.entry import Plan

_KNOWN_LAYOUTS = (manifest.plan, hapt.plan, pamap2.plan)


def plan_files(files: Sequence[FoundFile]) -> Plan:
    plans = (layout(files) for layout in _KNOWN_LAYOUTS)
    return next(filter(None, plans), None) or folder.plan(files)
