"""When two spellings name the same class."""

import unicodedata

NULL_KEYS = frozenset({"", "null", "none"})


def name_key(name: str) -> str:
    """Return a form in which letter case, outer spaces and Unicode form no longer matter."""
    return unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", name).casefold()).strip()
