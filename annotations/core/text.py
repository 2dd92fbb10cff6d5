"""Bytes to text, for sensor tables and label files alike. Quick to import."""

import codecs
import re
from dataclasses import dataclass

from harweb.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19\x1c-\x1e]")
_WESTERN_PAGES = ("cp1252", "mac_roman", "cp850", "cp1250")
_OTHER_PAGES = ("cp1251", "cp932", "gb18030", "cp949", "big5", "cp1253", "cp1255", "cp1256")
_USUAL_IN_WESTERN_TEXT = frozenset("°²³µ±·×©–—’“”€\xa0äöüßÄÖÜéèêëàâáãçíîïñóôõúùûåøæÉÅØ")


class NotTextError(InputError):
    """The bytes are text in no encoding."""


@dataclass(frozen=True)
class Decoded:
    text: str
    """With no byte-order mark, and with every line ending in a line feed alone."""
    encoding: str
    warning: str = ""


def decode(data: bytes, encoding: str = "", file: str = "", *, whole: bool = True) -> Decoded:
    """Decode a file, or with `whole=False` its first bytes, which may end inside a character."""
    chosen = check_encoding(encoding) if encoding else _find_encoding(data, file, whole)
    errors = "replace" if chosen == "utf-8" and not encoding else "strict"
    try:
        text = codecs.getincrementaldecoder(chosen)(errors).decode(data, final=False)
    except UnicodeError as error:
        row = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        problem = f"This is not {chosen} text. Name the encoding with --encoding, or save as UTF-8."
        raise InputError(problem, file=file, row=row) from None
    warning = ""
    if errors == "replace" and "\ufffd" in text:
        row = text.count("\n", 0, text.index("\ufffd")) + 1
        warning = f"Row {row} holds a byte that is not UTF-8, which was read as “\ufffd”."
    if not encoding and not chosen.startswith("utf"):
        word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
        warning = (
            f"The text is not Unicode and was read as {chosen}, which gives "
            f"“{word.group() if word else ''}”. If that is wrong, set --encoding."
        )
    return Decoded(tidy(text), chosen, warning)


def tidy(text: str) -> str:
    """Unify line ends, and drop the marks and padding that are no part of the text."""
    for stray in ("\ufeff", "\x00", "\x1a"):
        text = text.replace(stray, "")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def check_encoding(name: str) -> str:
    """Return the codec's usual name."""
    try:
        "a".encode(name)
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        raise InputError(
            f"“{name}” is not an encoding. Try utf-8, utf-16, cp1252 or shift_jis."
        ) from None


def _find_encoding(data: bytes, file: str, whole: bool) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:4096]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 5 and min(even, odd) < max(even, odd) / 5:
        return "utf-16-le" if odd > even else "utf-16-be"
    if len(_CONTROL.findall(start)) > 2 + len(start) / 50:
        raise NotTextError(
            "This is a binary file of a kind that harweb does not read. "
            "Export it as CSV from the program that made it.",
            file=file,
        )
    try:
        codecs.getincrementaldecoder("utf-8")().decode(data, final=whole)
    except UnicodeDecodeError:
        # Text in a code page almost never forms valid sequences, so a few bad bytes are damage.
        text = data.decode(errors="replace")
        bad = text.count("\ufffd")
        if len(text) - len(text.encode("ascii", "ignore")) - bad <= bad:
            return _guess_code_page(data)
    return "utf-8"


def _guess_code_page(data: bytes) -> str:
    foreign = re.findall(rb"[\x80-\xff]+", data[:1_000_000])
    # Accents and unit signs stand alone among ASCII letters; other scripts come in runs.
    has_pairs = re.search(rb"(?:[\x81-\xff][\x40-\xfe]){4}", data[:1_000_000])
    if sum(map(len, foreign)) > 2 * len(foreign) or has_pairs:
        from charset_normalizer import from_bytes

        lines = {line for line in data[:1_000_000].splitlines() if not line.isascii()}
        words = re.sub(rb"[\d.,;\t]{2,}", b" ", b"\n".join(sorted(lines)[:200]))
        for match in from_bytes(words, cp_isolation=[*_OTHER_PAGES, "cp1252"]):
            if _decodes(data, match.encoding):
                return match.encoding
    marks = b"".join(foreign)
    return max(
        (page for page in (*_WESTERN_PAGES, "latin-1") if _decodes(data, page)),
        key=lambda page: sum(mark in _USUAL_IN_WESTERN_TEXT for mark in marks.decode(page)),
    )


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        codecs.getincrementaldecoder(encoding)().decode(data)
    except UnicodeDecodeError:
        return False
    return True
