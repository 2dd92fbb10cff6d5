"""How other parts add columns and orders to the list of trials. Register in a feature's `hooks`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.db.models import QuerySet

from annotations.trials.models import Trial
from harweb.accounts.models import User
from harweb.projects.models import Project

Order = Callable[[QuerySet[Trial]], QuerySet[Trial]]


@dataclass(frozen=True)
class Column:
    title: str
    template: str
    """Renders one cell, with `trial` and `cell`."""
    cells: Callable[[Sequence[Trial]], Mapping[int, Any]]
    """Takes the trials of one page, and returns each one's `cell` by its id."""
    orders: Mapping[str, tuple[str, Order]] = field(default_factory=dict)
    """Titles and orders, by their names in the page's address."""
    form: str = ""
    """The id of a form that acts on ticked trials, and takes them as `trials[]`."""


Provider = Callable[[User, Project], Column | None]

_providers: list[Provider] = []


def register(provider: Provider) -> Provider:
    _providers.append(provider)
    return provider


def columns_for(user: User, project: Project) -> list[Column]:
    return [column for provider in _providers if (column := provider(user, project))]
