"""The error for a file that can truly be read in more than one way."""

from collections.abc import Mapping
from typing import Any

from harweb.errors import InputError


def flag_for(option: str) -> str:
    return "--" + option.removesuffix("_hz").replace("_", "-")


class AmbiguityError(InputError):
    """A question that one field of `ReadOptions` settles. Pages ask it; commands name the flag.

    >>> print(AmbiguityError("How fast was it sampled?", "rate_hz"))
    How fast was it sampled? Say so with --rate HZ.
    """

    def __init__(
        self,
        question: str,
        option: str,
        choices: Mapping[str, str] | None = None,
        *,
        file: str = "",
        row: int | None = None,
    ) -> None:
        self.question = question
        self.option = option
        self.choices = dict(choices or {})
        flag = flag_for(option)
        answers = [f"{flag} {value} ({meaning})" for value, meaning in self.choices.items()]
        way_out = " or ".join(answers) or flag + (" HZ" if option.endswith("_hz") else "")
        super().__init__(f"{question} Say so with {way_out}.", file=file, row=row)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.question, self.option, self.choices), self.__dict__

    def to_json(self) -> dict[str, Any]:
        return {
            "option": self.option,
            "flag": flag_for(self.option),
            "question": self.question,
            "choices": [{"value": value, "label": label} for value, label in self.choices.items()],
        }
