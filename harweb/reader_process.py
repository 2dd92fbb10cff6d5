"""Read users' files in a process of its own, so that a reader that dies fails only its file.

One process reads file after file. It starts at the first, and again only after a death.
"""

import errno
import inspect
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from functools import wraps
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import psutil

from harweb.errors import DISK_FULL, InputError, ReaderError, failing_alone, is_disk_full

P = ParamSpec("P")
T = TypeVar("T")

is_enabled = True
"""Off in tests, which would otherwise start a process each."""
_LOOK_EVERY_S = 0.1
_PROGRESS = "progress"
_current: ContextVar["_Reader | None"] = ContextVar("reader", default=None)


@contextmanager
def reader_process(memory_mb: int) -> Iterator[None]:
    """During the block, every `isolated` function runs in the other process."""
    reader = _Reader(memory_mb)
    token = _current.set(reader if is_enabled else None)
    try:
        yield
    finally:
        _current.reset(token)
        reader.stop()


def isolated(read: Callable[P, T]) -> Callable[P, T]:
    """Mark a module's function that reads one file. Its `progress` is passed back."""
    signature = inspect.signature(read)

    @wraps(read)
    def call(*args: P.args, **kwargs: P.kwargs) -> T:
        if reader := _current.get():
            return reader.call(call, signature.bind(*args, **kwargs).arguments)
        return read(*args, **kwargs)

    return call


class _Reader:
    def __init__(self, memory_mb: int) -> None:
        self._memory_mb = memory_mb
        self._running: tuple[psutil.Popen, Connection] | None = None
        self._resources = ExitStack()

    def call(self, read: Callable[..., T], arguments: dict[str, Any]) -> T:
        progress = arguments.pop(_PROGRESS, None)
        process, line = self._running or self._start()
        try:
            with suppress(ConnectionError):  # Waiting for the answer finds out why.
                line.send((read, arguments, progress is not None))
            while (answer := self._receive(process, line))[0] == _PROGRESS:
                self._hold_to_limit(process)
                progress(answer[1])
        except BaseException:
            self.stop()
            raise
        if answer[0] == "error":
            raise answer[1]
        return answer[1]

    def _start(self) -> tuple[psutil.Popen, Connection]:
        # A dead reader cannot clear its own temporary files away.
        scratch = self._resources.enter_context(tempfile.TemporaryDirectory(prefix="harweb-"))
        line, far_end = Pipe()
        with far_end:
            process = psutil.Popen(
                [sys.executable, "-P", "-m", __name__, str(far_end.fileno())],
                env=os.environ | {"TMPDIR": scratch, "PYTHONPATH": os.pathsep.join(sys.path)},
                pass_fds=[far_end.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=2,
                start_new_session=True,  # Ctrl-C is no fault of the file.
            )
        self._resources.enter_context(line)
        self._resources.callback(_end, process)
        self._running = process, line
        return self._running

    def _hold_to_limit(self, process: psutil.Process) -> None:
        if _own_bytes(process) > self._memory_mb * 2**20:
            raise ReaderError(
                f"Reading it passed the memory limit of {self._memory_mb:,} MB. Split it up, "
                "export it in another format, or raise HARWEB_JOB_MEMORY_MB."
            )

    def _receive(self, process: psutil.Popen, line: Connection) -> tuple[str, Any]:
        while not line.poll(_LOOK_EVERY_S):
            self._hold_to_limit(process)
        try:
            return line.recv()
        except (EOFError, OSError):
            code = process.wait() or 0
        how = signal.strsignal(-code) if code < 0 else f"exit status {code}"
        raise ReaderError(
            f"Its reader stopped ({how}). The file may be damaged, or too large for the server's "
            "memory. Export it again or in another format, or split it up."
        )

    def stop(self) -> None:
        self._running = None
        self._resources.close()


def _own_bytes(process: psutil.Process) -> int:
    """Pages of memory-mapped files are the kernel's to drop, so they do not count."""
    try:
        memory = process.memory_info()
    except psutil.Error:
        return 0
    return memory.rss - getattr(memory, "shared", 0)


def _end(process: psutil.Popen) -> None:
    with suppress(psutil.Error):
        process.kill()
    process.wait()


def _serve(line: Connection) -> None:
    with suppress(OSError):  # When memory runs out, Linux is to end this process first.
        Path("/proc/self/oom_score_adj").write_text("1000")
    threading.Thread(target=_end_with, args=[os.getppid()], daemon=True).start()
    with suppress(EOFError, ConnectionError):
        while True:
            line.send(_answer(line, *line.recv()))


def _answer(
    line: Connection, read: Callable[..., Any], arguments: dict[str, Any], reports: bool
) -> tuple[str, Any]:
    if reports:
        arguments[_PROGRESS] = lambda share: line.send((_PROGRESS, share))
    try:
        with failing_alone(""):
            return "value", read(**arguments)
    except InputError as error:
        return "error", error
    except Exception as error:
        if not is_disk_full(error):
            raise
        return "error", OSError(errno.ENOSPC, DISK_FULL)


def _end_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(0)


if __name__ == "__main__":
    _serve(Connection(int(sys.argv[1])))
