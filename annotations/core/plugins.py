"""What installed packages add through entry points. One that is broken stops no other."""

import logging
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

from harweb.errors import InputError

logger = logging.getLogger(__name__)

T = TypeVar("T")


def _after_loading(method: Callable[..., Any]) -> Callable[..., Any]:
    def loaded(registry: "Registry[Any]", *arguments: object) -> Any:
        registry._load()
        return method(registry, *arguments)

    return loaded


class Registry(dict[str, T]):
    """The built-in entries, joined on first use by those of an entry point group.

    `adapt` makes an entry of what an entry point names, and raises if that is unfit. Loading waits
    because a plug-in imports the very modules that hold the registries.
    """

    def __init__(
        self, group: str, adapt: Callable[[Any], T], built_in: Mapping[str, T] | None = None
    ) -> None:
        super().__init__(built_in or {})
        self.group = group
        self._adapt = adapt
        self._plugins: dict[str, T] | None = None

    def forget_plugins(self) -> None:
        """Have the next use look for entry points again."""
        for name in self._plugins or ():
            del self[name]
        self._plugins = None

    def _load(self) -> None:
        if self._plugins is not None:
            return
        from importlib.metadata import entry_points  # The scorer imports quicker without it.

        taken, plugins = set(super().keys()), dict[str, T]()
        for point in sorted(entry_points(group=self.group), key=lambda point: point.name):
            try:
                if point.name in taken or point.name in plugins:
                    raise ValueError("its name is taken")
                plugins[point.name] = self._adapt(point.load())
            except (Exception, SystemExit) as error:
                logger.warning(
                    "The plug-in %s (%s in %s) is left out: %s: %s. Mend or uninstall its package.",
                    *(point.name, point.value, self.group, type(error).__name__, error),
                )
        self.update(plugins)
        self._plugins = plugins

    if not TYPE_CHECKING:  # Their types are those of dict.
        __contains__ = _after_loading(dict.__contains__)
        __getitem__ = _after_loading(dict.__getitem__)
        __iter__ = _after_loading(dict.__iter__)
        __len__ = _after_loading(dict.__len__)
        get = _after_loading(dict.get)
        items = _after_loading(dict.items)
        keys = _after_loading(dict.keys)
        values = _after_loading(dict.values)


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
