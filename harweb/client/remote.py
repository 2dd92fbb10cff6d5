"""What all things on a server share: an id, a page, and a look in a terminal and a notebook."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import TypeVar

import polars as pl

from annotations.core.names import name_key
from annotations.trial_selection import listing
from harweb.client.errors import NotFoundError, RefusedError
from harweb.client.transport import Api, Json

Part = str | pl.DataFrame
"""A paragraph or a table."""


class Shown:
    """`repr` is one line. `print` and a notebook add the parts."""

    @property
    def name(self) -> str:
        raise NotImplementedError

    @property
    def url(self) -> str:
        """Its page."""
        raise NotImplementedError

    def _summary(self) -> str:
        return ""

    def _parts(self) -> Iterable[Part]:
        return ()

    def __repr__(self) -> str:
        said = ", ".join(filter(None, (repr(self.name), self._summary())))
        return f"<{type(self).__name__} {said}>"

    def __str__(self) -> str:
        heading = ": ".join(filter(None, (self.name, self._summary())))
        parts = (part if isinstance(part, str) else _as_text(part) for part in self._parts())
        return "\n\n".join((f"{heading}\n{self.url}", *parts))

    def _repr_html_(self) -> str:
        link = f'<a href="{escape(self.url)}" target="_blank">{escape(self.name)}</a>'
        parts = "".join(
            f"<p>{escape(part)}</p>" if isinstance(part, str) else _as_html(part)
            for part in self._parts()
        )
        heading = f"<p>{type(self).__name__} <b>{link}</b> {escape(self._summary())}</p>"
        return f'<div class="tex2jax_ignore mathjax_ignore">{heading}{parts}</div>'


class Remote(Shown):
    """`data` is the API's own description, as it stood when it was fetched."""

    def __init__(self, api: Api, data: Json) -> None:
        self._api, self.data = api, data

    @property
    def id(self) -> int:
        return self.data["id"]

    @property
    def name(self) -> str:
        return self.data["name"]

    @property
    def url(self) -> str:
        """Its page."""
        return self._api.url + self._page()

    def _page(self) -> str:
        return self.data["url"]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and (other._api.url, other.id) == (
            self._api.url,
            self.id,
        )

    def __hash__(self) -> int:
        return hash((self._api.url, self.id))


R = TypeVar("R", bound=Remote)


def one_of(things: Sequence[R], wanted: str | int, kind: str) -> R:
    """Find a thing by its id or its name. Letter case counts only where it has to."""
    if isinstance(wanted, str):
        found = [each for each in things if each.name == wanted] or [
            each for each in things if name_key(each.name) == name_key(wanted)
        ]
    else:
        found = [each for each in things if each.id == wanted]
    if not found:
        names = listing(each.name for each in things)
        others = f"The {kind}s are: {names}." if names else "There is none at all."
        raise NotFoundError(f"There is no {kind} {wanted!r}. {others}")
    if found[1:]:
        ids = listing(str(each.id) for each in found)
        raise RefusedError(f"Several {kind}s are named {wanted!r}. Give the id of one: {ids}.")
    return found[0]


def _rows(table: pl.DataFrame) -> list[list[str]]:
    def cell(value: object) -> str:
        return f"{value:.3f}" if isinstance(value, float) else "" if value is None else str(value)

    return [table.columns, *([*map(cell, row)] for row in table.iter_rows())]


def _as_text(table: pl.DataFrame) -> str:
    rows = _rows(table)
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return "\n".join(
        "  ".join([name.ljust(first), *map(str.rjust, cells, widths)]) for name, *cells in rows
    )


def _as_html(table: pl.DataFrame) -> str:
    def row(cells: list[str], tag: str) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

    head, *body = _rows(table)
    return f"<table>{row(head, 'th')}{''.join(row(cells, 'td') for cells in body)}</table>"
