"""Find where a text table's preamble, header, row of units and data begin."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import chain

from annotations.core.dates import parse_moment
from annotations.core.dialect import BLANKS, COMMENT_MARKS, Row, is_value
from annotations.core.headings import filled_width, is_numbering
from annotations.core.numbers import are_plain, is_missing, is_number, resembles_number
from annotations.signals.naming import guess_quantity
from annotations.signals.tables.rates import column_rates, is_rate_row
from annotations.signals.tables.table import HEAD_ROWS, unique_names
from annotations.signals.units import COUNT_WORDS, known_unit
from harweb import limits
from harweb.errors import InputError

_LIKE_A_UNIT = re.compile(
    r"[(\[].*[)\]]|(?:[mck]?m|deg|rad|N)/[a-z]{1,3}\^?[23²³]?|[mck]m|Nm?|N\.mm"
)
_VICON_HEADER = ["Frame", "Sub Frame"]
"""The headings after these may all be numbers."""


@dataclass(frozen=True)
class TableLayout:
    preamble: list[list[str]]
    header_rows: list[list[str]]
    names: list[str]
    units: dict[int, str]
    first_line: int
    head: list[list[str]]
    shortest: int
    """The fewest cells that a whole row has."""
    value_columns: frozenset[int]
    """Those that hold numbers or times."""
    rates: dict[int, float] = field(default_factory=dict)
    is_plain: bool = False
    """Whether every cell of the head is known to be a number as programs write them."""

    def is_data(self, cells: Sequence[str]) -> bool:
        return _is_data(cells, self.value_columns)

    def is_comment(self, cells: Sequence[str]) -> bool:
        """Where rows begin with a name, that may begin like a comment."""
        is_whole_row = len(cells) >= self.shortest and self.is_data(cells)
        return is_comment(cells) and (0 in self.value_columns or not is_whole_row)


def find_layout(rows: Sequence[Row], separator: str) -> TableLayout:
    """Take the file's first rows that are not empty."""
    first = next((n for n, row in enumerate(rows[:20]) if are_plain(row.cells)), len(rows))
    block = [row.cells for row in rows[first:]]
    if len(block) < 200 or len(set(map(len, block))) > 1 or not are_plain([*chain(*block)]):
        return _find_layout(rows, separator)
    # An even block of plain numbers shows in its first rows all that it has to show.
    layout = _find_layout(rows[:60], separator)
    rest, width = block[60 - first :][: HEAD_ROWS - len(layout.head)], len(layout.names)
    rest = rest if len(rest[0]) == width else [pad(cells, width) for cells in rest]
    is_plain = len(block[0]) == width and layout.first_line == rows[first].number
    return replace(layout, head=layout.head + rest, is_plain=is_plain)


def _find_layout(rows: Sequence[Row], separator: str) -> TableLayout:
    body = [row for row in rows if not is_comment(row.cells)]
    limits.COLUMNS.check(max((filled_width(row.cells) for row in body), default=0))
    value_columns = _value_columns([row.cells for row in body])
    start = _first_data_row(body, value_columns)
    data = [row.cells for row in body[start:][:HEAD_ROWS] if _is_data(row.cells, value_columns)]
    whole = data[:-1] or data
    widths = Counter(map(filled_width, whole))
    width = max(width for width, count in widths.items() if count > len(whole) / 50)
    all_above = [row.cells for row in rows if row.number < body[start].number]
    above = [cells for cells in all_above if not is_rate_row(cells)]

    header_rows: list[list[str]] = []
    while above and len(header_rows) < 4:
        cells = _as_header(above[-1], separator, width)
        if not _is_header(cells, value_columns, width, is_first=not header_rows):
            break
        header_rows.insert(0, above.pop())
    if not header_rows and (moved := _header_above_remarks(above, separator, value_columns, width)):
        header_rows = [moved]
        above.remove(moved)
    header, units, unused = _read_header(
        [_as_header(cells, separator, width) for cells in header_rows]
    )
    header = _with_groups(header, above + unused)
    header = _fit_header(header, data[0], width, value_columns, body[start].number)
    if not header and above:
        _refuse_narrow_header(above[-1], width, body[start].number)
    width = max(width, filled_width(header))
    limits.COLUMNS.check(width)
    return TableLayout(
        preamble=above + unused,
        header_rows=[cells[: filled_width(cells)] for cells in header_rows],
        names=unique_names(pad(header, width)),
        units={column: unit for column, unit in enumerate(units[:width]) if unit},
        first_line=body[start].number,
        head=[pad(cells, width) for cells in data],
        shortest=min(Counter(map(len, whole)).most_common(1)[0][0], width),
        value_columns=value_columns,
        rates=column_rates(all_above, pad(header, width)),
    )


def _is_valued(cell: str) -> bool:
    return is_value(cell) or resembles_number(cell)


def is_comment(cells: Sequence[str]) -> bool:
    return cells[0].startswith(COMMENT_MARKS) and not is_missing(cells[0])


def pad(cells: Sequence[str], width: int) -> list[str]:
    return [*cells[:width], *[""] * (width - len(cells))]


def _value_columns(rows: Sequence[Sequence[str]]) -> frozenset[int]:
    """Judge by the later rows that hold any value, since a preamble may be long."""
    valued = [cells for cells in rows if is_number(cells[0]) or any(map(is_value, cells))]
    if not valued:
        raise InputError(
            "There are no rows of numbers, only a header or text. Export the file again, "
            "or name what parts its cells with --separator."
        )
    usual = max(map(filled_width, valued[-3:]))
    full = [cells for cells in valued if 2 * filled_width(cells) > usual]
    sample = full[len(full) // 2 :]
    sample = sample[:: len(sample) // 60 + 1]
    votes: Counter[int] = Counter()
    for cells in sample:
        for column, cell in enumerate(cells):
            if not is_missing(cell):
                votes[column] += 2 if _is_valued(cell) else -1
    return frozenset(column for column, vote in votes.items() if vote > 0)


def _is_data(cells: Sequence[str], value_columns: frozenset[int]) -> bool:
    if cells and 0 in value_columns and is_number(cells[0]):  # By far the most rows
        return True
    judged = [cell for column, cell in enumerate(cells) if cell and column in value_columns]
    present = [cell for cell in judged if not is_missing(cell)]
    if not present:
        return bool(judged)
    if present[:2] == _VICON_HEADER:
        return False
    return is_value(present[0]) or 2 * sum(map(_is_valued, present)) > len(present)


def _first_data_row(rows: Sequence[Row], value_columns: frozenset[int]) -> int:
    reach = max(value_columns, default=0) + 1
    start = None
    seen = 0
    for place, (_, cells) in enumerate(rows):
        is_data = _is_data(cells, value_columns) and not (_is_unit_row(cells) or is_rate_row(cells))
        if is_data and start is None and 2 * len(cells) > reach:
            start = place
        seen += is_data
        if seen > 8 and start is not None:
            break
        # A few numbers above the header belong to the preamble.
        is_new = all(cells != row.cells for row in rows[:place])
        if start is not None and not is_data and is_new and place + 1 < len(rows):
            named = sum(bool(cell) for column, cell in enumerate(cells) if column in value_columns)
            is_lone_number = 2 * filled_width(rows[start].cells) <= reach
            if named == len(value_columns) > 1 and (
                is_lone_number or not any(map(is_value, cells))
            ):
                start, seen = None, 0
    if start is None:
        raise InputError("There are no rows of numbers below the header. Export the file again.")
    # pandas names columns 0, 1, 2, … when it has no names.
    cells = [cell for cell in rows[start].cells if cell]
    numbered = len(cells) > 2 and is_numbering(cells, bases=[0])
    return start + 1 if numbered and not start and len(rows) > 1 else start


def _as_header(cells: list[str], separator: str, width: int) -> list[str]:
    if cells[0] == "#" and separator == BLANKS:
        cells = cells[1:] or cells
    elif cells[0] != "#" and not is_missing(cells[0]):
        cells = [cells[0].lstrip("#/%;@ "), *cells[1:]]
    if len(cells) > width and re.fullmatch(r"(?i)(headers?|columns?|fields?):?", cells[0]):
        cells = cells[1:]
    if len(cells) != width and len(listed := " ".join(cells).split(",")) == width > 1:
        return [name.strip() for name in listed]
    if separator == BLANKS and len(cells) > width:
        return re.findall(r"\S+(?: [XYZxyz]\b)?(?: [(\[][^)\]]*[)\]])?", " ".join(cells))
    return cells


def _is_header(cells: list[str], value_columns: frozenset[int], width: int, is_first: bool) -> bool:
    filled = [cell for cell in cells if cell]
    if not filled or 2 * sum(cell.endswith(":") for cell in filled) >= len(filled):
        return False
    if _is_unit_row(cells):
        return True
    if filled[:2] == _VICON_HEADER:
        return True
    if 2 * sum(map(is_value, filled)) >= len(filled) or re.fullmatch(r"sep=.?", filled[0]):
        return False
    if not is_first and len(filled) > 1 and all(map(guess_quantity, filled[1:])):
        return True
    return (
        len(filled) >= max(len(value_columns) - 1, min(width, 2)) and len(filled) <= 2 * width + 8
    )


def _header_above_remarks(
    above: list[list[str]], separator: str, value_columns: frozenset[int], width: int
) -> list[str]:
    """A comment or a short remark may stand between the header and the data."""
    for cells in reversed(above[-4:]):
        if filled_width(cells) >= width > 1 and not is_comment(cells):
            if any(map(is_value, cells)):
                break
            if _is_header(_as_header(cells, separator, width), value_columns, width, True):
                return cells
    return []


def _is_unit_row(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell]
    units = [cell for cell in filled if known_unit(cell) or _LIKE_A_UNIT.fullmatch(cell)]
    units += [cell for cell in filled if cell.lower() in COUNT_WORDS and filled.count(cell) > 1]
    blanks = sum(known_unit(cell) == "" for cell in filled)
    return (
        bool(units or (blanks and set(filled) == {"-"}))
        and 2 * (len(units) + blanks) > len(filled)
        and not any(map(is_value, filled))
    )


def _read_header(rows: list[list[str]]) -> tuple[list[str], list[str], list[list[str]]]:
    """Return the names, the units, and the rows that are neither."""
    units = next((cells for cells in reversed(rows) if _is_unit_row(cells)), [])
    others = [cells for cells in rows if cells is not units]
    if not others:
        return [], units, []
    commented = [cells for cells in others if len(set(cells) - {""}) > len(cells) / 2]
    names = (commented or others)[-1]
    if len(others) > 1 and others[-1] is not names and not units:
        units = [cell if known_unit(cell) else "" for cell in others[-1]]
    place = len(others) - 1 if _repeats(others[-1]) and len(others) > 1 else others.index(names)
    if place and _repeats(others[place]) and {"x", "y"} <= {c.lower() for c in others[place]}:
        # Accelerometer,,,Gyroscope,, above x,y,z,x,y,z
        names = _under(others[place - 1], others[place])
    return names, units, others[:place]


def _under(groups: list[str], names: list[str]) -> list[str]:
    group, joined = "", []
    for over, name in zip(pad(groups, len(names)), names, strict=True):
        group = over or group
        joined.append(name and f"{group} {name}".strip())
    return joined


def _with_groups(names: list[str], above: list[list[str]]) -> list[str]:
    """Names that repeat are told apart by a sparse row above, such as one of sensors."""
    if _repeats(names):
        for cells in above[-3:]:
            is_wide = len(names) / 3 < filled_width(cells) <= len(names)
            if is_wide and not cells[0].endswith(":") and not _repeats(_under(cells, names)):
                return _under(cells, names)
    return names


def _repeats(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return len(set(filled)) < len(filled)


def _fit_header(
    header: list[str], first: list[str], width: int, value_columns: frozenset[int], row: int
) -> list[str]:
    if not header or len(header) >= width:
        return header
    if len(header) == width - 1:
        for column, cell in enumerate(first[:-1]):
            moment = parse_moment(cell)
            if moment and not moment.has_time and parse_moment(first[column + 1]):
                return [*header[:column], "date", *header[column:]]
        if first[0] in ("0", "1"):  # R writes row numbers and gives them no name.
            return ["", *header]
        if width - 1 not in value_columns:
            return header
    raise _width_error(len(header), width, row)


def _refuse_narrow_header(cells: list[str], width: int, row: int) -> None:
    named = [cell for cell in cells if guess_quantity(cell) or cell.lower() in ("x", "y", "z")]
    if len(named) > 1 and filled_width(cells) < width:
        raise _width_error(filled_width(cells), width, row)


def _width_error(names: int, width: int, row: int) -> InputError:
    return InputError(
        f"The header names {names} columns, but the rows have {width} cells. If commas are both "
        "separator and decimal mark, export with semicolons; otherwise complete the header.",
        row=row,
    )
