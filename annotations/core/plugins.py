"""What installed packages add through entry points. One that is broken stops no other."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping, MutableMapping
from functools import cached_property
from typing import Any, TypeVar

from harweb.errors import InputError

logger = logging.getLogger(__name__)

T = TypeVar("T")


class Registry(MutableMapping[str, T]):
    """The built-in entries, then an entry point group's by name, which load on first use.

    `adapt` makes an entry of what an entry point names, and raises if that is unfit.
    """

    def __init__(
        self, group: str, adapt: Callable[[Any], T], built_in: Mapping[str, T] | None = None
    ) -> None:
        self.group = group
        self._adapt = adapt
        self._built_in = built_in or {}

    @cached_property
    def _entries(self) -> dict[str, T]:
        from importlib.metadata import entry_points  # The scorer imports quicker without it.

        entries = dict(self._built_in)
        for point in sorted(entry_points(group=self.group), key=lambda point: point.name):
            try:
                if point.name in entries:
                    raise ValueError("its name is taken")
                entries[point.name] = self._adapt(point.load())
            except (Exception, SystemExit) as error:
                logger.warning(
                    "The plug-in %s (%s in %s) is left out: %s: %s. Mend or uninstall its package.",
                    *(point.name, point.value, self.group, type(error).__name__, error),
                )
        return entries

    def __getitem__(self, name: str) -> T:
        return self._entries[name]

    def __setitem__(self, name: str, entry: T) -> None:
        self._entries[name] = entry

    def __delitem__(self, name: str) -> None:
        del self._entries[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __or__(self, other: Mapping[str, T]) -> dict[str, T]:
        return {**self, **other}

    def __ror__(self, other: Mapping[str, T]) -> dict[str, T]:
        return {**other, **self}


def as_function(found: Any) -> Any:
    if not callable(found):
        raise TypeError("it must be a function")
    return found


def as_instance(found: Any, base: type) -> Any:
    if not (isinstance(found, type) and issubclass(found, base)):
        raise TypeError(f"it must be a subclass of {base.__name__}")
    return found()


def first_answer(
    plugins: Iterable[tuple[str, Callable[..., T | None]]], kind: type[T], *arguments: object
) -> T | None:
    """Ask plug-ins in turn. One may refuse a file with `InputError`; any other fault is logged."""
    for name, plugin in plugins:
        try:
            answer = plugin(*arguments)
        except InputError:
            raise
        except Exception:
            logger.exception("The plug-in %s failed, and was passed over.", name)
            continue
        if isinstance(answer, kind):
            return answer
        if answer is not None:
            logger.warning("The plug-in %s must return a %s or None.", name, kind.__name__)
    return None
