"""Keep child processes running, and stop them all together."""

import ctypes
import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing.process import BaseProcess
from subprocess import DEVNULL

import psutil

from harweb.jobs.forking import start_process
from harweb.jobs.identity import is_alive

logger = logging.getLogger(__name__)

_LOOK_EVERY_S = 0.2
_STOP_WITHIN_S = 3.0
_STEADY_AFTER_S = 10.0
_LONGEST_PAUSE_S = 30.0
_PR_SET_PDEATHSIG = 1
_libc = ctypes.CDLL(None)


@dataclass
class Child:
    name: str
    command: Sequence[str] | Callable[[], object]
    """A program with its arguments, or a function to call in a copy of this process."""
    environment: Mapping[str, str] = field(default_factory=dict)
    niceness: int = 0
    stdout: int | None = None
    """A descriptor, or `DEVNULL`."""
    _process: BaseProcess | None = None
    _started_at: float = 0.0
    _pause_s: float = 0.0
    _start_at: float = 0.0

    def keep_running(self) -> None:
        now = time.monotonic()
        if self._process and self._process.exitcode is not None:
            logger.warning(
                "The %s ended (code %s); starting it again", self.name, self._process.exitcode
            )
            self._signal_group(signal.SIGKILL)  # its own children may still hold the port
            steady = now - self._started_at > _STEADY_AFTER_S
            self._pause_s = 0.5 if steady else min(2 * self._pause_s + 0.5, _LONGEST_PAUSE_S)
            self._process, self._start_at = None, now + self._pause_s
        if self._process is None and now >= self._start_at:
            self._started_at = now
            self._process = start_process(self.name, self._run)

    def _run(self) -> None:
        os.environ.update(self.environment)
        os.nice(self.niceness)
        if self.stdout is not None:
            os.dup2(os.open(os.devnull, os.O_WRONLY) if self.stdout == DEVNULL else self.stdout, 1)
        if sys.platform == "linux":  # stop even if the supervisor is killed outright
            _libc.prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)
        if callable(self.command):
            self.command()
        else:
            os.execvp(self.command[0], list(self.command))

    def ask_to_stop(self) -> None:
        if self._process:
            self._process.terminate()

    def finish_stopping(self, deadline: float) -> None:
        if self._process:
            while self._process.is_alive() and time.monotonic() < deadline:
                time.sleep(0.02)
            self._process.kill()
            self._signal_group(signal.SIGKILL)
            self._process.join()

    def _signal_group(self, number: int) -> None:
        if self._process and self._process.pid:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, number)


def supervise(
    children: Sequence[Child],
    beside: Sequence[Callable[[threading.Event], None]],
    needed_by_all: Sequence[Child] = (),
) -> None:
    """Run until SIGINT, SIGTERM or SIGHUP. Each of `beside` gets a thread and the stop flag.

    Children are copies of this process, so those threads must leave the database alone.
    """
    stopping = threading.Event()
    received: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup
            signal.signal(number, lambda number, _: received.append(number))
    for work in beside:
        threading.Thread(target=work, args=(stopping,), daemon=True).start()
    try:
        while not received:
            for child in (*needed_by_all, *children):
                child.keep_running()
            time.sleep(_LOOK_EVERY_S)
    finally:
        stopping.set()
        descendants = psutil.Process().children(recursive=True)
        _stop(children)
        _stop(needed_by_all)
        _outlive(descendants)


def _outlive(killed: Sequence[psutil.Process]) -> None:
    """A process takes a moment to die, and holds its port and its job until then."""
    deadline = time.monotonic() + _STOP_WITHIN_S
    while any(is_alive(process.pid) for process in killed) and time.monotonic() < deadline:
        time.sleep(0.02)


def _stop(children: Sequence[Child]) -> None:
    for child in children:
        child.ask_to_stop()
    deadline = time.monotonic() + _STOP_WITHIN_S
    for child in children:
        child.finish_stopping(deadline)
