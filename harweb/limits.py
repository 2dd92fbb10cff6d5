"""Limits on what users may send, each set by an environment variable."""

from dataclasses import dataclass

from harweb import environment
from harweb.errors import InputError

GIB = 1024**3


@dataclass(frozen=True)
class Limit:
    variable: str
    default: int
    counted: str

    @property
    def value(self) -> int:
        return environment.number(self.variable, self.default, least=0)

    def check(self, amount: int, file: str = "") -> None:
        if amount > self.value:
            raise InputError(
                f"{amount:,} {self.counted} is over the limit of {self.value:,}. "
                f"Split it up, or raise {self.variable} on the server.",
                file=file,
            )


UPLOAD_BYTES = Limit("HARWEB_MAX_UPLOAD_BYTES", 100 * GIB, "bytes")
UNPACKED_BYTES = Limit("HARWEB_MAX_UNPACKED_BYTES", 200 * GIB, "unpacked bytes")
ARCHIVE_MEMBERS = Limit("HARWEB_MAX_ARCHIVE_MEMBERS", 100_000, "files")
COLUMNS = Limit("HARWEB_MAX_COLUMNS", 2_000, "columns")
LABELS = Limit("HARWEB_MAX_LABELS", 5_000_000, "labels")
JSON_BYTES = Limit("HARWEB_MAX_JSON_BYTES", GIB // 8, "bytes of JSON")
LABEL_FILE_BYTES = Limit("HARWEB_MAX_LABEL_FILE_BYTES", GIB // 2, "bytes of labels")
