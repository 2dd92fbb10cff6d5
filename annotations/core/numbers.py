"""Numbers as tables spell them: decimal commas, grouped thousands and marks for no value."""

import re
from collections.abc import Iterable, Sequence

from annotations.core.ambiguity import AmbiguityError

MISSING = frozenset(
    {
        "",
        "nan",
        "-nan",
        "+nan",
        "na",
        "n/a",
        "n.a.",
        "#n/a",
        "<na>",
        "null",
        "none",
        "nil",
        "missing",
    }
    | {"-", "--", "–", "—", "?", ".", "\\n", "#num!", "#value!", "#div/0!", "#nv"}
    | {"inf", "-inf", "+inf", "infinity", "-infinity", "∞", "-∞"}
)
"""In lower case."""

BLANK_GROUPING = " '’\xa0\u202f\u2009"


def number_pattern(mark: str) -> str:
    """Return a regular expression that both Python and polars understand."""
    grouping = BLANK_GROUPING + ("," if mark == "." else ".")
    whole = f"(?:[1-9][0-9]{{0,2}}(?:[{grouping}][0-9]{{3}})+|[0-9]+)"
    return f"^[-+−]?(?:{whole}(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][-+]?[0-9]+)?$"


_NUMBER = {mark: re.compile(number_pattern(mark)) for mark in ".,"}
_PLAIN_LINES = re.compile(r"(?:-?+[0-9]++(?:\.[0-9]++)?+(?:[eE][-+]?+[0-9]++)?+\n)++")
_NEARLY_A_NUMBER = re.compile(r"[^\w\s]{0,2}\d+[.,．]\d+ ?[^\d\s]{0,6}")
_UNGROUP = {
    mark: str.maketrans({"−": "-", mark: ".", other: None} | dict.fromkeys(BLANK_GROUPING))
    for mark, other in (".,", ",.")
}


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def is_number(cell: str) -> bool:
    return bool(_NUMBER["."].match(cell) or _NUMBER[","].match(cell))


def are_plain(cells: Sequence[str]) -> bool:
    """Whether all cells are numbers as programs write them, which is quick to see."""
    text = "\n".join(cells) + "\n"
    return text.count("\n") == len(cells) and bool(_PLAIN_LINES.fullmatch(text))


def resembles_number(cell: str) -> bool:
    """Whether a cell is meant as a number though it may be none, such as 0.5 g or (0.3)."""
    return bool(_NEARLY_A_NUMBER.fullmatch(cell))


def parse_number(cell: str, mark: str = ".") -> float | None:
    cell = cell.strip()
    return float(cell.translate(_UNGROUP[mark])) if _NUMBER[mark].match(cell) else None


def proven_mark(cells: Iterable[str]) -> str:
    """Return the decimal mark of most cells that can be read in only one way, if any can."""
    if are_plain(cells := list(cells)):
        return "" if all(map(_NUMBER[","].match, cells)) else "."
    votes = {".": 0, ",": 0}
    for cell in cells:
        point, comma = _NUMBER["."].match(cell), _NUMBER[","].match(cell)
        if bool(point) != bool(comma):
            votes["." if point else ","] += 1
    return max(votes, key=votes.__getitem__) if any(votes.values()) else ""


def decimal_mark(cells: Iterable[str]) -> str:
    """Return "." or ",". Asks if all that there is to go by looks like 1,234."""
    marked = [cell for cell in cells if "," in cell or "." in cell]
    if mark := proven_mark(marked):
        return mark
    for cell in marked:
        if "," in cell and is_number(cell):
            raise AmbiguityError(
                f"Is the comma in “{cell}” a decimal mark, or does it group thousands?",
                "decimal",
                {
                    "comma": f"it is {cell.replace(',', '.')}",
                    "point": f"it is {cell.replace(',', '')}",
                },
            )
    return "."
