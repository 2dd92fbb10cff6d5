"""Places on a page that a higher layer can fill, so that the lower one need not know of it."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from harweb.roles import Role

PanelContext = Callable[..., Mapping[str, Any] | None]
"""Takes the request and the slot's arguments. None leaves the panel out."""


@dataclass(frozen=True)
class Panel:
    template: str
    context: PanelContext | None
    order: int


@dataclass(frozen=True)
class Tab:
    title: str
    url_name: str
    """A route whose one argument is the project's id."""
    order: int
    role: Role
    in_menu: bool


panels: defaultdict[str, list[Panel]] = defaultdict(list)
tabs: list[Tab] = []


def register_panel(
    slot: str, template: str, context: PanelContext | None = None, order: int = 50
) -> None:
    panels[slot].append(Panel(template, context, order))
    panels[slot].sort(key=lambda panel: panel.order)


def register_tab(
    title: str, url_name: str, order: int, role: Role = Role.VIEWER, in_menu: bool = False
) -> None:
    tabs.append(Tab(title, url_name, order, role, in_menu))
    tabs.sort(key=lambda tab: tab.order)
