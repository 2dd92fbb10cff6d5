"""What is doubtful about a guess, and the error that asks about it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from harweb.errors import InputError


@dataclass(frozen=True)
class Doubt:
    kind: str
    question: str
    paths: tuple[str, ...]
    """Of the files that it is about."""
    column: str = ""


class DoubtError(InputError):
    """Nothing was stored, since the guess may be wrong."""

    def __init__(self, doubts: Sequence[Doubt], recipe: str) -> None:
        self.doubts, self.recipe = list(doubts), recipe
        questions = "".join(f"\n- {doubt.question}" for doubt in doubts)
        super().__init__(
            f"The layout is in doubt, so nothing was taken.{questions}\n\n"
            "Here is a recipe to start from. Check it, save it, and give it with --recipe FILE."
            f"\n\n{recipe}"
        )


def listed(names: Iterable[str]) -> str:
    names = list(dict.fromkeys(names))
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if names[3:] else "")
