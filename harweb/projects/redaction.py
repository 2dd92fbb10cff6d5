"""Taking erased names out of the text that a project keeps.

Every text field of a `ProjectPart` is covered, so a new feature needs to do nothing. Other places
in which a name can stand are added with `register_text`.
"""

import re
from collections.abc import Iterable, Iterator
from typing import Any
from urllib.parse import unquote_plus

from django.apps import apps
from django.db.models import Model, TextField

from harweb.projects.models import LogEntry, Notification, Project, ProjectPart

ERASED = "[erased]"
_ADDRESSES = ("link", "view")

_registered: list[tuple[type[Model], str, str]] = [(Project, "description", "pk")]


def register_text(model: type[Model], *fields: str, project_path: str = "") -> None:
    """Cover short text or JSON. A model that is no `ProjectPart` needs its `project_path`."""
    if issubclass(model, ProjectPart):
        project_path = model.project_path
    _registered.extend((model, field, project_path) for field in fields)


class Names:
    """Finds erased names as whole words, in any case, but not inside a name that stays."""

    def __init__(self, erased: Iterable[str], staying: Iterable[str] = ()) -> None:
        kept = {name.casefold() for name in staying}
        gone = {name for name in erased if name.casefold() not in kept}
        self._shields = set(filter(_whole_words(gone).search, kept))
        self._any = _whole_words(gone | self._shields)

    def redacted(self, value: Any) -> Any:
        """Return a text, or the texts inside a JSON value, without the names."""
        if isinstance(value, str):
            return self._any.sub(self._replacement, value)
        if isinstance(value, list):
            return [self.redacted(each) for each in value]
        if isinstance(value, dict):
            return {key: self.redacted(each) for key, each in value.items()}
        return value

    def occur_in(self, text: str) -> bool:
        return self.redacted(text) != text

    def occur_in_address(self, address: str) -> bool:
        """Only the query counts: a path holds ids, which a name such as 12/3 could pass for."""
        return self.occur_in(unquote_plus(address.partition("?")[2]))

    def _replacement(self, match: re.Match[str]) -> str:
        return match[0] if match[0].casefold() in self._shields else ERASED


def _whole_words(names: set[str]) -> re.Pattern[str]:
    """An underscore parts words, as in the name of a file."""
    longest_first = "|".join(map(re.escape, sorted(names, key=len, reverse=True))) or "(?!)"
    return re.compile(rf"(?<![^\W_])(?:{longest_first})(?![^\W_])", re.IGNORECASE)


def redact(project: Project, names: Names) -> None:
    for news in (LogEntry, Notification):
        linked = news.objects.filter(project=project, link__contains="?")
        for pk, link in list(linked.values_list("pk", "link")):
            if names.occur_in_address(link):
                linked.filter(pk=pk).delete()
    for model, field, project_path in _places():
        rows = model._base_manager.filter(**{project_path: project.pk}).order_by()
        if isinstance(model._meta.get_field(field), TextField):
            rows = rows.exclude(**{field: ""})
        longest = getattr(model._meta.get_field(field), "max_length", None)
        for pk, value in list(rows.values_list("pk", field)):
            if (cleaned := names.redacted(value)) != value:
                rows.filter(pk=pk).update(**{field: cleaned[:longest] if longest else cleaned})


def _places() -> Iterator[tuple[type[Model], str, str]]:
    yield from _registered
    for model in apps.get_models():
        if issubclass(model, ProjectPart):
            for field in model._meta.concrete_fields:
                if isinstance(field, TextField) and field.name not in _ADDRESSES:
                    yield model, field.name, model.project_path
