"""CRC-32, which finds the damage that disks and copies do, and costs little beside the reading."""

import json
from collections.abc import Mapping
from pathlib import Path

from isal.isal_zlib import crc32

_PIECE_BYTES = 1 << 20
_OWN_CHECKSUM = b', "checksum": '


def file_checksum(path: Path, length: int | None = None) -> int:
    """Of the whole file, or of its first `length` bytes."""
    checksum, left = 0, path.stat().st_size if length is None else length
    with path.open("rb", buffering=0) as file:
        while piece := file.read(min(left, _PIECE_BYTES)):
            checksum, left = crc32(piece, checksum), left - len(piece)
    return checksum


def json_with_checksum(document: Mapping[str, object]) -> bytes:
    """Return JSON whose last field, `checksum`, is that of the text before it."""
    body = json.dumps(document).encode().removesuffix(b"}")
    return b"%s%s%d}" % (body, _OWN_CHECKSUM, crc32(body))


def check_json(text: bytes) -> None:
    """Raise ValueError if it has changed. Release 0.1.0 wrote no checksum, and its files pass."""
    body, has_checksum, rest = text.rpartition(_OWN_CHECKSUM)
    if has_checksum and rest != b"%d}" % crc32(body):
        raise ValueError("its checksum differs")
