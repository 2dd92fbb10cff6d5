"""Which methods' models can be kept, and how a plug-in opts in."""

from abc import ABC, abstractmethod
from typing import Any

from evaluation.recognition.method import Method
from harweb.errors import InputError

STREAMING_METHODS = ("ensemble", "windows", "svd")
"""Those whose kept models can also predict samples as they come."""


class Saveable(ABC):
    """A second base class for a `Method` whose models can be kept, and saved as files.

    Plain data is dicts, lists, tuples, text, numbers and NumPy arrays of numbers or text.

    >>> class SavesItsThreshold(Saveable):
    ...     def to_plain(self, model):
    ...         return {"threshold": model}
    ...
    ...     def from_plain(self, plain, version):
    ...         return float(plain["threshold"])
    """

    @abstractmethod
    def to_plain(self, model: Any) -> Any:
        """Return what `fit` returned, as plain data."""

    @abstractmethod
    def from_plain(self, plain: Any, version: int) -> Any:
        """Return the model again. `version` is the method's when it was saved.

        The data may come from anyone's file. Raise ValueError if it is not what you wrote.
        """


def is_built_in(method: Method[Any]) -> bool:
    return type(method).__module__.startswith("evaluation.recognition.methods.")


def require_saveable(method: Method[Any]) -> None:
    if not (is_built_in(method) or isinstance(method, Saveable)):
        raise InputError(
            f"The method {method.name} cannot save its models. Its author can add that by "
            "implementing harweb.methods.Saveable."
        )
