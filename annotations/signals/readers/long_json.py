"""Load JSON in bounded memory: a list that is long waits on disk. Numbers stay as spelled."""

import json
import re
from collections.abc import Iterator
from typing import IO, Any

from harweb.errors import InputError

_WINDOW = 1 << 17
"""A value of more characters than this is taken apart."""
_MOST_KEYS = 2000
_BLANKS = re.compile(r"[\s\ufeff\0\x1a]*")
_WITHIN_TEXT = re.compile(r'(?:[^"\\]++|\\.)*+', re.DOTALL)
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)


class LongList:
    """A list whose items are kept as text in a scratch file, and parsed anew on each pass."""

    def __init__(self, scratch: IO[bytes]) -> None:
        self._scratch = scratch
        self._parts: list[range | list[Any]] = []
        self._waiting: list[str] = []
        self._count = self._characters = 0

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Any]:
        self.flush()
        for part in self._parts:
            if isinstance(part, range):
                self._scratch.seek(part.start)
                part = _DECODER.decode(self._scratch.read(len(part)).decode())
            yield from part

    def append(self, value: Any, text: str) -> None:
        """A value that was taken apart has no text, and holds little in memory."""
        self._count += 1
        self._characters += len(text)
        if text:
            self._waiting.append(text)
        if not text or self._characters > _WINDOW:
            self.flush()
        if not text:
            self._parts.append([value])

    def flush(self) -> None:
        if self._waiting:
            start = self._scratch.seek(0, 2)
            size = self._scratch.write(f"[{','.join(self._waiting)}]".encode())
            self._parts.append(range(start, start + size))
            self._waiting, self._characters = [], 0


def load(file: IO[str], scratch: IO[bytes]) -> Any:
    """Return the file's value, or the list of its values if there are several."""
    parser, values = _Parser(file, scratch), LongList(scratch)
    while parser.peek():
        values.append(*parser.value())
    return next(iter(values)) if len(values) == 1 else values


class _Parser:
    def __init__(self, file: IO[str], scratch: IO[bytes]) -> None:
        self._file, self._scratch = file, scratch
        self._text, self._at, self._lines_before = "", 0, 0
        self._has_ended = False

    def peek(self) -> str:
        """Pass over blanks, and return the next character, with a full window behind it."""
        while True:
            self._at = _BLANKS.match(self._text, self._at).end()  # type: ignore[union-attr]
            if self._has_ended or len(self._text) - self._at >= _WINDOW:
                return self._text[self._at : self._at + 1]
            more = self._file.read(_WINDOW)
            self._lines_before += self._text.count("\n", 0, self._at)
            self._text, self._at, self._has_ended = self._text[self._at :] + more, 0, not more

    def value(self) -> tuple[Any, str]:
        """Return the next value, with its text if it was short."""
        first = self.peek()
        try:
            value, end = _DECODER.raw_decode(self._text, self._at)
        except json.JSONDecodeError as error:
            if self._has_ended or first not in ("[", "{", '"'):
                raise self._broken(error.msg, error.pos) from None
            return {"[": self._list, "{": self._object, '"': self._long_text}[first](), ""
        text, self._at = self._text[self._at : end], end
        return value, text

    def _list(self) -> LongList:
        items = LongList(self._scratch)
        for _ in self._members("]"):
            items.append(*self.value())
        items.flush()
        return items

    def _object(self) -> dict[str, Any] | LongList:
        """Thousands of keys are those of records, as a document database exports them."""
        members: dict[str, Any] = {}
        items = LongList(self._scratch)
        for _ in self._members("}"):
            key = str(self.value()[0])
            self._expect(":")
            value, text = (self._list(), "") if self.peek() == "[" else self.value()
            items.append(value, text)
            if len(items) <= _MOST_KEYS:
                members[key] = value
        return members if len(items) <= _MOST_KEYS else items

    def _long_text(self) -> str:
        """Pass over what can be no cell, such as a picture."""
        self._at += 1
        while self.peek() not in ('"', ""):
            self._at = _WITHIN_TEXT.match(self._text, self._at).end()  # type: ignore[union-attr]
            if self._has_ended:
                break
        self._expect('"')
        return ""

    def _members(self, closing: str) -> Iterator[None]:
        self._at += 1
        is_first = True
        while self.peek() != closing:
            if not is_first:
                self._expect(",")
            is_first = False
            yield
        self._at += 1

    def _expect(self, mark: str) -> None:
        if self.peek() != mark:
            raise self._broken(f"Expecting {mark!r}", self._at)
        self._at += 1

    def _broken(self, why: str, at: int) -> InputError:
        row = self._lines_before + self._text.count("\n", 0, at) + 1
        return InputError(f"The JSON is broken ({why}). Export the file again.", row=row)
