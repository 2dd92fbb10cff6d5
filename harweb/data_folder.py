"""Where harweb keeps its state, worked out before Django is set up."""

import hashlib
import os
import secrets
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from platformdirs import user_data_path

from harweb.errors import InputError

_LONGEST_SOCKET_PATH = 100  # the kernel's limit is 104 bytes on macOS and 108 on Linux
_COMMANDS_THAT_BEGIN = {"serve", "worker", "user", "ingest", "restore"}
_FLAGS_THAT_STORE_NOTHING = {"-h", "--help", "--dry-run"}


def _named_folder() -> Path:
    folder = Path(os.environ.get("HARWEB_DATA_DIR") or user_data_path("harweb"))
    return folder.expanduser().resolve()


@contextmanager
def data_folder_for(arguments: Sequence[str], is_ours: bool) -> Iterator[None]:
    """Let only a command that can begin with nothing make the data folder, as settings would.

    Django's own commands, for which `is_ours` is false, are left to do so.
    """
    folder = _named_folder()
    is_new = not any((folder / name).exists() for name in ("run", "harweb.sqlite3", "trials"))
    # A database elsewhere may hold accounts and projects before this machine has a folder.
    may_hold_data = not is_new or bool(os.environ.get("DATABASE_URL") and folder.is_dir())
    if may_hold_data:
        yield
    elif arguments[0] == "help" or _FLAGS_THAT_STORE_NOTHING.intersection(arguments):
        with tempfile.TemporaryDirectory(prefix="harweb-") as scratch:
            os.environ["HARWEB_DATA_DIR"] = scratch
            yield
    elif is_ours and arguments[0] not in _COMMANDS_THAT_BEGIN:
        raise InputError(
            "There is no harweb data here. Check HARWEB_DATA_DIR, or begin with "
            "`harweb serve`, `harweb ingest` or `harweb user`.",
            file=str(folder),
        )
    else:
        yield


def open_data_folder() -> Path:
    folder = _named_folder()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        (folder / "run").mkdir(mode=0o700, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"The data folder cannot be used ({error.strerror}). "
            "Set HARWEB_DATA_DIR to a folder that you may write to.",
            file=str(folder),
        ) from None
    return folder


def secret_key(folder: Path) -> str:
    """Read the folder's key, making it at first start."""
    path = folder / "secret-key"
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=folder / "run") as draft:
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.fsync(draft.fileno())
            # Unlike a rename, a link fails if a racing process has already chosen a key.
            with suppress(FileExistsError):
                os.link(draft.name, path)
    return path.read_text().strip()


def broker_socket(folder: Path) -> Path:
    """Return the embedded broker's socket: in the data folder, unless that path is too long."""
    inside = folder / "run" / "broker.sock"
    if len(bytes(inside)) <= _LONGEST_SOCKET_PATH and str(inside).isascii():
        return inside
    digest = hashlib.sha256(secret_key(folder).encode() + bytes(folder)).hexdigest()[:16]
    return Path("/tmp") / f"harweb-{digest}" / "broker.sock"
